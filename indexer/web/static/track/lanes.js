// The lanes of blocks: sections, phrases and repeats. Only sections have colours.

import { h } from "../dom.js";
import { SILENCE, clock, colourClass, describe, signed, wording } from "../format.js";

/** Each lane has a `name`, a `kind` and `blocks`, which pair an `element` with its `span`. */
export function lanesOf(track, repeats, viewport, press) {
  function block(selector, span, name, key, caption) {
    const attributes = {
      style: viewport.place(span),
      title: name,
      "aria-label": `Play ${name}`,
      "data-key": key,
      "data-role": span.role,
      // Only sections are tab stops, or a long track would have hundreds.
      tabindex: key ? null : -1,
      onclick: (event) => press(span, event),
      onkeydown: walkLane,
    };
    return { span, element: h(selector, attributes, h("span", {}, caption)) };
  }

  function section(part, index) {
    const caption = [
      h("b", {}, part.label),
      h("small", { dir: "auto" }, wording(part) ?? part.role),
    ];
    const selector = `button.block.${colourClass(part.label)}`;
    return block(
      selector,
      part,
      describe(part),
      `section-${index}`,
      part.label !== SILENCE && caption,
    );
  }

  function phrase(part) {
    return block("button.block", part, `phrase ${describe(part)}`, null, h("b", {}, part.label));
  }

  function occurrence(span, number) {
    const key = span.transposition ? ` key ${signed(span.transposition)}` : "";
    const name = `repeat ${number}${key}, ${clock(span.start)} to ${clock(span.end)}`;
    return block("button.block", span, name, null, key.trim() || number);
  }

  const phrases = track.phrases.filter((part) => part.label !== SILENCE);
  return [
    { name: "Sections", kind: "sections", blocks: track.sections.map(section) },
    { name: "Phrases", kind: "phrases", blocks: phrases.map(phrase) },
    ...track.clusters.slice(0, repeats).map(({ occurrences }, index) => ({
      name: `Repeat ${index + 1}`,
      kind: "repeats",
      blocks: occurrences.map((span) => occurrence(span, index + 1)),
    })),
  ].filter(({ blocks }) => blocks.length);
}

export function laneElement({ name, kind, blocks }) {
  const elements = blocks.map(({ element }) => element);
  elements[0].removeAttribute("tabindex");
  return h(`div.lane.${kind}`, { role: "group", "aria-label": name }, elements);
}

/** Home, End and the up and down arrows move along a lane; left and right are for seeking. */
function walkLane(event) {
  const blocks = [...event.currentTarget.parentElement.querySelectorAll(".block")];
  const at = blocks.indexOf(event.currentTarget);
  const next =
    blocks[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: blocks.length - 1 }[event.key]];
  if (!next) return;
  event.preventDefault();
  next.focus();
}
