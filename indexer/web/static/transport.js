// The buttons and keys that play a track and jump about in it.

import { h, icon, notify } from "./dom.js";
import { clock } from "./format.js";
import * as jumps from "./jumps.js";
import { play } from "./player.js";

const SKIP_SECONDS = 5;
const JUMPS = [
  ["p", "Previous", jumps.previousSection],
  ["n", "Next section", jumps.nextSection],
  ["c", "Chorus", jumps.chorus],
  ["o", "Next occurrence", jumps.nextOccurrence],
];

/** `current()` gives the track as shown, and `seek(time)` moves the playhead. */
export function createTransport(audio, current, seek) {
  const toggle = () => (audio.paused ? play(audio) : audio.pause());
  const toggler = h(
    "button.round.primary",
    { onclick: toggle, "aria-label": "Play" },
    icon("play"),
    icon("pause"),
  );
  const readout = h("span.readout");
  const keys = {
    " ": toggle,
    k: toggle,
    arrowleft: () => seek(audio.currentTime - SKIP_SECONDS),
    arrowright: () => seek(audio.currentTime + SKIP_SECONDS),
  };
  const buttons = JUMPS.map(([key, name, target]) => {
    keys[key] = () => {
      const time = target(current(), audio.currentTime);
      if (time === undefined) notify("This passage is not repeated.");
      else play(audio, time);
    };
    const hint = h("kbd", { "aria-hidden": "true" }, key.toUpperCase());
    return h("button", { onclick: keys[key], "aria-keyshortcuts": key }, name, hint);
  });

  function showTime() {
    toggler.setAttribute("aria-pressed", String(!audio.paused));
    readout.textContent = `${clock(Math.floor(audio.currentTime))} / ${clock(current().duration)}`;
  }

  return {
    element: h("div.transport", {}, toggler, readout, h("div.buttons", {}, buttons)),
    keys,
    showTime,
  };
}
