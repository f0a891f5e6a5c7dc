// The one player, which outlives the views.
//
// An item is a `track` and how to play it: `isClip` for its thumbnail, a `span` to stop after, a
// span to `loop`, and a `speed`. Times are the track's, but for a clip, which has its own.

import { apiUrl, prepare, timesOf } from "../api.js";
import { notify } from "../dom.js";
import { clamp } from "../format.js";
import { holds } from "../track/jumps.js";

const audio = document.querySelector("audio");

export function urlOf({ track, isClip, loop }) {
  if (isClip) return apiUrl(`tracks/${track.id}/thumbnail`, { style: "chorus" });
  if (loop) return apiUrl(`tracks/${track.id}/loop`, timesOf(loop));
  return apiUrl(`tracks/${track.id}/audio`);
}

/** Its events are "change", "time", "seek", "started", "ended" and "failed". */
class Player extends EventTarget {
  item = null;

  constructor() {
    super();
    const relay = (name, ...events) =>
      events.forEach((event) => audio.addEventListener(event, () => this.#tell(name)));
    relay("change", "play", "pause", "waiting", "playing", "volumechange", "durationchange");
    relay("time", "timeupdate");
    relay("started", "playing");
    relay("ended", "ended");
    audio.addEventListener("timeupdate", () => this.#stopAfterSpan());
    audio.addEventListener("error", () => this.#explainFailure());
  }

  get isPlaying() {
    return !audio.paused;
  }

  get isWaiting() {
    return !audio.paused && audio.readyState < audio.HAVE_FUTURE_DATA;
  }

  get time() {
    const loop = this.item?.loop;
    return loop ? loop.start + (audio.currentTime % (loop.end - loop.start)) : audio.currentTime;
  }

  get duration() {
    return (this.item?.isClip ? audio.duration : this.item?.track.duration) || 0;
  }

  get volume() {
    return audio.muted ? 0 : audio.volume;
  }

  set volume(level) {
    Object.assign(audio, { volume: clamp(level, 0, 1), muted: false });
  }

  toggleMute() {
    if (audio.volume) audio.muted = !audio.muted;
    else this.volume = 1;
  }

  /** The player has a copy of the item, so that a loop or a speed does not stay with it. */
  load(item, time = item.span?.start ?? 0, shouldPlay = true) {
    this.item = { speed: 1, ...item };
    const { loop, speed } = this.item;
    const url = urlOf(item);
    if (audio.getAttribute("src") !== url || audio.error) audio.src = url;
    audio.loop = Boolean(loop);
    audio.defaultPlaybackRate = audio.playbackRate = speed;
    audio.currentTime = Math.max(0, time - (loop?.start ?? 0));
    if (shouldPlay)
      audio.play().catch(() => {}); // it was interrupted, or the error event tells why
    else audio.pause();
    this.#tell("change", "seek");
  }

  play() {
    if (audio.error) this.load(this.item, this.time);
    else if (this.item) audio.play().catch(() => {});
  }

  pause() {
    audio.pause();
  }

  toggle() {
    if (this.isPlaying) this.pause();
    else this.play();
  }

  /** Leaving a loop or a span ends it. */
  seek(wanted) {
    if (!this.item) return;
    const time = clamp(wanted, 0, this.duration);
    const kept = (span) => (span && holds(span, time) ? span : null);
    const { loop, span } = this.item;
    this.load({ ...this.item, loop: kept(loop), span: kept(span) }, time, this.isPlaying);
  }

  /** Within a loop, this stays in it. */
  skip(seconds) {
    const [loop, time] = [this.item?.loop, this.time + seconds];
    this.seek(loop && !holds(loop, time) ? loop.start : time);
  }

  setSpeed(speed) {
    audio.defaultPlaybackRate = audio.playbackRate = this.item.speed = speed;
    this.#tell("change");
  }

  #stopAfterSpan() {
    if (!(this.time >= this.item?.span?.end)) return;
    this.item.span = null;
    this.pause();
  }

  /** An audio element does not tell what the server said, so ask again. */
  async #explainFailure() {
    const { item } = this;
    audio.pause();
    const reason = await prepare(audio.src).then(
      () => "this browser could not play the audio",
      (error) => error.message,
    );
    notify(`Cannot play ${item.track.title}: ${reason}`);
    if (this.item === item) this.#tell("change", "failed");
  }

  #tell(...names) {
    for (const name of names) this.dispatchEvent(new Event(name));
  }
}

export const player = new Player();
