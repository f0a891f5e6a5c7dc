// Line drawings on a grid of 24.

import { drawing, h } from "./dom.js";

const LENS = "M17 10.5a6.5 6.5 0 1 1-13 0 6.5 6.5 0 0 1 13 0M15.5 15.5 20 20";
const ICONS = {
  play: "M8 5.5v13l11-6.5z",
  pause: "M7.5 6h2v12h-2zM14.5 6h2v12h-2z",
  previous: "M6 6v12M18 6.5v11L9.5 12z",
  next: "M18 6v12M6 6.5v11l8.5-5.5z",
  stop: "M7 7h10v10H7z",
  loop: "M4 12v-1a4 4 0 0 1 4-4h11M16 4l3 3-3 3M20 12v1a4 4 0 0 1-4 4H5M8 20l-3-3 3-3",
  volume: "M4 10v4h3l5 4V6l-5 4zM15.5 9.5a4 4 0 0 1 0 5M18 7a7.5 7.5 0 0 1 0 10",
  muted: "M4 10v4h3l5 4V6l-5 4zM16 9.5l5 5M21 9.5l-5 5",
  queue: "M4 6h16M4 12h16M4 18h10",
  enqueue: "M4 6h16M4 12h8M4 18h8M18 12v7M14.5 15.5h7",
  keep: "M7 4h10v16l-5-4-5 4z",
  clip: "M4 10.5v3M8 8v8M12 4.5v15M16 8v8M20 10.5v3",
  note: "M10 17V6l8-2v11M10 17a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0M18 15a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0",
  microphone: "M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0zM5.5 11a6.5 6.5 0 0 0 13 0M12 17.5V21",
  download: "M12 4v11M7.5 10.5 12 15l4.5-4.5M5 19.5h14",
  chart: "M6 3.5h12v17H6zM9.5 8h5M9.5 12h5M9.5 16h3",
  search: LENS,
  "zoom-in": `${LENS}M8 10.5h5M10.5 8v5`,
  "zoom-out": `${LENS}M8 10.5h5`,
  fit: "M4 6v12M20 6v12M7.5 12h9M10 9.5 7.5 12l2.5 2.5M14 9.5l2.5 2.5-2.5 2.5",
  undo: "M8 5 4 9l4 4M4 9h10.5a5 5 0 0 1 0 10H10",
  redo: "M16 5l4 4-4 4M20 9H9.5a5 5 0 0 0 0 10H14",
  reset: "M4.5 4.5V9H9M4.9 9A7.7 7.7 0 1 1 4.6 14",
  metronome: "M9.5 4h5L19 20H5zM12 16l7-9M6.2 16h11.6",
  up: "M7 14.5l5-5 5 5",
  down: "M7 9.5l5 5 5-5",
  close: "M6.5 6.5l11 11M17.5 6.5l-11 11",
};

export function icon(name) {
  const svg = drawing("0 0 24 24", ICONS[name]);
  svg.classList.add("icon", `icon-${name}`);
  return svg;
}

/** A button with no text. */
export function iconButton(name, label, attributes = {}) {
  const named = { "aria-label": label, title: label, "data-key": label };
  return h("button.plain", { ...named, ...attributes }, icon(name));
}
