// The top of the track view: what the track is, and what can be taken from it.

import { apiUrl, searchUrl } from "../api.js";
import { h } from "../dom.js";
import { exportLinks, menuLink } from "../downloads.js";
import { counted, dotted, percent, tempoAndKey } from "../format.js";
import { icon } from "../icons.js";
import { badges, cover, credits } from "../identity.js";
import { menu } from "../menu.js";
import { keepButton } from "../player/buttons.js";
import { showChart } from "./chart.js";

const CONFIDENCE = "How sure the analysis is of its sections, on the whole";

export function heading(track) {
  const hasOwnSections = track.corrected.includes("sections");
  const method = track.method === "corrected" ? "" : `, by ${track.method}`;
  const source = `${percent(track.confidence)} confidence${method}`;
  const sameForm = { href: searchUrl(`form:=${track.form}`), title: "Tracks with this form" };
  return [
    cover(track),
    h(
      "div.identity",
      {},
      h("h1", { title: track.path, dir: "auto" }, track.title),
      h("p.muted.credits", {}, credits(track)),
      h(
        "p",
        {},
        track.form && h("a.form", sameForm, track.form),
        badges(track),
        !hasOwnSections && h("span.muted", { title: CONFIDENCE }, source),
      ),
      h("p.muted.music", {}, musicalFacts(track)),
    ),
    h(
      "div.buttons",
      {},
      keepButton(track),
      h("a.button", { href: searchUrl(`like:id:${track.id}`) }, "Similar tracks"),
      h("button", { onclick: () => showChart(track) }, icon("chart"), "Form chart"),
      downloadMenu(track),
    ),
  ];
}

function musicalFacts(track) {
  const bars = track.sections.reduce((total, section) => total + (section.bars ?? 0), 0);
  const facts = [
    track.form_names.join(", "),
    tempoAndKey(track),
    track.meter && `${track.meter} beats a bar`,
    bars && counted(bars, "bar"),
  ];
  return dotted(facts.map((fact) => fact && h("span", {}, fact)));
}

function downloadMenu(track) {
  const link = (route, parameters, ...label) =>
    menuLink(apiUrl(`tracks/${track.id}/${route}`, parameters), label);
  return menu(
    "Download",
    "download",
    link("thumbnail", { style: "chorus" }, "Chorus clip", "MP3"),
    link("thumbnail", { style: "summary" }, "Summary clip", "MP3"),
    link("thumbnail", { style: "full" }, "Whole track with chapters"),
    h("hr"),
    link("plot", { style: "chart", format: "pdf" }, "Form chart", "PDF"),
    link("plot", { style: "matrix", format: "png" }, "Self-similarity plot", "PNG"),
    h("hr"),
    exportLinks({ q: `id:${track.id}`, title: track.title }),
  );
}
