// The heads of the library's columns. Each sorts by writing its term into the query.

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { sortOf, termsOf, without } from "../search/query.js";

const COLUMNS = {
  about: { title: "Title", artist: "Artist", album: "Album", year: "Year" },
  structure: { form: "Form" },
  "form-name": { "form-name": "Form name" },
  bpm: { bpm: "BPM" },
  key: { key: "Key" },
  confidence: { confidence: "Confidence" },
  length: { length: "Length" },
};
// These come before any sort, so they make way for one.
const RANKING = /^(like:|(form|phrases):~)/i;

/** `query` is as the user has it, and `asked` as the view has sent it. */
export function columnHeads(query, asked, fields, urlOf) {
  const sort = termsOf(asked)
    .map((term) => sortOf(term, fields))
    .find(Boolean);
  const unsorted = without(query, (term) => sortOf(term, fields) || RANKING.test(term));

  function link([field, text]) {
    const sign = sort?.field === field ? sort.sign : null;
    const href = urlOf(`${unsorted} ${field}${sign === "+" ? "-" : "+"}`.trim());
    const attributes = { href, "data-key": `sort-${field}`, "aria-current": sign && "true" };
    return h("a", attributes, text, sign && icon(sign === "+" ? "up" : "down"));
  }

  const heads = Object.entries(COLUMNS).map(([name, sorts]) => {
    const order = sort?.field in sorts && (sort.sign === "+" ? "ascending" : "descending");
    return h(`th.${name}`, { scope: "col", "aria-sort": order }, Object.entries(sorts).map(link));
  });
  return h("thead", {}, h("tr", {}, h("td.art"), heads, h("td.tools")));
}
