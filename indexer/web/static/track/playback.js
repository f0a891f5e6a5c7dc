// One track's hold on the player. While something else plays, it keeps its own time and speed.

import { clamp } from "../format.js";
import { player } from "../player/player.js";
import { holds } from "./jumps.js";

/** Its events are the player's "change", "time" and "seek". */
export class Playback extends EventTarget {
  #waiting;
  #time = 0;

  constructor(track, signal) {
    super();
    this.#waiting = { track, speed: 1 };
    for (const name of ["change", "time", "seek"])
      player.addEventListener(name, () => this.#relay(name), { signal });
  }

  get #isCurrent() {
    return player.item?.track.id === this.#waiting.track.id && !player.item.isClip;
  }

  get #item() {
    return this.#isCurrent ? player.item : this.#waiting;
  }

  get isPlaying() {
    return this.#isCurrent && player.isPlaying;
  }

  get isWaiting() {
    return this.#isCurrent && player.isWaiting;
  }

  get time() {
    return this.#isCurrent ? player.time : this.#time;
  }

  get loop() {
    return this.#item.loop ?? null;
  }

  get speed() {
    return this.#item.speed;
  }

  set speed(speed) {
    this.#waiting.speed = speed;
    if (this.#isCurrent) player.setSpeed(speed);
    else this.#tell("change");
  }

  seek(time) {
    if (this.#isCurrent) return player.seek(time);
    this.#time = clamp(time, 0, this.#waiting.track.duration);
    this.#tell("seek");
  }

  skip(seconds) {
    if (this.#isCurrent) player.skip(seconds);
    else this.seek(this.time + seconds);
  }

  /** A time outside the loop ends it. */
  playFrom(time) {
    const loop = this.loop && holds(this.loop, time) ? this.loop : null;
    player.load({ ...this.#item, span: null, loop }, time);
  }

  toggle() {
    if (this.#isCurrent) player.toggle();
    else this.playFrom(this.time);
  }

  /** What is playing within the span plays on. Otherwise the loop begins at its start. */
  startLoop({ start, end }) {
    const loop = { start: Number(start.toFixed(3)), end: Number(end.toFixed(3)) };
    const time = this.isPlaying && holds(loop, this.time) ? this.time : loop.start;
    player.load({ ...this.#item, span: null, loop }, time);
  }

  endLoop() {
    if (this.loop) player.load({ ...player.item, loop: null }, this.time, this.isPlaying);
  }

  #relay(name) {
    if (this.#isCurrent) this.#time = player.time;
    if (this.#isCurrent || name === "change") this.#tell(name);
  }

  #tell(name) {
    this.dispatchEvent(new Event(name));
  }
}
