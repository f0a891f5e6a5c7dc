// Finding a passage across the library, and playing each hit.

import { audioUrl, request } from "./api.js";
import { fill, h, sentence } from "./dom.js";
import { clock, counted, exactClock, parseTime, signed } from "./format.js";
import { excerptButtons } from "./player.js";

const INVITATION =
  "Drag over the waveform, or type two times, to hear where else that passage is played, in any key or tempo.";

/** `mark(span)` shows the passage on the timeline. */
export function createThemePanel(track, mark, signal) {
  const [from, to] = ["From", "To"].map((name) =>
    h("input.time", { name, required: true, placeholder: "0:00" }),
  );
  const form = h(
    "form",
    { onsubmit: submit },
    [from, to].map((input) => h("label", {}, input.name, input)),
    h("button", {}, "Find"),
  );
  const status = h("p.muted", { role: "status" }, INVITATION);
  const list = h("ol.rows");
  const element = h(
    "section.card.panel.themes",
    { "aria-label": "Find a passage" },
    h("header", {}, h("h2", {}, "Find a passage")),
    form,
    status,
    list,
  );
  let search = new AbortController();
  signal.addEventListener("abort", () => search.abort());

  function submit(event) {
    event.preventDefault();
    try {
      find({ start: parseTime(from.value), end: parseTime(to.value) });
    } catch (error) {
      complain(error);
    }
  }

  function complain(error) {
    if (error.name !== "AbortError") fill(status, h("span.problem", {}, sentence(error.message)));
  }

  function find(span) {
    search.abort();
    search = new AbortController();
    const times = { from: span.start.toFixed(2), to: span.end.toFixed(2) };
    [from.value, to.value] = [span.start, span.end].map(exactClock);
    history.replaceState(history.state, "", `?${new URLSearchParams(times)}`);
    mark(span);
    fill(list);
    fill(status, "Searching the library…");
    status.scrollIntoView({ block: "nearest" });
    request(`tracks/${track.id}/theme`, times, { signal: search.signal }).then(showHits, complain);
  }

  function showHits({ hits, total }) {
    const playButton = excerptButtons(list, search.signal);
    const cut = total > hits.length ? `; these are the best ${hits.length}` : "";
    fill(
      status,
      total ? `${counted(total, "occurrence")}${cut}` : "No occurrences. Try a longer passage.",
    );
    list.append(...hits.map((hit) => hitRow(hit, playButton)));
  }

  return { element, find };
}

function hitRow(hit, playButton) {
  const { track } = hit;
  const facts = [
    `${clock(hit.start)}–${clock(hit.end)}`,
    hit.section && `${hit.section} ${hit.role}`,
    hit.transposition && `key ${signed(hit.transposition)}`,
    Math.abs(hit.tempo - 1) >= 0.05 && `tempo ×${hit.tempo.toFixed(2)}`,
    track.artist,
  ];
  return h(
    "li.row",
    {},
    playButton(`Play ${track.title} at ${clock(hit.start)}`, audioUrl(track), hit),
    h(
      "div.name",
      {},
      h("a", { href: `/tracks/${track.id}?t=${hit.start}`, dir: "auto" }, track.title),
      h("span.muted", {}, facts.filter(Boolean).join(" · ")),
    ),
    h("span.length.muted", { title: "Score" }, hit.score.toFixed(2)),
  );
}
