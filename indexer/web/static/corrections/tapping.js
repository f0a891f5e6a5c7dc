// The button on which the user taps a tempo.

import { h, notify } from "../dom.js";
import { ignoreHeldEnter } from "./controls.js";

const FEWEST_TAPS = 4;
const LONGEST_BEAT_MS = 3000;
const SHORTEST_PAUSE_MS = 1500;
// The ways in which a beat tracker mistakes the tempo, as the right tempo over the heard one.
const RATIOS = [1, 2, 1 / 2, 3 / 2, 2 / 3, 3, 1 / 3, 4 / 3, 3 / 4, 4, 1 / 4];
const TAPPING_ERROR = 0.04;

/**
 * A run of taps is saved as one change, when it ends in a pause.
 * @param {{isPlaying: boolean, speed: number}} playback
 * @param {() => number | null} presentTempo
 * @param {(bpm: number) => unknown} save
 */
export function createTapper(playback, presentTempo, save) {
  /** The times of the taps, in milliseconds. @type {number[]} */
  let taps = [];
  let speed = 1;
  let timer = 0;
  const label = h("span", {}, "Tap");

  function tap() {
    const newSpeed = playback.isPlaying ? playback.speed : 1;
    if (newSpeed !== speed) taps = [];
    speed = newSpeed;
    taps.push(performance.now());
    const beat = taps.length > 1 ? beatLength(taps) : null;
    label.textContent = beat ? `${Math.round(tempo())}` : "Again";
    clearTimeout(timer);
    const pause = beat ? Math.max(SHORTEST_PAUSE_MS, 2.5 * beat) : LONGEST_BEAT_MS / speed;
    timer = setTimeout(finish, pause);
  }

  function tempo() {
    return snapped(60_000 / beatLength(taps) / speed, presentTempo());
  }

  function finish() {
    if (taps.length < FEWEST_TAPS) notify(`Tap at least ${FEWEST_TAPS} beats to set the tempo.`);
    else if (tempo() === presentTempo()) notify("Your taps agree with the present tempo.");
    else save(tempo());
    taps = [];
    label.textContent = "Tap";
  }

  const attributes = {
    "aria-label": "Tap the tempo",
    "aria-keyshortcuts": "t",
    title: "Tap along with the beat, and then stop",
    // The beat is where the finger lands. A click with no `detail` comes from the keyboard.
    onpointerdown: (/** @type {PointerEvent} */ event) => event.button || tap(),
    onclick: (/** @type {MouseEvent} */ event) => event.detail || tap(),
    onkeydown: ignoreHeldEnter,
  };
  const element = h("button.tap", attributes, label, h("kbd", { "aria-hidden": "true" }, "T"));
  return { element, tap };
}

/**
 * The slope of the line that best fits the taps. A missed beat is allowed for.
 * @param {number[]} taps
 */
function beatLength(taps) {
  const gaps = taps.slice(1).map((time, index) => time - taps[index]);
  const usual = gaps.toSorted((a, b) => a - b)[(gaps.length - 1) >> 1];
  const beats = [0];
  for (const gap of gaps) beats.push(beats[beats.length - 1] + Math.round(gap / usual));
  const middle = sum(beats) / beats.length;
  const offsets = beats.map((beat) => beat - middle);
  return sum(offsets.map((x, index) => x * taps[index])) / sum(offsets.map((x) => x * x));
}

/**
 * Taps are less exact than the tracked beats, so a tempo near a simple ratio is taken as that ratio.
 * @param {number} tapped
 * @param {number | null} present
 */
function snapped(tapped, present) {
  const related = present ? RATIOS.map((ratio) => ratio * present) : [];
  const near = related.find((bpm) => Math.abs(tapped / bpm - 1) <= TAPPING_ERROR);
  return near ?? Math.round(tapped * 10) / 10;
}

/** @param {number[]} numbers */
function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}
