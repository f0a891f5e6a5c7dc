// Sections, phrases and repeats above the waveform, on one axis of time.

import { handles } from "../corrections/handles.js";
import { fill, h } from "../dom.js";
import { holds } from "./jumps.js";
import { laneElement, lanesOf } from "./lanes.js";
import { barRuler, timeRuler } from "./rulers.js";
import { listenForSelection } from "./selecting.js";
import { createTimelineTools } from "./timeline-tools.js";
import { Viewport } from "./viewport.js";
import { createWaveform } from "./waveform.js";

const REPEATS_AT_FIRST = 3;

export class Timeline {
  #grid;
  #actions;
  #viewport;
  #tools;
  #bars;
  #track;
  #isEditing;
  #showsAllRepeats = false;
  #blocks = [];
  #dragged = null;
  #time = 0;
  #names = h("div.lane-names", { "aria-hidden": "true" });
  #lanes = h("div.lanes");
  #playhead = h("div.playhead");
  #selection = h("div.selection", { hidden: true });
  #more = h("button.quiet.more", { onclick: () => this.#toggleRepeats() });

  /** `actions` are the track view's. */
  constructor(track, outline, grid, actions, signal) {
    [this.#grid, this.#actions] = [grid, actions];
    const viewport = (this.#viewport = new Viewport(track.duration, signal));
    const bars = (this.#bars = barRuler(viewport, grid, () => this.#track.sections));
    const sound = h(
      "div.sound",
      {},
      createWaveform(track, outline, viewport, signal),
      timeRuler(viewport),
    );
    for (const surface of [bars, sound])
      listenForSelection(surface, viewport, (span) => this.#markDrag(span), actions);
    fill(viewport.axis, bars, this.#lanes, sound, this.#selection, this.#playhead);
    this.#tools = createTimelineTools(viewport, grid, actions, this.#more);
    this.keys = this.#tools.keys;
    const chart = h("div.axes", {}, this.#names, viewport.element);
    this.element = h(
      "section.card.timeline",
      { "aria-label": "Timeline" },
      chart,
      this.#tools.element,
    );
  }

  get isZoomed() {
    return this.#viewport.zoom > 1;
  }

  show(track, isEditing) {
    [this.#track, this.#isEditing] = [track, isEditing];
    const count = track.clusters.length;
    const repeats = this.#showsAllRepeats ? count : REPEATS_AT_FIRST;
    const lanes = lanesOf(track, repeats, this.#viewport, this.#actions.pressBlock);
    const elements = lanes.map(laneElement);
    if (isEditing)
      elements[0].append(...handles(track, this.#viewport, this.#grid, this.#actions.correct));
    this.#blocks = lanes.flatMap((lane) => lane.blocks);
    this.#bars.hidden = !this.#grid.barSeconds;
    fill(this.#lanes, elements);
    fill(
      this.#names,
      this.#grid.barSeconds > 0 && h("div.ruler.bars", {}, "Bars"),
      lanes.map(({ name, kind }) => h(`div.lane.${kind}`, {}, name)),
    );
    this.#more.hidden = count <= REPEATS_AT_FIRST;
    this.#more.textContent = this.#showsAllRepeats ? "Fewer repeats" : `All ${count} repeats`;
    this.#viewport.redraw();
    this.showSelection();
    this.showTime(this.#time);
  }

  /** The view follows the playhead, unless the user has scrolled away from it and not jumped. */
  showTime(time, { hasJumped = false } = {}) {
    const isFollowed = this.isZoomed && (hasJumped || this.#viewport.shows(this.#time));
    if (isFollowed) this.#viewport.reveal(time);
    this.#time = time;
    this.#playhead.style.left = this.#viewport.percent(time);
    for (const { element, span } of this.#blocks)
      element.classList.toggle("current", holds(span, time));
  }

  showSelection() {
    const span = this.#dragged ?? this.#actions.selection();
    this.#selection.hidden = !span;
    if (span) Object.assign(this.#selection.style, this.#viewport.place(span));
    this.#tools.show(span, this.#isEditing);
  }

  #markDrag(span) {
    this.#dragged = span;
    this.showSelection();
  }

  #toggleRepeats() {
    this.#showsAllRepeats = !this.#showsAllRepeats;
    this.show(this.#track, this.#isEditing);
  }
}
