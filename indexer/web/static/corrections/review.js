// Going through the least certain tracks, one after another.

import { requestPage, searchUrl } from "../api.js";
import { fill, h, notify } from "../dom.js";
import { iconButton } from "../icons.js";
import { go } from "../router.js";
import { narrowed } from "../search/query.js";
import { once } from "./controls.js";
import { saving } from "./history.js";

const passed = new Set();

// Takes back the last "It is right", for as long as that is the last thing that the user did.
let undoConfirmation = null;

/**
 * Those of a query's matches that can be heard and whose sections the user has not set. A track
 * with only its time or key corrected keeps the analysis's confidence, which is less than 1.
 */
export function reviewQuery(query) {
  const unreviewed = ["^method:corrected", "^confidence:1"];
  const sides = unreviewed.map((term) => narrowed(query, `${term} state:present`));
  return `${sides.join(" , ")} confidence+`;
}

/** These come before the keys of the view. */
export function reviewKeys() {
  return undoConfirmation && { "ctrl+z": undoConfirmation };
}

export function reviewUrl(track, query) {
  return `/tracks/${track.id}?${new URLSearchParams({ review: query })}`;
}

/** To confirm a track is to store its sections as a correction. */
export function reviewBar(track, query, history) {
  const list = searchUrl(query, 1, "/review");

  async function next() {
    passed.add(track.id);
    try {
      const following = await firstUnseen(query);
      if (!following) passed.clear();
      await go(following ? reviewUrl(following, query) : list);
    } catch (error) {
      notify(error.message);
    }
  }

  async function confirmIt() {
    if (!(await history.apply((sections) => sections))) return;
    await next();
    offerUndo(track, async () => {
      if (!(await history.undo())) return;
      passed.delete(track.id);
      await go(reviewUrl(track, query));
      notify(`${track.title} is no longer marked as right.`);
    });
  }

  const isReviewed = track.corrected.includes("sections");
  const tools = isReviewed
    ? h("button.primary", { ...once(next), "data-key": "review-next" }, "Next to review")
    : [
        h("button", { ...once(next), "data-key": "review-next" }, "Skip"),
        h("button.primary", { ...once(confirmIt), "data-key": "review-confirm" }, "It is right"),
      ];
  const verdict = isReviewed ? "Your sections are saved." : "Are these sections right?";
  const advice = history.unsaved.length ? "Your changes are not saved yet." : verdict;
  return h(
    "div.review",
    {},
    h("p", {}, h("a", { href: list }, "Review"), " · ", advice),
    h("div.buttons", {}, tools),
  );
}

/** The offer stands until the user corrects something else or goes to another view. */
function offerUndo(track, undo) {
  const place = document.getElementById("confirmed");
  const offer = new AbortController();
  function withdraw() {
    offer.abort();
    undoConfirmation = null;
    fill(place);
  }
  undoConfirmation = () => {
    withdraw();
    undo();
  };
  notify(""); // an earlier notice may say the opposite
  addEventListener("routing", withdraw, { signal: offer.signal });
  saving.addEventListener("change", withdraw, { signal: offer.signal });
  const name = { "aria-label": "Undo “It is right”", title: "Ctrl+Z" };
  fill(
    place,
    h(
      "div.toast",
      {},
      h("p", {}, h("bdi", {}, track.title), " is marked as right."),
      h("button", { ...name, onclick: undoConfirmation }, "Undo"),
      iconButton("close", "Dismiss", { onclick: withdraw }),
    ),
  );
}

async function firstUnseen(query) {
  for (let page = 1; ; page++) {
    const { tracks, more } = await requestPage(reviewQuery(query), page);
    const unseen = tracks.find(({ id }) => !passed.has(id));
    if (unseen || !more) return unseen;
  }
}
