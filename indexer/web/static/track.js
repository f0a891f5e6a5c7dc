// The track view: its parts, and how they act on one another.

import { audioUrl, request } from "./api.js";
import { createCorrections } from "./corrections.js";
import { fill, h } from "./dom.js";
import { split } from "./edits.js";
import { heading } from "./heading.js";
import { sectionIndex } from "./jumps.js";
import { createAudio, play } from "./player.js";
import { SectionTable } from "./sections.js";
import { createThemePanel } from "./themes.js";
import { Timeline } from "./timeline.js";
import { createTransport } from "./transport.js";

/** Shows the track, and returns what each key does. */
export async function showTrack(main, id, parameters, signal) {
  const track = await request(`tracks/${id}`, {}, { signal });
  const view = new TrackView(track, signal);
  document.title = `${track.title} · songform`;
  fill(main, view.element);
  view.restore(parameters);
  return view.keys;
}

class TrackView {
  #track;
  #audio;
  #corrections;
  #transport;
  #timeline;
  #table;
  #themes;
  #isEditing = false;
  #heading = h("header.heading");
  element = h("article.track");

  constructor(track, signal) {
    this.#track = track;
    this.#audio = createAudio(this.element, signal);
    Object.assign(this.#audio, { preload: "metadata", src: audioUrl(track) });
    this.#corrections = createCorrections(
      () => this.#track,
      (changed) => this.#show(changed),
    );
    const actions = this.#actions();
    this.#transport = createTransport(this.#audio, () => this.#track, actions.seek);
    this.#timeline = new Timeline(track, actions, signal);
    this.#table = new SectionTable(actions);
    this.#themes = createThemePanel(track, (span) => this.#timeline.select(span), signal);
    const panels = h("div.panels", {}, this.#table.element, this.#themes.element);
    this.element.append(this.#heading, this.#transport.element, this.#timeline.element, panels);
    for (const event of ["play", "pause", "seeking", "timeupdate"]) {
      this.#audio.addEventListener(event, () => this.#showTime(true), { signal });
    }
    this.#show(track);
  }

  get keys() {
    const { correct, findTheme, time, toggleEditing, undo } = this.#actions();
    return {
      ...this.#transport.keys,
      f: () => findTheme(this.#track.sections[sectionIndex(this.#track, time())]),
      e: toggleEditing,
      s: () => this.#isEditing && correct((sections) => split(sections, time())),
      u: () => this.#isEditing && undo(),
    };
  }

  /** A URL may give a time `t`, and a passage to find `from` one time `to` another. */
  restore(parameters) {
    const [time, start, end] = ["t", "from", "to"].map((name) => parseFloat(parameters.get(name)));
    if (time > 0) this.#seek(time);
    if (end > start) this.#themes.find({ start, end });
  }

  #actions() {
    return {
      time: () => this.#audio.currentTime,
      seek: (time) => this.#seek(time),
      playFrom: (time) => play(this.#audio, time),
      findTheme: (span) => this.#themes.find(span),
      correct: this.#corrections.apply,
      undo: this.#corrections.undo,
      undoAll: this.#corrections.undoAll,
      toggleEditing: () => {
        this.#isEditing = !this.#isEditing;
        this.#show(this.#track);
      },
    };
  }

  #seek(time) {
    this.#audio.currentTime = Math.min(Math.max(0, time), this.#track.duration);
    this.#showTime(true);
  }

  #show(track) {
    this.#track = track;
    fill(this.#heading, heading(track));
    this.#timeline.show(track, this.#isEditing);
    this.#table.show(track, this.#isEditing);
    this.#showTime(false);
  }

  #showTime(follow) {
    const time = this.#audio.currentTime;
    this.#transport.showTime();
    this.#timeline.showTime(time, { follow });
    this.#table.highlight(sectionIndex(this.#track, time));
  }
}
