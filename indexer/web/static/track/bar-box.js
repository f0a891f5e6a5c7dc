// The box in which the user types bar numbers, such as "13-16", to select those bars.

import { h, notify } from "../dom.js";

/** @typedef {import("./grid.js").Grid} Grid */
/** @typedef {{ start: number, end: number }} Span */

// Unicode files the minus sign, U+2212, under mathematics and not with the dashes.
const BAR_RANGE = /^(?:bars?\s*)?(\d+)(?:\s*(?:[\p{Pd}\u2212]+|\.\.|to)\s*(\d+))?$/iu;
const NO_BARS = "This track has no bars. Drag over the waveform to select a passage.";

/**
 * `open` puts the cursor in the box. Call `update` whenever the grid may have changed.
 * @param {Grid} grid
 * @param {(span: Span) => void} select
 */
export function createBarBox(grid, select) {
  const input = h("input", {
    type: "text",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    enterkeyhint: "done",
    title: "Type the bars to select, as in 13-16. Key: B",
    "aria-keyshortcuts": "b",
    onkeydown: confirmOrCancel,
    // On a phone, people type the bars and then tap Loop, with no Enter in between.
    onchange: selectTypedBars,
  });
  const element = h("label.bar-box", {}, h("span.muted", {}, "Bars"), input);

  /** Bars that cannot be selected stay in the box, where the user can mend them. */
  function selectTypedBars() {
    if (!input.value.trim()) return;
    const range = parseBarRange(input.value);
    const refusal = range
      ? whyNotSelectable(range, grid.barCount)
      : "Type one bar, as in 13, or the first and the last, as in 13-16.";
    if (refusal) notify(refusal);
    else if (range) {
      input.value = "";
      select(grid.spanOfBars(range.first, range.last));
    }
  }

  /**
   * The box gives up the focus when it is done, so that the next L loops and is not typed.
   * @param {KeyboardEvent} event
   */
  function confirmOrCancel({ key, isComposing }) {
    if (isComposing || !["Enter", "Escape"].includes(key)) return;
    if (key === "Enter") selectTypedBars();
    if (key === "Escape" || !input.value.trim()) {
      input.value = "";
      input.blur();
    } else input.select();
  }

  function open() {
    if (!grid.barCount) return notify(NO_BARS);
    input.focus();
    input.select();
  }

  function update() {
    element.hidden = !grid.barCount;
    input.placeholder = `1–${grid.barCount}`;
  }

  return { element, open, update };
}

/** @param {string} text */
function parseBarRange(text) {
  // NFKC turns the full-width digits of East Asian keyboards into plain ones.
  const match = text.normalize("NFKC").trim().match(BAR_RANGE);
  return match && { first: Number(match[1]), last: Number(match[2] ?? match[1]) };
}

/**
 * @param {{ first: number, last: number }} range
 * @param {number} barCount
 */
function whyNotSelectable({ first, last }, barCount) {
  if ([first, last].some((bar) => bar < 1 || bar > barCount))
    return `This track has bars 1 to ${barCount}.`;
  return last < first ? `Type the earlier bar first, as in ${last}-${first}.` : null;
}
