// What tells one track from another, wherever it is shown.

import { apiUrl, searchUrl } from "./api.js";
import { h } from "./dom.js";
import { dotted } from "./format.js";
import { icon } from "./icons.js";
import { exactly } from "./search/query.js";

export function coverUrl(track) {
  return apiUrl(`tracks/${track.id}/cover`);
}

export function cover(track) {
  const onerror = ({ target }) => target.remove();
  const picture = h("img", {
    loading: "lazy",
    fetchpriority: "low",
    alt: "",
    src: coverUrl(track),
    onerror,
  });
  return h("span.cover", {}, icon("note"), picture);
}

/** The title as a link, above a line of details. */
export function trackName(track, details, href = `/tracks/${track.id}`) {
  // Or a name that reads from the right would take the next detail to its left.
  const isolated = (part) => (typeof part === "string" ? h("bdi", {}, part) : part);
  return h(
    "div.name",
    {},
    h("a.title", { href, title: track.path, dir: "auto" }, track.title),
    h("span.muted", {}, details.flat().map(isolated)),
  );
}

export function credits(track) {
  const link = (text, ...terms) =>
    h("a", { href: searchUrl(terms.filter(Boolean).join(" ")), dir: "auto" }, text);
  const artists = track.artist?.split("; ").map((name) => link(name, exactly("artist", name)));
  const owner = track.albumartist && exactly("artist", track.albumartist);
  const album =
    track.album && link(track.album, exactly("album", track.album), owner, "disc+ track+");
  return dotted(artists, album, track.year);
}

export function badges(track) {
  return [
    track.state !== "present" && h("span.badge.warning", {}, track.state),
    track.method === "corrected" && h("span.badge", {}, "corrected"),
  ];
}
