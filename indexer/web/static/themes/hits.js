// Where a passage or a tune was found, with a button to play each place.

import { fill, h, problem } from "../dom.js";
import { clock, dotted, signed } from "../format.js";
import { trackName } from "../identity.js";
import { coverButton } from "../player/buttons.js";

export const MOST_HITS = 200;

/** A status line above a list. `run(ask, describe)` fills both, and drops any earlier search. */
export function createResults(invitation, signal) {
  const status = h("p.muted", { role: "status" }, invitation);
  const list = h("ol.rows");
  let search = new AbortController();
  signal.addEventListener("abort", () => search.abort());

  function say(...words) {
    search.abort();
    fill(list);
    fill(status, words);
  }

  /** `ask(options)` makes the request, and `describe(answer)` gives the status and the rows. */
  async function run(ask, describe) {
    say("Searching the library…");
    search = new AbortController();
    status.ariaBusy = "true";
    try {
      const [words, rows] = describe(await ask({ signal: search.signal }));
      fill(status, words);
      fill(list, rows);
    } catch (error) {
      if (error.name === "AbortError") return;
      fill(status, problem(error));
    }
    status.ariaBusy = null;
  }

  return { elements: [status, list], run, say };
}

export function hitRow(hit) {
  const { track, start, end } = hit;
  const facts = dotted(
    `${clock(start)}–${clock(end)}`,
    hit.section && `${hit.section} ${hit.role}`,
    differences(hit),
    track.artist,
  );
  return h(
    hit.confident === false ? "li.row.doubtful" : "li.row",
    {},
    coverButton(`Play ${track.title} at ${clock(start)}`, { track, span: { start, end } }),
    trackName(track, facts, `/tracks/${track.id}?t=${start}`),
    score(hit),
  );
}

export function differences({ transposition, tempo }) {
  return [
    transposition && `key ${signed(transposition)}`,
    Math.abs(tempo - 1) >= 0.05 && `tempo ×${tempo.toFixed(2)}`,
  ];
}

export function score(hit) {
  return h("span.score.muted", { title: "Score" }, hit.score.toFixed(2));
}
