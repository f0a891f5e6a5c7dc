// Buttons that play or keep a track, and that stay pressed for as long as that holds.

import { h } from "../dom.js";
import { icon, iconButton } from "../icons.js";
import { cover } from "../identity.js";
import { kept } from "./kept.js";
import { player } from "./player.js";

/** The track's cover. `start()` is for when the player has something else. */
export function coverButton(label, item, start = () => player.load(item)) {
  const attributes = { ...playing(item, start), "aria-label": label, title: label };
  return h("button.cover-button.plays", attributes, cover(item.track), icon("play"), icon("pause"));
}

export function playButton(label, item) {
  const attributes = {
    ...playing(item, () => player.load(item)),
    "aria-label": label,
    title: label,
  };
  return h("button.round.plays", attributes, icon("play"), icon("pause"));
}

export function previewButton(track) {
  const item = { track, isClip: true };
  const label = `Play the thumbnail of ${track.title}`;
  return iconButton(
    "clip",
    label,
    playing(item, () => player.load(item)),
  );
}

export function keepButton(track) {
  return iconButton("keep", `Keep ${track.title}`, {
    "data-keeps": track.id,
    "aria-pressed": String(kept.has(track.id)),
    onclick: () => kept.toggle(track),
  });
}

function playing(item, start) {
  const name = nameOf(item);
  return {
    "data-plays": name,
    "aria-pressed": String(isPlaying(name)),
    onclick: () => (name === nameOf(player.item) ? player.toggle() : start()),
  };
}

function nameOf(item) {
  return item && [item.track.id, item.isClip, item.span?.start, item.span?.end].join();
}

function isPlaying(name) {
  return player.isPlaying && name === nameOf(player.item);
}

function press(attribute, isPressed) {
  for (const button of document.querySelectorAll(`[${attribute}]`))
    button.setAttribute("aria-pressed", isPressed(button.getAttribute(attribute)));
}

player.addEventListener("change", () => press("data-plays", isPlaying));
kept.addEventListener("change", () => press("data-keeps", (id) => kept.has(Number(id))));
