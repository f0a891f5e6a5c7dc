// Sections, phrases and repeats above the waveform, on one axis of time.

import { drag, fill, h, onResize } from "./dom.js";
import { moveStart, startLimits } from "./edits.js";
import { SILENCE, clock, colourClass, describe, exactClock, signed, wording } from "./format.js";
import { holds } from "./jumps.js";
import { createWaveform } from "./waveform.js";

const REPEATS_AT_FIRST = 4;
const LETTER_PIXELS = 13;
const PAGE_PIXELS = 960;
const TICK_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600];
const NUDGES = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

export class Timeline {
  #actions;
  #track;
  #isEditing;
  #showsAllRepeats = false;
  #spans = new Map();
  #lanes = h("div.lanes");
  #ruler = h("div.ruler", { "aria-hidden": "true" });
  #playhead = h("div.playhead");
  #selection = h("div.selection", { hidden: true });
  #axis = h("div.axis");
  #footer = h("div.timeline-footer");
  #scroller = h("div.scroller", {}, this.#axis);
  element = h("section.card.timeline", { "aria-label": "Timeline" }, this.#scroller, this.#footer);

  /** `actions` has `playFrom(time)`, `seek(time)`, `findTheme(span)` and `correct(edit)`. */
  constructor(track, actions, signal) {
    this.#actions = actions;
    const waveform = createWaveform(track, this, actions, signal);
    this.#axis.append(this.#lanes, waveform, this.#ruler, this.#selection, this.#playhead);
    onResize(this.#ruler, (pixels) => fill(this.#ruler, this.#ticks(pixels)), signal);
  }

  show(track, isEditing) {
    [this.#track, this.#isEditing] = [track, isEditing];
    this.#spans.clear();
    const clusters = track.clusters.slice(0, this.#showsAllRepeats ? undefined : REPEATS_AT_FIRST);
    const handles = isEditing && track.sections.slice(1).map((_, index) => this.#handle(index + 1));
    fill(
      this.#lanes,
      lane(
        "Sections",
        "sections",
        track.sections.map((s, i) => this.#part(s, `section-${i}`)),
        handles,
      ),
      track.phrases.length > 0 &&
        lane(
          "Phrases",
          "phrases",
          track.phrases.map((p) => this.#part(p)),
        ),
      clusters.map((cluster, index) =>
        lane(
          `Repeat ${index + 1}`,
          "repeats",
          cluster.occurrences.map((occurrence) => this.#occurrence(occurrence, index + 1)),
        ),
      ),
    );
    this.#axis.style.minWidth = `${legibleWidth(track)}px`;
    fill(this.#footer, h("span.muted", {}, hint(isEditing)), this.#moreButton());
  }

  showTime(time, { follow }) {
    this.#playhead.style.left = this.#percent(time);
    for (const [element, span] of this.#spans)
      element.classList.toggle("current", holds(span, time));
    if (!follow) return;
    const [head, view] = [this.#playhead, this.#scroller].map((each) =>
      each.getBoundingClientRect(),
    );
    if (head.left < view.left || head.left > view.right) {
      this.#scroller.scrollLeft += head.left - view.left - view.width / 4;
    }
  }

  select(span) {
    this.#selection.hidden = !span;
    if (span) Object.assign(this.#selection.style, this.#place(span));
  }

  timeAt(event) {
    const { left, width } = this.#axis.getBoundingClientRect();
    return clamp((event.clientX - left) / width, 0, 1) * this.#track.duration;
  }

  #percent(time) {
    return `${(100 * time) / this.#track.duration}%`;
  }

  #place({ start, end }) {
    return { left: this.#percent(start), width: this.#percent(end - start) };
  }

  /** Only blocks with a `key` are tab stops, or a long track would have hundreds. */
  #block(selector, span, name, key, ...children) {
    const block = h(
      selector,
      {
        style: this.#place(span),
        title: name,
        "aria-label": `Play ${name}`,
        "data-key": key,
        "data-role": span.role,
        tabindex: key ? null : -1,
        onclick: () => this.#actions.playFrom(span.start),
        onkeydown: walkLane,
      },
      children,
    );
    this.#spans.set(block, span);
    return block;
  }

  #part(part, key) {
    const isMusic = part.label !== SILENCE;
    const words = wording(part) ?? part.role;
    const caption = isMusic && [h("b", {}, part.label), words && h("small", {}, words)];
    return this.#block(
      `button.block.${colourClass(part.label)}`,
      part,
      describe(part),
      key,
      caption,
    );
  }

  #occurrence(occurrence, number) {
    const key = occurrence.transposition ? ` key ${signed(occurrence.transposition)}` : "";
    const name = `repeat ${number}${key}, ${clock(occurrence.start)} to ${clock(occurrence.end)}`;
    return this.#block("button.block", occurrence, name, null, key.trim() || number);
  }

  #handle(index) {
    const { sections } = this.#track;
    const limits = startLimits(sections, index);
    const move = (to) =>
      this.#actions.correct((now) =>
        moveStart(now, index, clamp(to(now[index].start), ...startLimits(now, index))),
      );
    const handle = h("div.handle", {
      role: "slider",
      tabindex: 0,
      style: { left: this.#percent(sections[index].start) },
      "data-key": `handle-${index}`,
      "aria-label": `Start of section ${index + 1}`,
      "aria-valuemin": limits[0],
      "aria-valuemax": limits[1],
      "aria-valuenow": sections[index].start,
      "aria-valuetext": exactClock(sections[index].start),
      onpointerdown: (down) =>
        drag(
          down,
          (event) => {
            handle.style.left = this.#percent(clamp(this.timeAt(event), ...limits));
          },
          (event) => {
            const time = this.timeAt(event);
            if (event.clientX !== down.clientX) move(() => time);
          },
        ),
      onkeydown: (event) => {
        if (!(event.key in NUDGES)) return;
        event.preventDefault();
        move((start) => start + NUDGES[event.key] * (event.shiftKey ? 1 : 0.1));
      },
    });
    return handle;
  }

  #ticks(pixels) {
    const { duration } = this.#track;
    const step = TICK_SECONDS.find((seconds) => (seconds / duration) * pixels >= 64) ?? 1800;
    const count = Math.ceil((duration * (1 - 36 / pixels)) / step);
    return Array.from({ length: count }, (_, tick) =>
      h("span", { style: { left: this.#percent(tick * step) } }, clock(tick * step)),
    );
  }

  #moreButton() {
    const count = this.#track.clusters.length;
    const toggle = () => {
      this.#showsAllRepeats = !this.#showsAllRepeats;
      this.show(this.#track, this.#isEditing);
    };
    const text = this.#showsAllRepeats ? "Fewer repeats" : `All ${count} repeats`;
    return (
      count > REPEATS_AT_FIRST && h("button.quiet", { onclick: toggle, "data-key": "more" }, text)
    );
  }
}

function lane(name, kind, blocks, handles) {
  blocks[0]?.removeAttribute("tabindex");
  return h(
    `div.lane.${kind}`,
    { role: "group", "aria-label": name },
    h("span.lane-name", {}, name),
    blocks,
    handles,
  );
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

/** Wide enough for a letter on the shortest block, within reason. */
function legibleWidth({ sections, phrases, duration }) {
  const music = [...sections, ...phrases].filter((part) => part.label !== SILENCE);
  const shortest = Math.min(duration, ...music.map((part) => part.end - part.start));
  const widest = Math.max(PAGE_PIXELS, 2 * LETTER_PIXELS * music.length);
  return Math.min((LETTER_PIXELS * duration) / shortest, widest);
}

function hint(isEditing) {
  return isEditing
    ? "Drag a boundary, or focus it and press ← or →. Every change is saved."
    : "Click a block to play it. Drag over the waveform to find that passage in the library.";
}

function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}
