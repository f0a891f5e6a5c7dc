// The foot of the timeline: what is selected, the snap, and the zoom.

import { h } from "../dom.js";
import { dotted, exactClock } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { SNAPS } from "./grid.js";

const ZOOM_STEP = 2;
const HINT = "Click a block to play it. Drag over the waveform to select.";
const EDITING_HINT = "Drag a boundary, or focus it and press ← or →. Every change is saved.";

export function createTimelineTools(viewport, grid, actions, moreButton) {
  const zoomIn = () => viewport.zoomBy(ZOOM_STEP, actions.time());
  const keys = {
    "+": zoomIn,
    "=": zoomIn,
    "-": () => viewport.zoomBy(1 / ZOOM_STEP, actions.time()),
    0: () => viewport.zoomBy(0, 0),
    z: () => viewport.zoomTo(actions.passage()),
  };
  const zoomButtons = [
    iconButton("zoom-out", "Zoom out", { onclick: keys["-"] }),
    iconButton("zoom-in", "Zoom in", { onclick: zoomIn }),
    iconButton("fit", "Show the whole track", { onclick: keys[0] }),
  ];
  viewport.addEventListener("change", () => {
    zoomButtons[0].disabled = zoomButtons[2].disabled = viewport.zoom === 1;
    zoomButtons[1].disabled = viewport.zoom >= viewport.mostZoom;
  });

  const [hint, extent] = [h("span.muted.hint"), h("b")];
  const find = () => actions.findTheme(actions.passage());
  const selected = h(
    "div.selected",
    {},
    extent,
    h(
      "button.quiet",
      { onclick: find, "aria-label": "Find the selection" },
      icon("search"),
      "Find",
    ),
    h(
      "button.quiet",
      { onclick: keys.z, "aria-label": "Zoom to the selection" },
      icon("zoom-in"),
      "Zoom",
    ),
    iconButton("close", "Clear the selection", { onclick: actions.clearSelection }),
  );
  const snap = h(
    "select",
    {
      "aria-label": "Snap",
      title: "Hold Alt to drag freely",
      onchange: () => (grid.unit = snap.value),
    },
    Object.entries(SNAPS).map(([value, text]) =>
      h("option", { value, selected: value === grid.unit }, text),
    ),
  );

  function show(span, isEditing) {
    [selected.hidden, hint.hidden] = [!span, Boolean(span)];
    hint.textContent = isEditing ? EDITING_HINT : HINT;
    snap.hidden = grid.beats.length === 0;
    if (!span) return;
    const times = `${exactClock(span.start)}–${exactClock(span.end)}`;
    extent.textContent = dotted(times, grid.describeBars(span)).join("");
  }

  const view = h("div.view-tools", {}, moreButton, snap, zoomButtons);
  return { element: h("div.timeline-footer", {}, hint, selected, view), keys, show };
}
