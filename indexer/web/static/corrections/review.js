// Going through the least certain tracks, one after another.

import { requestPage, searchUrl } from "../api.js";
import { h, notify } from "../dom.js";
import { go } from "../router.js";
import { narrowed } from "../search/query.js";

const passed = new Set();

/** Those of a query's matches that can be heard and have not been corrected. */
export function reviewQuery(query) {
  return `${narrowed(query, "^method:corrected state:present")} confidence+`;
}

export function reviewUrl(track, query) {
  return `/tracks/${track.id}?${new URLSearchParams({ review: query })}`;
}

/** To confirm a track is to store its sections as a correction. */
export function reviewBar(track, query, correct) {
  const list = searchUrl(query, 1, "/review");

  async function next() {
    passed.add(track.id);
    try {
      const following = await firstUnseen(query);
      if (!following) passed.clear();
      go(following ? reviewUrl(following, query) : list);
    } catch (error) {
      notify(error.message);
    }
  }

  const confirmIt = async () => (await correct((sections) => sections)) && next();
  const tools = track.corrections
    ? h("button.primary", { onclick: next, "data-key": "review-next" }, "Next to review")
    : [
        h("button", { onclick: next, "data-key": "review-next" }, "Skip"),
        h("button.primary", { onclick: confirmIt, "data-key": "review-confirm" }, "It is right"),
      ];
  const advice = track.corrections ? "Your sections are saved." : "Are these sections right?";
  return h(
    "div.review",
    {},
    h("p", {}, h("a", { href: list }, "Review"), " · ", advice),
    h("div.buttons", {}, tools),
  );
}

async function firstUnseen(query) {
  for (let page = 1; ; page++) {
    const { tracks, more } = await requestPage(reviewQuery(query), page);
    const unseen = tracks.find(({ id }) => !passed.has(id));
    if (unseen || !more) return unseen;
  }
}
