// The view that finds a tune: hummed into the microphone, from a recording, or typed as notes.

import { request } from "../api.js";
import { fill, h, problem } from "../dom.js";
import { clock } from "../format.js";
import { icon } from "../icons.js";
import { player } from "../player/player.js";
import { createResults, hitRow } from "./hits.js";
import { asWav, record } from "./recorder.js";

const MOST_SECONDS = 20;
const NEAREST = 12;
const INVITATION = "Hum, sing or whistle about ten seconds of a tune, in any key.";

let lastAnswer = null; // so that Back returns to it

export function humView(_parameters, signal) {
  const results = createResults("", signal);
  const searchFor = (recording) =>
    results.run(async (options) => {
      const body = await asWav(await recording);
      return request("theme", { nearest: NEAREST }, { ...options, method: "POST", body });
    }, describe);
  const { elements, toggle } = microphone(searchFor, results.say, signal);
  if (lastAnswer) results.run(() => lastAnswer, describe);
  const element = h(
    "div.hum",
    {},
    h(
      "section.card.stage",
      {},
      h("h1", {}, "Find a tune"),
      elements,
      otherWays(searchFor, results),
    ),
    h("section.card.panel", { "aria-label": "Matches" }, results.elements),
  );
  return { element, title: "Find a tune", keys: { r: toggle } };
}

function microphone(searchFor, say, signal) {
  const attributes = { onclick: toggle, "aria-label": "Record", "aria-pressed": "false" };
  const button = h("button.round.primary.record", attributes, icon("microphone"), icon("stop"));
  const advice = h("p.muted", {}, INVITATION);
  let [recorder, timer] = [null, 0];

  async function toggle() {
    if (recorder) return searchFor(stop());
    if (button.disabled) return;
    player.pause();
    say();
    button.disabled = true;
    recorder = await record().catch((error) => say(problem(error)));
    button.disabled = false;
    if (!recorder) return;
    if (signal.aborted) return stop();
    const began = performance.now();
    button.ariaPressed = "true";
    timer = setInterval(() => showProgress((performance.now() - began) / 1000), 100);
  }

  function showProgress(seconds) {
    button.style.setProperty("--level", recorder.level());
    fill(advice, `Listening… ${clock(Math.floor(seconds))}. Press again to search.`);
    if (seconds >= MOST_SECONDS) toggle();
  }

  function stop() {
    const recording = recorder.stop();
    recorder = null;
    clearInterval(timer);
    button.ariaPressed = "false";
    fill(advice, INVITATION);
    return recording;
  }

  signal.addEventListener("abort", () => recorder && stop());
  return { elements: [button, advice], toggle };
}

function otherWays(searchFor, results) {
  const notes = h("input", {
    required: true,
    "aria-label": "Notes",
    placeholder: "Or type notes: G G G Eb:4",
  });
  const file = h("input", { type: "file", accept: "audio/*", hidden: true, onchange: choose });

  function choose() {
    if (file.files.length) searchFor(file.files[0]);
    file.value = "";
  }

  function onsubmit(event) {
    event.preventDefault();
    const asked = { notes: notes.value, nearest: NEAREST };
    results.run((options) => request("theme", asked, options), describe);
  }

  const chooser = h(
    "button",
    { type: "button", onclick: () => file.click() },
    "Choose a recording",
  );
  return h("form", { onsubmit }, notes, h("button", {}, "Find"), chooser, file);
}

function describe(answer) {
  const { hits } = (lastAnswer = answer);
  if (!hits.length) return ["Nothing is like it. Try a longer stretch of the tune.", []];
  const isSure = hits.some((hit) => hit.confident);
  const words = isSure
    ? "The best matches first."
    : "Nothing matches closely. These are the nearest.";
  return [words, hits.map(hitRow)];
}
