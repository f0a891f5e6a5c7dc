// A track's own themes with the places where they recur, and its other versions.

import { request } from "../api.js";
import { h } from "../dom.js";
import { clock, counted, dotted, percent } from "../format.js";
import { trackName } from "../identity.js";
import { coverButton } from "../player/buttons.js";
import { MOST_HITS, createResults, differences, hitRow, score } from "./hits.js";

/** `mark(span)` shows a theme on the timeline. */
export function createThemeList(track, mark, signal) {
  const describe = ({ themes }) => [
    themes.length
      ? `${counted(themes.length, "theme")}, the most important first`
      : "No passage of this track recurs.",
    themes.map((theme, index) => themeRow(theme, index, track, mark)),
  ];
  return listOnDemand(`tracks/${track.id}/themes`, describe, signal);
}

export function createVersionList(track, signal) {
  const describe = ({ versions }) => [
    versions.length
      ? counted(versions.length, "other version")
      : "The library has no other version of this track.",
    versions.map(versionRow),
  ];
  return listOnDemand(`tracks/${track.id}/versions`, describe, signal);
}

function listOnDemand(path, describe, signal) {
  const results = createResults("", signal);
  let answer;
  function ask() {
    answer ??= request(path, { limit: MOST_HITS }, { signal });
    answer.catch(() => (answer = null));
    return answer;
  }
  return { element: h("div", {}, results.elements), open: () => results.run(ask, describe) };
}

function themeRow(theme, index, track, mark) {
  const here = theme.occurrences.filter((hit) => hit.track.id === track.id).length;
  const facts = dotted(
    theme.section && `${theme.section} ${theme.role}`,
    `${clock(theme.start)}–${clock(theme.end)}`,
    `${here} here`,
    theme.occurrences.length > here && `${theme.occurrences.length - here} elsewhere`,
  );
  const onclick = () => mark({ start: theme.start, end: theme.end });
  const summary = h(
    "summary",
    { onclick },
    h("b", {}, `Theme ${index + 1}`),
    " ",
    h("span.muted", {}, facts),
  );
  const rows = theme.occurrences.slice(0, MOST_HITS).map(hitRow);
  return h(
    "li.theme",
    {},
    h("details", { open: !index }, summary, h("ol", {}, rows)),
  );
}

function versionRow(version) {
  const { track } = version;
  const likeness = version.duplicate
    ? "the same audio"
    : [`${percent(version.coverage)} shared`, ...differences(version)];
  return h(
    "li.row",
    {},
    coverButton(`Play ${track.title}`, { track }),
    trackName(track, dotted(likeness, track.artist, track.album)),
    score(version),
  );
}
