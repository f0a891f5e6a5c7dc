// What the pointer does on the waveform and the rulers: a click seeks, and a drag selects.

import { drag } from "../dom.js";

const CLICK_PIXELS = 5;
const EDGE_PIXELS = 8;
const SHORTEST_SECONDS = 0.25;

/** `mark(span)` shows a drag under way. `actions` has `selection`, `select`, `seek` and `snap`. */
export function listenForSelection(element, viewport, mark, actions) {
  /** Dragging one edge of the selection leaves the other where it is. */
  function otherEdge(event) {
    const { start, end } = actions.selection() ?? {};
    const isNear = (edge) =>
      Math.abs(edge - viewport.timeAt(event)) * viewport.pixelsPerSecond < EDGE_PIXELS;
    if (isNear(end)) return start;
    return isNear(start) ? end : undefined;
  }

  function press(down) {
    if (down.button) return;
    const fixed = otherEdge(down);
    const isClick = (event) => Math.abs(event.clientX - down.clientX) < CLICK_PIXELS;
    const pressed = viewport.timeAt(down);
    const between = (a, b) => ({ start: Math.min(a, b), end: Math.max(a, b) });
    const isLongEnough = ({ start, end }) => end - start >= SHORTEST_SECONDS;

    function spanTo(event) {
      const time = viewport.timeAt(event);
      const snapped = between(fixed ?? actions.snap(pressed), actions.snap(time));
      return [...(event.altKey ? [] : [snapped]), between(fixed ?? pressed, time)].find(
        isLongEnough,
      );
    }

    function finish(event) {
      mark(null);
      if (isClick(event)) actions.seek(pressed);
      else if (spanTo(event)) actions.select(spanTo(event));
    }

    drag(
      down,
      (event) => isClick(event) || mark(spanTo(event)),
      finish,
      () => mark(null),
    );
  }

  element.addEventListener("pointerdown", press);
  element.addEventListener("pointermove", (event) =>
    element.classList.toggle("at-edge", otherEdge(event) !== undefined),
  );
}
