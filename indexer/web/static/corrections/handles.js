// The handles that move the boundaries between sections.

import { drag, h } from "../dom.js";
import { clamp, exactClock } from "../format.js";
import { moveStart, startLimits } from "./edits.js";

const DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const CLICK_PIXELS = 2;

export function handles({ sections }, viewport, grid, correct) {
  return sections
    .slice(1)
    .map((_, before) => handle(sections, before + 1, viewport, grid, correct));
}

function handle(sections, index, viewport, grid, correct) {
  const { start } = sections[index];
  const limits = startLimits(sections, index);
  const show = (time) => (element.style.left = viewport.percent(time));

  function timeAt(event) {
    const time = clamp(viewport.timeAt(event), ...limits);
    if (event.altKey) return time;
    const snapped = grid.snap(time);
    const inwards = grid.beyond(snapped, Math.sign(time - snapped));
    return [snapped, inwards].find((each) => each === clamp(each, ...limits)) ?? time;
  }

  function onpointerdown(down) {
    function finish(event) {
      const time = timeAt(event);
      if (Math.abs(event.clientX - down.clientX) < CLICK_PIXELS || time === start) show(start);
      else correct((now) => moveStart(now, index, time));
    }
    drag(
      down,
      (event) => show(timeAt(event)),
      finish,
      () => show(start),
    );
  }

  /** To the next line of the grid. With Shift it is by a second, and with Alt or no grid, a tenth. */
  function onkeydown(event) {
    const direction = DIRECTIONS[event.key];
    if (!direction) return;
    event.preventDefault();
    correct((now) => {
      const from = now[index].start;
      const line = event.shiftKey || event.altKey ? undefined : grid.beyond(from, direction);
      const nudged = from + direction * (event.shiftKey ? 1 : 0.1);
      return moveStart(now, index, line ?? clamp(nudged, ...startLimits(now, index)));
    });
  }

  const element = h("div.handle", {
    role: "slider",
    tabindex: 0,
    "data-key": `handle-${index}`,
    "aria-label": `Start of section ${index + 1}`,
    "aria-valuemin": limits[0],
    "aria-valuemax": limits[1],
    "aria-valuenow": start,
    "aria-valuetext": exactClock(start),
    onpointerdown,
    onkeydown,
  });
  show(start);
  return element;
}
