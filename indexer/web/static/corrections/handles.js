// The handles that move the boundaries between sections.

import { drag, h } from "../dom.js";
import { clamp, exactClock } from "../format.js";
import { moveStart, startLimits } from "./edits.js";

const DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const CLICK_PIXELS = 2;
const TAP_PIXELS = 8;

export function handles({ sections }, viewport, grid, correct) {
  return sections
    .slice(1)
    .map((_, before) => handle(sections, before + 1, viewport, grid, correct));
}

function nudged(start, limits, nudges) {
  return nudges.reduce((time, nudge) => nudge(time, limits), start);
}

function handle(sections, index, viewport, grid, correct) {
  const { start } = sections[index];
  const limits = startLimits(sections, index);
  let nudges = [];
  const show = (time) => (element.style.left = viewport.percent(time));

  function timeAt(event) {
    const time = clamp(viewport.timeAt(event), ...limits);
    if (event.altKey) return time;
    const snapped = grid.snap(time);
    const inwards = grid.beyond(snapped, Math.sign(time - snapped));
    return [snapped, inwards].find((each) => each === clamp(each, ...limits)) ?? time;
  }

  function onpointerdown(down) {
    if (down.button) return;
    /** A finger wavers as it taps, and one that goes mostly up or down is scrolling. */
    function isDrag({ clientX, clientY }) {
      const [across, along] = [clientX - down.clientX, clientY - down.clientY].map(Math.abs);
      return across >= (down.pointerType === "touch" ? Math.max(TAP_PIXELS, along) : CLICK_PIXELS);
    }
    function finish(event) {
      const time = timeAt(event);
      if (!isDrag(event) || time === start) show(start);
      else correct((now) => moveStart(now, index, time));
    }
    drag(
      down,
      (event) => show(isDrag(event) ? timeAt(event) : start),
      finish,
      () => show(start),
    );
  }

  /** To the next line of the grid. With Shift it is by a second, and with Alt or no grid, a tenth. */
  function onkeydown(event) {
    const direction = DIRECTIONS[event.key];
    if (!direction) return;
    event.preventDefault();
    nudges.push((from, within) => {
      const line = event.shiftKey || event.altKey ? undefined : grid.beyond(from, direction);
      const step = direction * (event.shiftKey ? 1 : 0.1);
      if (line === undefined) return clamp(from + step, ...within);
      return event.repeat && line !== clamp(line, ...within) ? from : line;
    });
    element.classList.add("nudged");
    show(clamp(nudged(start, limits, nudges), ...limits));
  }

  /** A key that is held down makes one change, when it is let go. */
  function saveNudges() {
    const steps = nudges;
    nudges = [];
    element.classList.remove("nudged");
    if (!steps.length) return;
    correct((now) =>
      moveStart(now, index, nudged(now[index].start, startLimits(now, index), steps)),
    );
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
    onkeyup: saveNudges,
    onblur: saveNudges,
  });
  show(start);
  return element;
}
