// The track view: its parts, and how they act on one another.

import { request } from "../api.js";
import { handsOff } from "../corrections/controls.js";
import { split } from "../corrections/edits.js";
import { openHistory, saving } from "../corrections/history.js";
import { reviewBar } from "../corrections/review.js";
import { TimeAndKey } from "../corrections/time-and-key.js";
import { fill, h } from "../dom.js";
import { createThemePanel } from "../themes/panel.js";
import { Grid } from "./grid.js";
import { heading } from "./heading.js";
import { holds, sectionIndex } from "./jumps.js";
import { Playback } from "./playback.js";
import { SectionTable } from "./sections.js";
import { Timeline } from "./timeline.js";
import { createTransport } from "./transport.js";

export async function trackView(id, parameters, signal) {
  const [history, outline] = await Promise.all([
    openHistory(Number(id), signal),
    request(`tracks/${id}/rough-waveform`, {}, { signal }).catch(() => null),
  ]);
  const view = new TrackView(history, outline, parameters.get("review"), signal);
  const { element, keys } = view;
  return { element, keys, title: history.saved.title, shown: () => view.restore(parameters) };
}

class TrackView {
  #track;
  #reviewQuery;
  #playback;
  #history;
  #grid;
  #timeAndKey;
  #transport;
  #timeline;
  #table;
  #themes;
  #selection = null;
  #isEditing = false;
  #frame = 0;
  #review = h("div.review-place");
  #heading = h("header.heading");
  element = h("article.track");

  constructor(history, outline, reviewQuery, signal) {
    const { track } = history;
    [this.#track, this.#history, this.#reviewQuery] = [track, history, reviewQuery];
    const grid = (this.#grid = new Grid(track));
    this.#playback = new Playback(track, signal);
    this.#timeAndKey = new TimeAndKey(history, this.#playback, signal);
    const actions = this.#actions(grid);
    this.#transport = createTransport(this.#playback, grid, actions);
    this.#timeline = new Timeline(track, outline, grid, actions, signal);
    this.#table = new SectionTable(grid, actions);
    this.#themes = createThemePanel(track, actions, signal);
    this.keys = this.#keys(actions);
    const panels = h("div.panels", {}, this.#table.element, this.#themes.element);
    this.element.append(
      this.#review,
      this.#heading,
      this.#transport.element,
      this.#timeline.element,
      this.#timeAndKey.element,
      panels,
    );
    saving.addEventListener("change", ({ detail }) => detail === history && this.#follow(), {
      signal,
    });
    this.#playback.addEventListener("time", () => this.#showTime());
    this.#playback.addEventListener("seek", () => this.#showTime({ hasJumped: true }));
    this.#playback.addEventListener("change", () => {
      this.#timeline.showSelection();
      this.#showTime();
    });
    signal.addEventListener("abort", () => cancelAnimationFrame(this.#frame));
    this.#show(track);
  }

  /** A URL may give a time `t`, and a passage to find `from` one time `to` another. */
  restore(parameters) {
    const [time, start, end] = ["t", "from", "to"].map((name) => parseFloat(parameters.get(name)));
    if (time > 0 && !this.#playback.isPlaying) this.#playback.seek(time);
    if (end > start) this.#themes.find({ start, end });
  }

  #actions(grid) {
    const playback = this.#playback;
    const selection = () => playback.loop ?? this.#selection;
    const passage = () => selection() ?? this.#sectionAt(playback.time);
    return {
      track: () => this.#track,
      time: () => playback.time,
      snap: (time) => grid.snap(time),
      selection,
      passage,
      select: (span) => this.#select(span),
      mark: (span) => this.#mark(span),
      clearSelection: () => this.#select(null),
      seek: (time) => {
        this.#leave(time);
        playback.seek(time);
      },
      jumpTo: (time) => this.#play({ start: time, end: this.#sectionAt(time).end }),
      pressBlock: (span, event) => (event.shiftKey ? this.#extendTo(span) : this.#play(span)),
      loop: (span) => {
        this.#mark(null);
        playback.startLoop(span);
      },
      toggleLoop: () => (playback.loop ? playback.endLoop() : playback.startLoop(passage())),
      findTheme: (span) => this.#themes.find(span),
      history: this.#history,
      correct: this.#history.apply,
      toggleEditing: () => {
        this.#isEditing = !this.#isEditing;
        this.#show(this.#history.track);
      },
    };
  }

  #keys({ clearSelection, correct, findTheme, history, passage, snap, time, toggleEditing }) {
    function splitHere() {
      const place = snap(time());
      correct((sections) => split(sections, place));
    }
    const whileEditing = ([key, action]) => [key, () => this.#isEditing && action()];
    const editingKeys = { ...this.#timeAndKey.keys, s: splitHere, u: history.undo };
    return {
      ...Object.fromEntries(Object.entries(editingKeys).map(whileEditing)),
      ...this.#transport.keys,
      ...this.#timeline.keys,
      escape: clearSelection,
      f: () => findTheme(passage()),
      e: toggleEditing,
      "ctrl+z": history.undo,
      "ctrl+shift+z": history.redo,
      "ctrl+y": history.redo,
    };
  }

  #sectionAt(time) {
    return this.#track.sections[sectionIndex(this.#track, time)];
  }

  /** While a loop is on, it moves to whatever is played. */
  #play(span) {
    if (this.#playback.loop) {
      this.#mark(null);
      this.#playback.startLoop(span);
    }
    this.#leave(span.start);
    this.#playback.playFrom(span.start);
  }

  #leave(time) {
    if (this.#selection && !holds(this.#selection, time)) this.#mark(null);
  }

  #extendTo({ start, end }) {
    const held = this.#playback.loop ?? this.#selection ?? { start, end };
    this.#select({ start: Math.min(start, held.start), end: Math.max(end, held.end) });
  }

  #select(span) {
    this.#mark(span);
    if (!span) this.#playback.endLoop();
    else if (this.#playback.loop) this.#playback.startLoop(span);
  }

  #mark(span) {
    this.#selection = span;
    this.#timeline.showSelection();
  }

  /** A change is drawn when the server has answered, or as soon as that answer is late. */
  async #follow() {
    await handsOff();
    const { unsaved, delay, track } = this.#history;
    if (delay || !unsaved.length) this.#show(track);
  }

  #show(track) {
    this.#track = track;
    Object.assign(this.#grid, new Grid(track)); // the other parts hold on to this one grid
    this.element.classList.toggle("unsaved", this.#history.hasUnsaved);
    this.element.classList.toggle("editing", this.#isEditing);
    fill(
      this.#review,
      this.#reviewQuery !== null && reviewBar(track, this.#reviewQuery, this.#history),
    );
    fill(this.#heading, heading(track));
    this.#timeline.show(track, this.#isEditing);
    this.#timeAndKey.show(track, this.#isEditing);
    this.#table.show(track, this.#isEditing);
    this.#showTime();
  }

  #showTime(options) {
    this.#transport.update();
    this.#table.highlight(sectionIndex(this.#track, this.#playback.time));
    this.#movePlayhead(options);
  }

  /** The player tells the time four times a second, which would be jerky when zoomed in. */
  #movePlayhead(options) {
    cancelAnimationFrame(this.#frame);
    this.#timeline.showTime(this.#playback.time, options);
    if (this.#playback.isPlaying && this.#timeline.isZoomed)
      this.#frame = requestAnimationFrame(() => this.#movePlayhead());
  }
}
