// The library view: one page of the tracks that match a query. The review list is one too.

import { PAGE_SIZE, aboutLibrary, requestPage, searchUrl } from "../api.js";
import { reviewQuery, reviewUrl } from "../corrections/review.js";
import { h, message, sentence } from "../dom.js";
import { exportLinks } from "../downloads.js";
import { counted } from "../format.js";
import { icon } from "../icons.js";
import { menu } from "../menu.js";
import { queue } from "../player/queue.js";
import { census } from "./census.js";
import { columnHeads } from "./columns.js";
import { row } from "./row.js";

const COUNT_AFTER_MS = 250;

export function libraryView(parameters, signal) {
  const kind = { path: "/", noun: "track", asked: (query) => query, empty: emptyLibrary };
  return listView(kind, parameters, signal);
}

export function reviewView(parameters, signal) {
  const kind = {
    path: "/review",
    noun: "unreviewed track",
    asked: reviewQuery,
    linkTo: reviewUrl,
    empty: () => message("There is nothing to review", h("a", { href: "/" }, "Show all tracks")),
    about: "The least certain come first. Correct a track, or confirm it, and it leaves this list.",
  };
  return listView(kind, parameters, signal);
}

async function listView(kind, parameters, signal) {
  const query = parameters.get("q") ?? "";
  const page = Math.max(1, parseInt(parameters.get("page"), 10) || 1);
  const q = kind.asked(query);
  const [found, { fields }] = await Promise.all([
    requestPage(q, page, { signal }),
    aboutLibrary(),
  ]);
  const urlOf = (text, number) => searchUrl(text, number, kind.path);
  const title = query || (kind.about && "Review");
  if (!found.tracks.length) {
    const element = query || page > 1 ? nothingFound(found, page, urlOf(query)) : kind.empty();
    return { element, title };
  }

  const playFrom = (index, how) =>
    queue.start(found.tracks, index, how, laterPages(q, page, found));
  const audition = () => playFrom(0, { isClip: true });
  const linkTo = (track) => kind.linkTo?.(track, query);
  const heading = h("h1", {}, "Tracks");
  const filters = h("nav.filters", { "aria-label": "Commonest forms" });
  const position = h("span.muted", {}, `Page ${page}`);
  const tools = kind.about
    ? h("a.button.primary", { href: linkTo(found.tracks[0]) }, "Start reviewing")
    : listTools(q, () => playFrom(0, {}), audition);
  const rows = found.tracks.map((track, i) => row(track, () => playFrom(i, {}), linkTo(track)));
  const element = h(
    "div.library",
    {},
    h("div.summary", {}, heading, h("div.buttons", {}, tools)),
    kind.about && h("p.muted", {}, kind.about),
    filters,
    h(
      "div.card",
      {},
      h("table.tracks", {}, columnHeads(query, q, fields, urlOf), h("tbody", {}, rows)),
    ),
    (page > 1 || found.more) && pager((number) => urlOf(query, number), page, found.more, position),
  );

  function showCounts({ total, chips }) {
    heading.textContent = counted(total, kind.noun);
    position.textContent = `Page ${page} of ${Math.ceil(total / PAGE_SIZE).toLocaleString("en")}`;
    filters.append(...chips);
  }

  // Counting reads every match, so the rows do not wait for it, and nor does the next letter typed.
  const count = () => census(query, kind.asked, urlOf, signal).then(showCounts, () => {});
  const shown = () => setTimeout(count, history.state?.isPreview ? COUNT_AFTER_MS : 0);
  return { element, title, shown, keys: { a: audition } };
}

/** Gives the tracks of one more page at each call, and none at the end. */
function laterPages(q, page, { more }) {
  return async () => {
    if (!more) return [];
    const found = await requestPage(q, page + 1);
    [page, more] = [page + 1, found.more];
    return found.tracks;
  };
}

function listTools(q, playAll, audition) {
  const about = "Play the chorus of each track in turn (A)";
  return [
    h("button.primary", { onclick: playAll }, icon("play"), "Play all"),
    h("button", { onclick: audition, title: about }, icon("clip"), "Audition"),
    menu("Export", "download", exportLinks({ q })),
  ];
}

function pager(urlOf, page, more, position) {
  const link = (text, to, exists) =>
    exists
      ? h("a.button", { href: urlOf(to), "data-key": text }, text)
      : h("button", { disabled: true }, text);
  const links = [link("Previous", page - 1, page > 1), position, link("Next", page + 1, more)];
  return h("nav.pager", { "aria-label": "Pages" }, links);
}

function nothingFound({ hint }, page, firstPage) {
  if (page > 1)
    return message("There is no such page", h("a", { href: firstPage }, "Go to the first page"));
  const advice =
    sentence(hint ?? "") || "A track must match every term. Help lists what you can search by.";
  return message("No track matches", h("p", {}, advice), h("a", { href: "/" }, "Show all tracks"));
}

function emptyLibrary() {
  return message(
    "The library is empty",
    h("p", {}, "Index your music, or a few demo pieces, and reload this page."),
    h("pre", {}, "songform scan ~/Music\nsongform demo"),
  );
}
