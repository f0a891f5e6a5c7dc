// A track's bars and beats. Bar 1 starts at the first downbeat.

import { recall, remember } from "../storage.js";

export const SNAPS = { bars: "Snap to bars", beats: "Snap to beats", off: "No snap" };

export class Grid {
  #unit = recall("snap", "bars");

  constructor({ beats, downbeats, duration }) {
    Object.assign(this, { beats, downbeats, duration });
    this.barSeconds = usualStep(downbeats);
  }

  get barCount() {
    return this.barSeconds > 0 ? this.downbeats.length : 0;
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
    return barRange(this.barsBefore(start) + 1, this.barsBefore(end));
  }

  /** As in "bars 9–16". A span of whole bars counts each of them, however short a bar is. */
  describeBars(span) {
    const [first, last] = [this.barAt(span.start), this.barAt(span.end - 0.04)];
    const whole = this.spanOfBars(first, last);
    const isWhole = ["start", "end"].every((edge) => Math.abs(whole[edge] - span[edge]) < 0.01);
    const bars = isWhole ? barRange(first, last) : this.barsOf(span);
    return bars && `${bars.includes("–") ? "bars" : "bar"} ${bars}`;
  }

  /** The track's last bar has the usual length, unless the track ends sooner. */
  spanOfBars(first, last) {
    const end = this.downbeats[last] ?? this.downbeats[last - 1] + this.barSeconds;
    return { start: this.downbeats[first - 1], end: Math.min(end, this.duration) };
  }

  /** The number of the bar that is playing, which is 0 before the first. */
  barAt(time) {
    return this.downbeats.findLastIndex((bar) => bar <= time + 0.02) + 1;
  }
}

function barRange(first, last) {
  if (last < first) return "";
  return last === first ? `${first}` : `${first}–${last}`;
}

function usualStep(times) {
  const steps = times.slice(1).map((time, index) => time - times[index]);
  return steps.sort((a, b) => a - b)[steps.length >> 1] ?? 0;
}
