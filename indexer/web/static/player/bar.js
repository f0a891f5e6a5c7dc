// The player's controls, at the foot of every view.

import { fill, h, notify } from "../dom.js";
import { clock, dotted, percent } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { cover, trackName } from "../identity.js";
import { recall, remember } from "../storage.js";
import { kept } from "./kept.js";
import { player } from "./player.js";
import { queue } from "./queue.js";

export const SKIP_SECONDS = 5;

export const playerKeys = {
  " ": () => player.toggle(),
  k: () => player.toggle(),
  arrowleft: () => player.skip(-SKIP_SECONDS),
  arrowright: () => player.skip(SKIP_SECONDS),
  p: () => queue.previous(),
  n: () => queue.next(),
  "shift+p": () => queue.previous(),
  "shift+n": () => queue.next(),
  m: () => player.toggleMute(),
  y: keep,
};

function keep() {
  const track = player.item?.track;
  if (!track) return notify("Play a track, and this key keeps it.");
  kept.toggle(track);
  notify(`${kept.has(track.id) ? "Kept" : "No longer kept:"} ${track.title}`);
}

export function startPlayerBar() {
  const bar = document.getElementById("player");
  const parts = [nowPlaying(), controls(), progress(), extras()];
  bar.append(...parts.map((part) => part.element));
  function update() {
    bar.hidden = !player.item;
    if (player.item) for (const part of parts) part.update();
  }
  for (const source of [player, queue, kept]) source.addEventListener("change", update);
  player.volume = Number(recall("volume", 1)) || 0;
}

function nowPlaying() {
  const element = h("div.now");
  let shown;
  function update() {
    const { track, isClip, loop, speed } = player.item;
    const state = [
      queue.isAuditioning ? "audition" : isClip && "thumbnail",
      loop && "loop",
      speed !== 1 && `${percent(speed)} speed`,
    ].filter(Boolean);
    if (shown === [track.id, state].join()) return;
    shown = [track.id, state].join();
    const details = [
      state.map((word) => h("span.badge", {}, word)),
      dotted(track.artist, track.album),
    ];
    fill(element, cover(track), trackName(track, details));
  }
  return { element, update };
}

function controls() {
  const toggler = h(
    "button.round.primary.plays",
    { onclick: playerKeys.k, "aria-label": "Play or pause" },
    icon("play"),
    icon("pause"),
  );
  const previous = iconButton("previous", "Previous track", { onclick: playerKeys.p });
  const next = iconButton("next", "Next track", { onclick: playerKeys.n });
  function update() {
    toggler.setAttribute("aria-pressed", player.isPlaying);
    toggler.classList.toggle("waiting", player.isWaiting);
    next.disabled = !queue.hasNext;
  }
  return { element: h("div.controls", {}, previous, toggler, next), update };
}

function progress() {
  const [elapsed, total] = [h("span.muted"), h("span.muted")];
  let isHeld = false;
  const slider = h("input", {
    type: "range",
    step: "any",
    "aria-label": "Position",
    oninput() {
      isHeld = true;
      update();
    },
    onchange() {
      isHeld = false;
      player.seek(slider.valueAsNumber);
    },
  });
  function update() {
    slider.max = player.duration;
    if (!isHeld) slider.value = player.time;
    showLevel(slider);
    slider.ariaValueText = elapsed.textContent = clock(Math.floor(slider.valueAsNumber));
    total.textContent = clock(player.duration);
  }
  player.addEventListener("time", update);
  return { element: h("div.progress", {}, elapsed, slider, total), update };
}

function extras() {
  const keeper = h(
    "button.keeper",
    { onclick: keep, "aria-keyshortcuts": "y", "aria-label": "Keep" },
    icon("keep"),
    h("span", {}, "Keep"),
    h("kbd", {}, "Y"),
  );
  const mute = iconButton("volume", "Mute", { onclick: playerKeys.m });
  mute.append(icon("muted"));
  const volume = h("input", {
    type: "range",
    max: 1,
    step: 0.02,
    "aria-label": "Volume",
    oninput: () => remember("volume", (player.volume = volume.valueAsNumber)),
  });
  function update() {
    keeper.setAttribute("aria-pressed", kept.has(player.item.track.id));
    mute.setAttribute("aria-pressed", player.volume === 0);
    volume.value = player.volume;
    showLevel(volume);
  }
  const list = iconButton("queue", "Queue", { popovertarget: "queue" });
  return { element: h("div.extras", {}, keeper, list, h("div.volume", {}, mute, volume)), update };
}

function showLevel(slider) {
  slider.style.setProperty("--level", `${(100 * slider.value) / (Number(slider.max) || 1)}%`);
}
