// The waveform. A click seeks, and a drag chooses a passage.

import { request } from "./api.js";
import { drag, drawing, fill, h, onResize, sentence } from "./dom.js";

const CLICK_PIXELS = 5;
const BAR_PIXELS = 3;

/** `timeline` converts and marks times. `actions` has `seek(time)` and `findTheme(span)`. */
export function createWaveform(track, timeline, actions, signal) {
  const element = h(
    "div.waveform",
    { onpointerdown: press },
    h("span.muted", {}, "Loading the audio…"),
  );
  let levels;

  function press(down) {
    if (down.button) return;
    const isClick = (event) => Math.abs(event.clientX - down.clientX) < CLICK_PIXELS;
    const spanTo = (event) => {
      const times = [timeline.timeAt(down), timeline.timeAt(event)];
      return { start: Math.min(...times), end: Math.max(...times) };
    };
    drag(
      down,
      (event) => isClick(event) || timeline.select(spanTo(event)),
      (event) =>
        isClick(event) ? actions.seek(timeline.timeAt(event)) : actions.findTheme(spanTo(event)),
    );
  }

  function draw() {
    if (levels) fill(element, bars(levels, Math.ceil(element.clientWidth / BAR_PIXELS)));
  }

  request(`tracks/${track.id}/waveform`, {}, { signal }).then(
    (answer) => {
      levels = answer;
      draw();
    },
    (error) => fill(element, h("span.problem", { role: "alert" }, sentence(error.message))),
  );
  onResize(element, draw, signal);
  return element;
}

function bars(levels, wanted) {
  const count = Math.min(wanted, levels.length);
  const edge = (bar) => Math.floor((bar * levels.length) / count);
  const outline = Array.from({ length: count }, (_, bar) => {
    const height = Math.max(0.01, ...levels.slice(edge(bar), edge(bar + 1)));
    return `M${bar} ${-height}h.7V${height}h-.7z`;
  });
  return drawing(`0 -1 ${count} 2`, outline.join(""));
}
