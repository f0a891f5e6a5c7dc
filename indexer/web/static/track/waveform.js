// The waveform. It comes at once from the stored features, and in detail once the audio is decoded.

import { request } from "../api.js";
import { drawing, fill, h, problem } from "../dom.js";
import { clamp } from "../format.js";

const BAR_PIXELS = 3;
const POINTS_PER_SECOND = 100;
const MOST_POINTS = 200_000;

/** `outline` is the rough levels, or null. */
export function createWaveform(track, outline, viewport, signal) {
  const [picture, remark] = [h("div"), h("p.muted", {}, !outline && "Loading the audio…")];
  let levels = outline;

  function draw() {
    if (levels && viewport.pixelsPerSecond) fill(picture, bars(levels, viewport));
  }

  function refine(detailed) {
    levels = detailed;
    fill(remark);
    draw();
  }

  const points = clamp(Math.round(track.duration * POINTS_PER_SECOND), 1, MOST_POINTS);
  const askForDetail = () =>
    request(`tracks/${track.id}/waveform`, { points }, { signal }).then(refine, (error) =>
      fill(remark, problem(error)),
    );
  // Decoding is the server's heaviest work, so it waits until the view has been painted.
  requestAnimationFrame(() => setTimeout(askForDetail));
  viewport.addEventListener("change", draw);
  return h("div.waveform", {}, picture, remark);
}

/** Each bar is the RMS of its levels. Bars keep their places as the view scrolls. */
function bars(levels, viewport) {
  const { duration } = viewport;
  const count = Math.min(
    levels.length,
    Math.ceil((duration * viewport.pixelsPerSecond) / BAR_PIXELS),
  );
  const edge = (bar) => Math.floor((bar * levels.length) / count);
  const heights = Array.from({ length: count }, (_, bar) => {
    let power = 0;
    for (let point = edge(bar); point < edge(bar + 1); point++) power += levels[point] ** 2;
    return Math.sqrt(power / (edge(bar + 1) - edge(bar)));
  });
  const tallest = heights.reduce((a, b) => Math.max(a, b), 0.01);
  const { start, end } = viewport.inSight(0.5);
  const [first, last] = [
    Math.floor((count * start) / duration),
    Math.ceil((count * end) / duration),
  ];
  const outline = heights.slice(first, last).map((level, bar) => {
    const height = Math.max(0.01, level / tallest).toFixed(3);
    return `M${bar} -${height}h.7V${height}h-.7z`;
  });
  const svg = drawing(`0 -1 ${outline.length} 2`, outline.join(""));
  const timeOf = (bar) => (bar * duration) / count;
  Object.assign(
    svg.style,
    viewport.place({ start: timeOf(first), end: timeOf(first + outline.length) }),
  );
  return svg;
}
