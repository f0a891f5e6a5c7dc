// Finding a passage of the track across the library.

import { request, timesOf } from "../api.js";
import { h, problem } from "../dom.js";
import { counted, exactClock, parseTime } from "../format.js";
import { MOST_HITS, createResults, hitRow } from "./hits.js";

const INVITATION =
  "Select a passage and press Find, or type two times, to hear where else it is played, in any key or tempo.";

/** `mark(span)` shows the passage on the timeline. */
export function createPassageSearch(track, mark, signal) {
  const [from, to] = ["From", "To"].map((name) =>
    h("input.time", { name, required: true, placeholder: "0:00" }),
  );
  const form = h(
    "form",
    { onsubmit: submit },
    [from, to].map((input) => h("label", {}, input.name, input)),
    h("button", {}, "Find"),
  );
  const results = createResults(INVITATION, signal);

  function submit(event) {
    event.preventDefault();
    try {
      find({ start: parseTime(from.value), end: parseTime(to.value) });
    } catch (error) {
      results.say(problem(error));
    }
  }

  function find({ start, end }) {
    const [times, url] = [timesOf({ start, end }), new URL(location)];
    [from.value, to.value] = [start, end].map(exactClock);
    url.searchParams.set("from", times.start);
    url.searchParams.set("to", times.end);
    history.replaceState(history.state, "", url);
    mark(
      start < end && start < track.duration ? { start, end: Math.min(end, track.duration) } : null,
    );
    const asked = { ...times, limit: MOST_HITS };
    results.run((options) => request(`tracks/${track.id}/theme`, asked, options), describe);
    results.elements[0].scrollIntoView({ block: "nearest" });
  }

  return { element: h("div", {}, form, results.elements), find };
}

function describe({ hits, total }) {
  const cut = total > hits.length ? `; these are the best ${hits.length}` : "";
  const words = total
    ? counted(total, "occurrence") + cut
    : "No occurrences. Try a longer passage.";
  return [words, hits.map(hitRow)];
}
