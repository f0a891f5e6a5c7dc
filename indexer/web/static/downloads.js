// Links that save a file.

import { aboutLibrary, apiUrl, reach } from "./api.js";
import { fill, h, notify } from "./dom.js";

const FORMATS = {
  m3u8: ["Playlist", "M3U8"],
  m3u: ["Playlist for older players", "M3U"],
  rekordbox: ["rekordbox grid and cues", "XML"],
  traktor: ["Traktor grid and cues", "NML"],
  audacity: ["Audacity labels", "TXT"],
  lab: ["Sonic Visualiser labels", "LAB"],
  cue: ["Cue sheet", "CUE"],
  chapters: ["Chapters for FFmpeg", "FFMETADATA"],
  vtt: ["WebVTT cues", "VTT"],
  csv: ["Table of sections", "CSV"],
  jams: ["JAMS annotations", "JAMS"],
  json: ["Whole analysis", "JSON"],
};
const SLOW_MS = 600;

/** The file is fetched first, as a browser gives no reason for a download that fails. */
export function downloadLink(selector, href, children, options) {
  function onclick(event) {
    event.preventDefault();
    const timer = setTimeout(() => notify("Preparing the download…"), SLOW_MS);
    reach(href, options)
      .finally(() => clearTimeout(timer))
      .then(save)
      .catch((error) => notify(error.message));
  }
  return h(selector, { href, download: true, onclick }, children);
}

export function menuLink(href, [name, kind], options) {
  return downloadLink("a", href, [name, h("small", {}, kind)], options);
}

/** A link for each of the server's export formats. */
export function exportLinks(parameters, options) {
  const element = h("div");
  aboutLibrary().then(
    ({ formats }) => {
      const ordered = new Set([...Object.keys(FORMATS), ...formats]);
      const link = (format) =>
        menuLink(apiUrl("export", { ...parameters, format }), FORMATS[format] ?? [format], options);
      fill(element, [...ordered].map(link));
    },
    (error) => fill(element, h("p.problem", {}, error.message)),
  );
  return element;
}

async function save(response) {
  const disposition = response.headers.get("Content-Disposition");
  const [, encoded, plain] = disposition.match(/filename\*=utf-8''(.*)|filename="(.*)"/i);
  const name = plain ?? decodeURIComponent(encoded);
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: name }).click();
  notify(`Downloaded ${name}`);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
