// A click on each beat of the grid, to check the tempo and the bars by ear.

import { player } from "../player/player.js";

const TICK_MS = 25;
const LOOKAHEAD_SECONDS = 0.2;
const LATEST_SECONDS = 0.05; // a beat that has only just passed, as after a jump to it, still clicks
const SAME_CLICK_SECONDS = 0.12; // more than the player's clock wavers, and less than any loop
const ROUNDING_SECONDS = 0.01;
const CLICK_SECONDS = 0.05;
const DOWNBEAT = { frequency: 1760, level: 0.7 };
const BEAT = { frequency: 1100, level: 0.4 };

/** One for the page, because a browser allows only a few. @type {AudioContext | undefined} */
let sharedContext;

/**
 * Each click is scheduled shortly before it is due, from the player's own time. So the clicks
 * cannot drift from the music, whatever its speed.
 */
export class Click {
  #playback;
  #grid;
  #timer = 0;
  /** `due` is on the audio context's clock. @type {{beat: number, due: number, node: AudioNode}[]} */
  #scheduled = [];

  /**
   * @param {import("../track/playback.js").Playback} playback
   * @param {() => {beats: number[], downbeats: number[]}} grid
   * @param {AbortSignal} signal
   */
  constructor(playback, grid, signal) {
    this.#playback = playback;
    this.#grid = grid;
    for (const name of ["seek", "change"]) playback.addEventListener(name, () => this.cancel());
    signal.addEventListener("abort", () => this.stop());
  }

  get isOn() {
    return this.#timer !== 0;
  }

  start() {
    sharedContext ??= new AudioContext();
    const context = sharedContext;
    context.resume();
    this.#timer ||= setInterval(() => this.#schedule(context), TICK_MS);
  }

  stop() {
    clearInterval(this.#timer);
    this.#timer = 0;
    this.cancel();
  }

  /** Drops the clicks that have not begun. Those that are still right get scheduled again. */
  cancel() {
    const now = sharedContext?.currentTime ?? 0;
    for (const { due, node } of this.#scheduled) if (due > now) node.disconnect();
    this.#scheduled = this.#scheduled.filter(({ due }) => due <= now);
  }

  /** @param {AudioContext} context */
  #schedule(context) {
    const { isPlaying, isWaiting, time, speed, loop } = this.#playback;
    if (!isPlaying || isWaiting || !player.volume || context.state !== "running") return;
    const now = context.currentTime;
    // The player's time is that of the sound being heard, but the context's runs ahead of it.
    const latency = context.baseLatency + (context.outputLatency ?? 0);
    const { beats, downbeats } = this.#grid();
    this.#scheduled = this.#scheduled.filter(({ due }) => due > now - 1);
    const [from, to] = [time - LATEST_SECONDS, time + (LOOKAHEAD_SECONDS + latency) * speed];
    for (const { beat, position } of beatsBetween(beats, from, to, loop)) {
      const due = now + (position - time) / speed - latency;
      const isScheduled = this.#scheduled.some(
        (other) => other.beat === beat && Math.abs(other.due - due) < SAME_CLICK_SECONDS,
      );
      if (isScheduled) continue;
      const isDownbeat = downbeats.some((bar) => Math.abs(bar - beat) < ROUNDING_SECONDS);
      const node = sound(context, Math.max(now, due), isDownbeat ? DOWNBEAT : BEAT);
      this.#scheduled.push({ beat, due, node });
    }
  }
}

/**
 * The beats that play between two positions. A position past a loop's end is in its next pass.
 * @param {number[]} beats
 * @param {number} from
 * @param {number} to
 * @param {{start: number, end: number} | null} loop
 */
function beatsBetween(beats, from, to, loop) {
  const { start, end } = loop ?? { start: 0, end: Number.POSITIVE_INFINITY };
  const played = beats.filter((t) => start <= t + ROUNDING_SECONDS && t + ROUNDING_SECONDS < end);
  return (loop ? [0, end - start] : [0]).flatMap((shift) =>
    played
      .filter((beat) => from <= beat + shift && beat + shift <= to)
      .map((beat) => ({ beat, position: beat + shift })),
  );
}

/**
 * Returns the node to disconnect in order to cancel the click.
 * @param {AudioContext} context
 * @param {number} when
 * @param {{frequency: number, level: number}} tone
 */
function sound(context, when, { frequency, level }) {
  const oscillator = new OscillatorNode(context, { frequency });
  const envelope = new GainNode(context, { gain: level * player.volume });
  envelope.gain.setTargetAtTime(0, when, CLICK_SECONDS / 5);
  oscillator.connect(envelope).connect(context.destination);
  oscillator.start(when);
  oscillator.stop(when + CLICK_SECONDS);
  return oscillator;
}
