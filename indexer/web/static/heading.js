// The top of the track view: what the track is, and what can be taken from it.

import { reach, searchUrl, thumbnailUrl } from "./api.js";
import { h, icon, notify } from "./dom.js";
import { counted, credits, tempoAndKey } from "./format.js";
import { badges } from "./library.js";

export function heading(track) {
  const isCorrected = track.method === "corrected";
  const source = `${Math.round(100 * track.confidence)}% confidence, by ${track.method}`;
  const sameForm = { href: searchUrl(`form:=${track.form}`), title: "Tracks with this form" };
  const music = musicalFacts(track);
  return [
    h(
      "div.identity",
      {},
      h("h1", { title: track.path, dir: "auto" }, track.title),
      h("p.muted", {}, credits(track)),
      h(
        "p",
        {},
        track.form && h("a.form", sameForm, track.form),
        badges(track),
        !isCorrected && h("span.muted", {}, source),
      ),
      music && h("p.muted.music", {}, music),
    ),
    h(
      "div.buttons",
      {},
      h("a.button", { href: searchUrl(`like:id:${track.id}`) }, "Similar tracks"),
      downloadLink(track, "chorus", "Chorus clip"),
      downloadLink(track, "summary", "Summary clip"),
    ),
  ];
}

function musicalFacts(track) {
  const bars = track.sections.reduce((total, section) => total + (section.bars ?? 0), 0);
  return [
    track.form_names.join(", "),
    tempoAndKey(track),
    track.meter && `${track.meter} beats a bar`,
    bars && counted(bars, "bar"),
  ]
    .filter(Boolean)
    .join(" · ");
}

function downloadLink(track, style, text) {
  const href = thumbnailUrl(track, style);
  // A browser gives no reason for a download that fails.
  const onclick = () =>
    reach(href, { headers: { Range: "bytes=0-0" } }).catch((error) => notify(error.message));
  return h("a.button", { href, download: true, onclick }, icon("download"), text);
}
