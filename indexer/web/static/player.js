// Playing audio. Only one player sounds at a time.

import { reach } from "./api.js";
import { h, icon, notify } from "./dom.js";

/** An audio element in `parent`, which falls silent when the view's `signal` aborts. */
export function createAudio(parent, signal) {
  const audio = h("audio", { preload: "none" });
  audio.addEventListener("play", () => {
    for (const other of document.querySelectorAll("audio")) if (other !== audio) other.pause();
  });
  audio.addEventListener("error", () => explainFailure(audio), { signal });
  signal.addEventListener("abort", () => {
    audio.removeAttribute("src");
    audio.load();
  });
  parent.append(audio);
  return audio;
}

export function play(audio, time) {
  if (audio.error) audio.load();
  if (time !== undefined) audio.currentTime = time;
  audio.play().catch(() => {}); // it was interrupted, or the error event tells why
}

/** Makes buttons that each play or stop an excerpt, through one audio element. */
export function excerptButtons(parent, signal) {
  const audio = createAudio(parent, signal);
  let current = null;

  function stop() {
    audio.pause();
    current?.button.setAttribute("aria-pressed", "false");
    current = null;
  }

  function toggle(button, url, span) {
    const wasPlaying = current?.button === button;
    stop();
    if (wasPlaying) return;
    current = { button, end: span?.end ?? Infinity };
    button.setAttribute("aria-pressed", "true");
    if (audio.getAttribute("src") !== url) audio.src = url;
    play(audio, span?.start ?? 0);
  }

  audio.addEventListener("pause", () => audio.paused && stop());
  audio.addEventListener("error", stop);
  audio.addEventListener("timeupdate", () => audio.currentTime >= current?.end && stop());

  return (label, url, span) => {
    const attributes = { "aria-label": label, "aria-pressed": "false", title: label };
    const button = h("button.round", attributes, icon("play"), icon("pause"));
    button.addEventListener("click", () => toggle(button, url, span));
    return button;
  };
}

/** An audio element does not tell what the server said, so ask again. */
async function explainFailure(audio) {
  audio.pause();
  try {
    await reach(audio.src, { headers: { Range: "bytes=0-0" } });
    notify("This browser could not play the audio.");
  } catch (error) {
    notify(error.message);
  }
}
