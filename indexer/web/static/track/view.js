// The track view: its parts, and how they act on one another.

import { request, requestTrack } from "../api.js";
import { split } from "../corrections/edits.js";
import { createHistory } from "../corrections/history.js";
import { reviewBar } from "../corrections/review.js";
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
  const [track, outline] = await Promise.all([
    requestTrack(id, { signal }),
    request(`tracks/${id}/rough-waveform`, {}, { signal }).catch(() => null),
  ]);
  const view = new TrackView(track, outline, parameters.get("review"), signal);
  const { element, keys } = view;
  return { element, keys, title: track.title, shown: () => view.restore(parameters) };
}

class TrackView {
  #track;
  #reviewQuery;
  #playback;
  #history;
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

  constructor(track, outline, reviewQuery, signal) {
    [this.#track, this.#reviewQuery] = [track, reviewQuery];
    const grid = new Grid(track);
    this.#playback = new Playback(track, signal);
    this.#history = createHistory(
      () => this.#track,
      (changed) => this.#show(changed),
    );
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
      panels,
    );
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
        this.#show(this.#track);
      },
    };
  }

  #keys({ clearSelection, correct, findTheme, history, passage, snap, time, toggleEditing }) {
    function splitHere() {
      const place = snap(time());
      correct((sections) => split(sections, place));
    }
    return {
      ...this.#transport.keys,
      ...this.#timeline.keys,
      escape: clearSelection,
      f: () => findTheme(passage()),
      e: toggleEditing,
      s: () => this.#isEditing && splitHere(),
      u: () => this.#isEditing && history.undo(),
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

  #show(track) {
    this.#track = track;
    this.element.classList.toggle("editing", this.#isEditing);
    fill(
      this.#review,
      this.#reviewQuery !== null && reviewBar(track, this.#reviewQuery, this.#history.apply),
    );
    fill(this.#heading, heading(track));
    this.#timeline.show(track, this.#isEditing);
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
