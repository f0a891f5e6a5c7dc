// The panel that corrects the tempo, the meter, where a bar starts, the key and the form names.

import { fill, h, notify } from "../dom.js";
import { exactClock, parseTime } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { Click } from "./click.js";
import { choice, named, once, textBox } from "./controls.js";
import { createTapper } from "./tapping.js";

/**
 * @typedef {object} Track
 * @property {number | null} bpm
 * @property {number | null} meter
 * @property {number} [downbeat] Only a change that is not yet saved has this.
 * @property {string | null} key
 * @property {string[]} form_names
 * @property {string[]} corrected
 * @property {number[]} beats
 */

const UNKNOWN = "unknown";
const METERS = Array.from({ length: 15 }, (_, index) => `${index + 2}`);
// They are spelled as in indexer/keys.py.
const KEYS = [
  ..."C Db D Eb E F F# G Ab A Bb B".split(" ").map((tonic) => `${tonic} major`),
  ..."C C# D Eb E F F# G G# A Bb B".split(" ").map((tonic) => `${tonic} minor`),
];

export class TimeAndKey {
  #history;
  #playback;
  #tapper;
  #click;
  #clickButton = h(
    "button",
    {
      onclick: () => this.#toggleClick(),
      "aria-keyshortcuts": "i",
      title: "Play a click on each beat, and a higher one where a bar starts",
    },
    icon("metronome"),
    "Click",
    keyCap("I"),
  );
  element = h("section.card.time-and-key", { "aria-label": "Time and key", tabindex: -1 });
  keys = {
    t: () => this.#tapper.tap(),
    d: () => this.#startBarHere(),
    i: () => this.#toggleClick(),
  };

  /**
   * @param {import("./history.js").History} history
   * @param {import("../track/playback.js").Playback} playback
   * @param {AbortSignal} signal
   */
  constructor(history, playback, signal) {
    this.#history = history;
    this.#playback = playback;
    this.#click = new Click(playback, () => history.saved, signal);
    this.#tapper = createTapper(
      playback,
      () => history.track.bpm,
      (bpm) => history.change(() => ({ bpm })),
    );
  }

  /**
   * @param {Track} track
   * @param {boolean} isEditing
   */
  show(track, isEditing) {
    this.element.hidden = !isEditing;
    if (isEditing && track.beats.length) this.#click.cancel();
    else this.#click.stop();
    this.#clickButton.toggleAttribute("disabled", !track.beats.length);
    this.#clickButton.ariaPressed = String(this.#click.isOn);

    /** @type {(field: string, title: string, noun: string, ...controls: unknown[]) => Element} */
    const group = (field, title, noun, ...controls) => {
      const reset = iconButton("reset", `Reset the ${noun}`, {
        ...once(() => this.#history.change(() => ({ reset: [field] }))),
        title: "Go back to what songform heard",
        disabled: !track.corrected.includes(field),
      });
      return h("div", {}, h("h3", {}, title), h("div.buttons", {}, controls, reset));
    };
    const hasNames = track.form_names.length > 0 || track.corrected.includes("form_names");
    fill(
      this.element,
      isEditing && [
        group("bpm", "Tempo, in bpm", "tempo", this.#tempo(track)),
        group("meter", "Beats in a bar", "meter", this.#meter(track)),
        group("downbeat", "A bar starts", "start of the bar", this.#downbeat(track)),
        h("div", {}, h("h3", {}, "Check by ear"), this.#clickButton),
        group("key", "Key", "key", this.#key(track)),
        hasNames && group("form_names", "Form names", "form names", this.#formNames(track)),
      ],
    );
  }

  /** @param {Track} track */
  #tempo({ bpm }) {
    const { change } = this.#history;
    /** @type {(text: string, name: string, factor: number) => Element} */
    const scale = (text, name, factor) => {
      const press = once(() =>
        change((/** @type {{bpm: number}} */ now) => ({ bpm: now.bpm * factor })),
      );
      return h("button", { ...named(name), ...press, title: name, disabled: !bpm }, text);
    };
    const save = (/** @type {string} */ text) => change(() => ({ bpm: parseTempo(text) }));
    const shown = bpm ? `${Number(bpm.toFixed(2))}` : "";
    return [
      textBox("time", "Tempo", shown, save, { inputmode: "decimal" }),
      scale("÷2", "Halve the tempo", 0.5),
      scale("×2", "Double the tempo", 2),
      this.#tapper.element,
    ];
  }

  /** @param {Track} track */
  #meter({ bpm, meter }) {
    const save = (/** @type {string} */ text) =>
      this.#history.change(() => ({ meter: Number(text) }));
    return choiceOrUnknown("Beats in a bar", meter ? `${meter}` : null, METERS, save, !bpm);
  }

  /** @param {Track} track */
  #downbeat({ bpm, downbeat }) {
    const save = (/** @type {string} */ text) => this.#startBar(() => parseTime(text));
    const here = { ...named("A bar starts here"), ...once(() => this.#startBarHere()) };
    const shown = downbeat === undefined ? "" : exactClock(downbeat);
    return [
      h(
        "button",
        { ...here, "aria-keyshortcuts": "d", title: "At the playhead", disabled: !bpm },
        "Here",
        keyCap("D"),
      ),
      textBox("time", "A bar starts at", shown, save, { placeholder: "or at…", disabled: !bpm }),
    ];
  }

  /** @param {Track} track */
  #key(track) {
    const save = (/** @type {string} */ key) => this.#history.change(() => ({ key }));
    return choiceOrUnknown("Key", track.key, KEYS, save, false);
  }

  /** @param {Track} track */
  #formNames({ form_names }) {
    return form_names.map((name) => {
      const label = `Take off the name ${name}`;
      const press = once(() => this.#history.change(() => ({ remove_form_names: [name] })));
      return h("button.chip", { ...named(label), ...press, title: label }, name, icon("close"));
    });
  }

  #startBarHere() {
    const { time } = this.#playback;
    this.#startBar(() => time);
  }

  /** @param {() => number} time It may throw an Error with a message for the user. */
  async #startBar(time) {
    const isSaved = await this.#history.change(() => ({ downbeat: time() }));
    if (isSaved) notify(`A bar starts at ${exactClock(time())}.`);
  }

  #toggleClick() {
    if (this.#click.isOn) this.#click.stop();
    else if (this.#history.saved.beats.length) this.#click.start();
    else notify("This track has no beat to click on. Give it a tempo first.");
    this.#clickButton.ariaPressed = String(this.#click.isOn);
  }
}

/** @param {string} key */
function keyCap(key) {
  return h("kbd", { "aria-hidden": "true" }, key);
}

/**
 * A menu that can also show no value, or a value that is not among its options.
 * @param {string} name
 * @param {string | null} value
 * @param {string[]} options
 * @param {(value: string) => unknown} save
 * @param {boolean} disabled
 */
function choiceOrUnknown(name, value, options, save, disabled) {
  const shown = value ?? UNKNOWN;
  const offered = options.includes(shown) ? options : [shown, ...options];
  return choice(name, shown, offered, save, disabled);
}

/** @param {string} text */
function parseTempo(text) {
  const number = text.replace(",", ".").match(/^\s*(\d+(?:\.\d*)?)\s*(?:bpm)?\s*$/i)?.[1];
  if (!number) throw new Error(`“${text}” is not a tempo. Write a number, such as 120 or 97.5.`);
  return Number(number);
}
