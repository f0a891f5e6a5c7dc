// One track in the library's table.

import { searchUrl } from "../api.js";
import { h, notify } from "../dom.js";
import { SILENCE, clock, colourClass, describe, percent } from "../format.js";
import { iconButton } from "../icons.js";
import { badges, credits, trackName } from "../identity.js";
import { coverButton, keepButton, previewButton } from "../player/buttons.js";
import { queue } from "../player/queue.js";

export function row(track, play, href) {
  const preview = previewButton(track);
  const [formName] = track.form_names;
  const enqueue = () => {
    queue.add(track);
    notify(`Queued ${track.title}`);
  };
  return h(
    "tr.row",
    { onclick: (event) => event.target.closest("a, button") || preview.click() },
    h("td.art", {}, coverButton(`Play ${track.title}`, { track }, play)),
    h("td.about", {}, trackName(track, [badges(track), credits(track)], href)),
    h("td.structure", {}, strip(track)),
    h(
      "td.form-name",
      { title: track.form_names.join(", ") },
      formName && h("a", { href: searchUrl(`form-name:${formName}`) }, formName),
    ),
    h("td.bpm", {}, track.bpm && Math.round(track.bpm)),
    h("td.key", {}, track.key && [track.key, " ", h("small", { title: "Camelot" }, track.camelot)]),
    h("td.confidence", {}, percent(track.confidence)),
    h("td.length", {}, clock(track.duration)),
    h(
      "td.tools",
      {},
      preview,
      iconButton("enqueue", `Queue ${track.title}`, { onclick: enqueue }),
      keepButton(track),
    ),
  );
}

function strip(track) {
  const block = ({ label, role }, length, title) =>
    h(
      `span.${colourClass(label)}`,
      { title, "data-role": role, style: { flexGrow: length } },
      h("b", {}, label),
    );
  const blocks = track.sections
    .filter((section) => section.label !== SILENCE)
    .map((section) => block(section, section.end - section.start, describe(section)));
  const shown = blocks.length ? blocks : [...track.form].map((label) => block({ label }, 1));
  return h("div.strip", { role: "img", "aria-label": `Form ${track.form}` }, shown);
}
