// How many tracks match, and the chips that filter them by their commonest forms.

import { request } from "../api.js";
import { h } from "../dom.js";
import { counted } from "../format.js";
import { narrowed, termsOf, without } from "../search/query.js";

const FORM_FILTER = /^form:=(\p{Lu}+)$/u;

/** `asked(query)` is what the view sends for a query, and `urlOf(query)` is where it shows one. */
export async function census(query, asked, urlOf, signal) {
  const chosen = chosenForm(query);
  const rest = without(query, (term) => term === `form:=${chosen}`);
  const count = (text) => request("forms", { q: asked(text) }, { signal });
  const offered = await count(chosen ? rest : query);
  const total = chosen
    ? (offered.forms[chosen] ?? (await count(query)).total)
    : offered.total;
  const chips = Object.entries(offered.forms).map(([form, tracks]) =>
    h(
      "a.chip",
      {
        href: urlOf(form === chosen ? rest : narrowed(rest, `form:=${form}`)),
        "aria-current": form === chosen && "true",
        "aria-label": `${form}, ${counted(tracks, "track")}`,
      },
      h("b", {}, form),
      tracks.toLocaleString("en"),
    ),
  );
  return { total, chips };
}

/** The form that a chip has added to each side of every comma, if any. */
function chosenForm(query) {
  const terms = termsOf(query);
  const term = terms.findLast((each) => FORM_FILTER.test(each));
  const times = (wanted) => terms.filter((each) => each === wanted).length;
  const rest = without(query, (each) => each === term);
  const leavesEmptySide = /^,( |$)| , ,| ,$/.test(rest);
  return times(term) > times(",") && !leavesEmptySide ? term.match(FORM_FILTER)[1] : undefined;
}
