// The axis of time, and the part of it that is in sight.

import { h, onResize } from "../dom.js";
import { clamp } from "../format.js";

const FEWEST_SECONDS = 4;
const WIDEST_PIXELS = 2_000_000;

/** Its event "change" comes when it is zoomed, scrolled or resized. */
export class Viewport extends EventTarget {
  #width = 0;
  #start = 0;
  zoom = 1;
  axis = h("div.axis");
  element = h("div.scroller", { tabindex: -1 }, this.axis);

  constructor(duration, signal) {
    super();
    this.duration = duration;
    this.element.addEventListener("scroll", () => this.redraw());
    this.element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    onResize(this.element, (width) => this.#resize(width), signal);
  }

  get mostZoom() {
    const fitting = WIDEST_PIXELS / (this.element.clientWidth || 1);
    return Math.max(1, Math.min(this.duration / FEWEST_SECONDS, fitting));
  }

  get pixelsPerSecond() {
    return (this.element.clientWidth * this.zoom) / this.duration;
  }

  /** The span in sight, with `margin` screens more on each side. */
  inSight(margin = 0) {
    const [start, length] = [
      this.element.scrollLeft / this.pixelsPerSecond,
      this.duration / this.zoom,
    ];
    return {
      start: Math.max(0, start - margin * length),
      end: Math.min(this.duration, start + (1 + margin) * length),
    };
  }

  shows(time) {
    const { start, end } = this.inSight();
    return start <= time && time <= end;
  }

  timeAt({ clientX }) {
    const { left, width } = this.axis.getBoundingClientRect();
    return clamp((clientX - left) / width, 0, 1) * this.duration;
  }

  percent(time) {
    return `${(100 * time) / this.duration}%`;
  }

  place({ start, end }) {
    return { left: this.percent(start), width: this.percent(end - start) };
  }

  /** The anchor stays where it is on the screen. If it is out of sight, the middle does. */
  zoomBy(factor, anchor) {
    const { start, end } = this.inSight();
    const time = this.shows(anchor) ? anchor : (start + end) / 2;
    this.#show(this.zoom * factor, time, (time - start) / (end - start));
  }

  zoomTo({ start, end }) {
    this.#show(this.duration / (1.1 * (end - start)), (start + end) / 2, 0.5);
  }

  reveal(time) {
    if (!this.shows(time)) this.#show(this.zoom, time, 0.05);
  }

  /** With the time at that share of the width. */
  #show(zoom, time, share) {
    this.zoom = clamp(zoom, 1, this.mostZoom);
    this.axis.style.width = `${100 * this.zoom}%`;
    this.element.scrollLeft = time * this.pixelsPerSecond - share * this.element.clientWidth;
    this.redraw();
  }

  /** A pinch on a touchpad arrives as this too. */
  #wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoomBy(Math.exp(-clamp(event.deltaY, -30, 30) / 100), this.timeAt(event));
  }

  /** A browser keeps the scroll in pixels, which at another width is another time. */
  #resize(width) {
    this.#width = width;
    this.#show(this.zoom, this.#start, 0);
  }

  redraw() {
    const width = this.element.clientWidth;
    if (!width) return;
    if (width === this.#width) this.#start = this.inSight().start;
    this.dispatchEvent(new Event("change"));
  }
}
