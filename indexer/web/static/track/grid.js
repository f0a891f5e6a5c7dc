// A track's bars and beats. Bar 1 starts at the first downbeat.

import { recall, remember } from "../storage.js";

export const SNAPS = { bars: "Snap to bars", beats: "Snap to beats", off: "No snap" };

export class Grid {
  #unit = recall("snap", "bars");

  constructor({ beats, downbeats, duration }) {
    Object.assign(this, { beats, downbeats, duration });
    this.barSeconds = usualStep(downbeats);
  }

  get unit() {
    return this.#unit;
  }

  set unit(unit) {
    remember("snap", (this.#unit = unit));
  }

  get #lines() {
    return { bars: this.downbeats, beats: this.beats }[this.#unit] ?? [];
  }

  /** The nearest line or end of the track, unless the beat has stopped around that time. */
  snap(time) {
    const reach = usualStep(this.#lines);
    const away = (line) => Math.abs(line - time);
    const nearest = [0, ...this.#lines, this.duration].reduce((a, b) =>
      away(b) < away(a) ? b : a,
    );
    return away(nearest) <= reach ? nearest : time;
  }

  /** The next line in a direction of 1 or -1, if there is one to snap to. */
  beyond(time, direction) {
    const isBeyond = (line) => (line - time) * direction > 0.01;
    return direction > 0 ? this.#lines.find(isBeyond) : this.#lines.findLast(isBeyond);
  }

  /** A bar belongs to the span that holds its middle. */
  barsBefore(time) {
    return this.downbeats.findLastIndex((bar) => bar + this.barSeconds / 2 < time) + 1;
  }

  /** As in "9–16". */
  barsOf({ start, end }) {
    const [first, last] = [this.barsBefore(start) + 1, this.barsBefore(end)];
    if (last < first) return "";
    return last === first ? `${first}` : `${first}–${last}`;
  }

  /** The number of the bar that is playing, which is 0 before the first. */
  barAt(time) {
    return this.downbeats.findLastIndex((bar) => bar <= time + 0.02) + 1;
  }
}

function usualStep(times) {
  const steps = times.slice(1).map((time, index) => time - times[index]);
  return steps.sort((a, b) => a - b)[steps.length >> 1] ?? 0;
}
