// The rulers, in bars and in minutes. Only what is in sight, or nearly so, is drawn.

import { fill, h } from "../dom.js";
import { clock } from "../format.js";

const TICK_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];
const TIME_PIXELS = 64;
const BAR_NUMBER_PIXELS = 32;
const TICK_PIXELS = 7;

export function timeRuler(viewport) {
  return ruler("times", viewport, ({ start, end }, scale) => {
    const step = TICK_SECONDS.find((seconds) => seconds * scale >= TIME_PIXELS) ?? 7200;
    const first = Math.ceil(start / step);
    const times = Array.from({ length: end / step - first + 1 }, (_, n) => (first + n) * step);
    return times.map((time) => ["span", time, clock(time)]);
  });
}

/**
 * A section's first bar has its number, and then every second, fourth or eighth as room allows.
 * Beats show when zoomed in.
 */
export function barRuler(viewport, grid, sections) {
  return ruler("bars", viewport, ({ start, end }, scale) => {
    const barPixels = grid.barSeconds * scale;
    const every = (pixels) => 2 ** Math.max(0, Math.ceil(Math.log2(pixels / barPixels)));
    const [numbered, marked] = [every(BAR_NUMBER_PIXELS), every(TICK_PIXELS)];
    const isFar = (bars) => bars * barPixels >= BAR_NUMBER_PIXELS;
    const firsts = [...sections().map((each) => grid.barsBefore(each.start)), Infinity];
    let [section, lastNumbered] = [0, -Infinity];
    const bars = grid.downbeats.flatMap((time, bar) => {
      while (firsts[section + 1] <= bar) section++;
      const within = bar - firsts[section];
      const isWanted = !within || (within % numbered === 0 && isFar(firsts[section + 1] - bar));
      if (!isWanted || !isFar(bar - lastNumbered)) return within % marked ? [] : [["i", time]];
      lastNumbered = bar;
      return [["span", time, bar + 1]];
    });
    const beats = barPixels > 8 * TICK_PIXELS ? grid.beats.map((time) => ["i.beat", time]) : [];
    return [...beats, ...bars].filter(([, time]) => start <= time && time <= end);
  });
}

/** `ticks(span, pixelsPerSecond)` gives the selector, the time and the text of each. */
function ruler(kind, viewport, ticks) {
  const element = h(`div.ruler.${kind}`, { "aria-hidden": "true" });
  viewport.addEventListener("change", () => {
    const scale = viewport.pixelsPerSecond;
    const hasRoom = (time) => (viewport.duration - time) * scale > BAR_NUMBER_PIXELS;
    const tick = ([selector, time, text]) =>
      h(selector, { style: { left: viewport.percent(time) } }, hasRoom(time) && text);
    fill(element, ticks(viewport.inSight(0.5), scale).map(tick));
  });
  return element;
}
