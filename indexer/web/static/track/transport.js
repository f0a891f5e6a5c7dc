// The buttons and keys that play a track, jump about in it, loop it and slow it down.

import { h, notify } from "../dom.js";
import { clock, percent } from "../format.js";
import { icon } from "../icons.js";
import { SKIP_SECONDS } from "../player/bar.js";
import { player } from "../player/player.js";
import { createBarBox } from "./bar-box.js";
import * as jumps from "./jumps.js";

const SPEEDS = [0.25, 0.35, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1, 1.1, 1.25, 1.5];
const JUMPS = [
  ["p", "Previous", jumps.previousSection],
  ["n", "Next section", jumps.nextSection],
  ["c", "Chorus", jumps.chorus],
  ["o", "Next occurrence", jumps.nextOccurrence],
];

/** `actions` has `track()`, `jumpTo(time)`, `select(span)`, `seek(time)` and `toggleLoop()`. */
export function createTransport(playback, grid, actions) {
  const toggle = () => (player.isPlaying ? player.pause() : playback.toggle());
  const stepSpeed = (step) => {
    playback.speed = SPEEDS[SPEEDS.indexOf(playback.speed) + step] ?? playback.speed;
  };
  const barBox = createBarBox(grid, (span) => {
    actions.select(span);
    actions.seek(span.start);
    const next = playback.loop ? "" : " Press Loop (L) to repeat the selection.";
    notify(`Selected ${grid.describeBars(span)}.${next}`);
  });
  const keys = {
    " ": toggle,
    k: toggle,
    arrowleft: () => playback.skip(-SKIP_SECONDS),
    arrowright: () => playback.skip(SKIP_SECONDS),
    b: barBox.open,
    l: actions.toggleLoop,
    "[": () => stepSpeed(-1),
    "]": () => stepSpeed(1),
  };
  const keyed = (key, ...label) =>
    h(
      "button",
      { onclick: () => keys[key](), "aria-keyshortcuts": key },
      label,
      h("kbd", { "aria-hidden": "true" }, key.toUpperCase()),
    );
  const jumpButtons = JUMPS.map(([key, name, target]) => {
    keys[key] = () => {
      const time = target(actions.track(), playback.time);
      if (time === undefined) notify("This passage is not repeated.");
      else actions.jumpTo(time);
    };
    return keyed(key, name);
  });
  const toggler = h(
    "button.round.primary.plays",
    { onclick: () => playback.toggle(), "aria-label": "Play" },
    icon("play"),
    icon("pause"),
  );
  const [readout, bar] = [h("span.readout"), h("span.muted")];
  const looper = keyed("l", icon("loop"), "Loop");
  const speed = h(
    "select",
    { onchange: chooseSpeed, title: "The pitch stays the same. Keys: [ and ]" },
    SPEEDS.map((value) => h("option", { value }, percent(value))),
  );

  function chooseSpeed() {
    playback.speed = Number(speed.value);
  }

  function update() {
    const number = grid.barAt(playback.time);
    toggler.setAttribute("aria-pressed", playback.isPlaying);
    toggler.classList.toggle("waiting", playback.isWaiting);
    looper.setAttribute("aria-pressed", Boolean(playback.loop));
    if (Number(speed.value) !== playback.speed) speed.value = playback.speed;
    readout.textContent = `${clock(Math.floor(playback.time))} / ${clock(grid.duration)}`;
    bar.textContent = number ? `bar ${number}` : "";
    barBox.update();
  }

  const element = h(
    "div.transport",
    {},
    toggler,
    h("div.position", {}, readout, bar),
    h("div.buttons.jumps", {}, jumpButtons),
    h(
      "div.buttons.practice",
      {},
      barBox.element,
      looper,
      h("label", {}, h("span.muted", {}, "Speed"), speed),
    ),
  );
  return { element, keys, update };
}
