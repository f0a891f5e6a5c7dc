// The library view: one page of the tracks that match a query.

import { request, searchUrl, thumbnailUrl } from "./api.js";
import { fill, h, message } from "./dom.js";
import { SILENCE, clock, colourClass, counted, credits, describe, tempoAndKey } from "./format.js";
import { excerptButtons } from "./player.js";

const FORM_FILTER = /(?:^|\s)form:=(\p{L}+)(?=\s|$)/u;

export async function showLibrary(main, parameters, signal) {
  const query = parameters.get("q") ?? "";
  const page = Math.max(1, parseInt(parameters.get("page"), 10) || 1);
  const { tracks, more, size } = await request("tracks", { q: query, page }, { signal });
  document.title = query ? `${query} · songform` : "songform";
  if (!tracks.length) return fill(main, nothingFound(query, page));

  const heading = h("h1", {}, "Tracks");
  const filters = h("nav.filters", { "aria-label": "Commonest forms" });
  const position = h("span.muted", {}, `Page ${page}`);
  const view = h("div.library", {}, h("div.summary", {}, heading, filters));
  const playButton = excerptButtons(view, signal);
  view.append(
    h(
      "ol.card.rows",
      {},
      tracks.map((track) => row(track, playButton)),
    ),
  );
  if (page > 1 || more) view.append(pager(query, page, more, position));
  fill(main, view);

  // Counting reads every match, so the rows do not wait for it, and can do without it.
  census(query, signal).then(
    ({ total, links }) => {
      heading.textContent = counted(total, "track");
      position.textContent = `Page ${page} of ${Math.ceil(total / size).toLocaleString("en")}`;
      fill(filters, links);
    },
    () => {},
  );
}

async function census(query, signal) {
  const chosen = query.match(FORM_FILTER)?.[1];
  const rest = query.replace(FORM_FILTER, "").trim();
  const count = (q) => request("forms", { q }, { signal });
  const offered = await count(rest);
  const total = chosen
    ? (new Map(offered.forms).get(chosen) ?? (await count(query)).total)
    : offered.total;
  const links = offered.forms.map(([form, tracks]) =>
    h(
      "a.chip",
      {
        href: searchUrl(form === chosen ? rest : `${rest} form:=${form}`.trim()),
        "aria-current": form === chosen && "true",
        "aria-label": `${form}, ${counted(tracks, "track")}`,
      },
      h("b", {}, form),
      tracks.toLocaleString("en"),
    ),
  );
  return { total, links };
}

function row(track, playButton) {
  const button = playButton(`Play the thumbnail of ${track.title}`, thumbnailUrl(track, "chorus"));
  const about = [credits(track), tempoAndKey(track)].filter(Boolean).join(" · ");
  return h(
    "li.row",
    { onclick: (event) => event.target.closest("a, button") || button.click() },
    button,
    h(
      "div.name",
      {},
      h("a", { href: `/tracks/${track.id}`, title: track.path, dir: "auto" }, track.title),
      h("span.muted", {}, badges(track), about),
    ),
    strip(track),
    h("span.length.muted", {}, clock(track.duration)),
  );
}

export function badges(track) {
  return [
    track.state !== "present" && h("span.badge.warning", {}, track.state),
    track.method === "corrected" && h("span.badge", {}, "corrected"),
  ];
}

function strip(track) {
  const blocks = track.sections
    .filter((section) => section.label !== SILENCE)
    .map((section) =>
      h(
        `span.${colourClass(section.label)}`,
        {
          title: describe(section),
          "data-role": section.role,
          style: { flexGrow: section.end - section.start },
        },
        section.label,
      ),
    );
  return h("div.strip", { role: "img", "aria-label": `Form ${track.form}` }, blocks);
}

function pager(query, page, more, position) {
  const link = (text, to, exists) =>
    exists
      ? h("a.button", { href: searchUrl(query, to), "data-key": text }, text)
      : h("button", { disabled: true }, text);
  const links = [link("Previous", page - 1, page > 1), position, link("Next", page + 1, more)];
  return h("nav.pager", { "aria-label": "Pages" }, links);
}

function nothingFound(query, page) {
  if (page > 1)
    return message(
      "There is no such page",
      h("a", { href: searchUrl(query) }, "Go to the first page"),
    );
  if (query) {
    const advice = h("p", {}, "A track must match every term. Help lists what you can search by.");
    return message("No track matches", advice, h("a", { href: "/" }, "Show all tracks"));
  }
  return message(
    "The library is empty",
    h("p", {}, "Index your music, or a few demo pieces, and reload this page."),
    h("pre", {}, "songform scan ~/Music\nsongform demo"),
  );
}
