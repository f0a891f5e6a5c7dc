// The lists that slide over any view: the queue, and the kept tracks.

import { apiUrl, posting } from "../api.js";
import { fill, h } from "../dom.js";
import { downloadLink, exportLinks } from "../downloads.js";
import { clock, counted, dotted } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { trackName } from "../identity.js";
import { menu } from "../menu.js";
import { coverButton } from "./buttons.js";
import { kept } from "./kept.js";
import { queue } from "./queue.js";

export function startDrawers() {
  attach("queue", queue, queueContents);
  attach("kept", kept, keptContents);
  kept.addEventListener("change", () => {
    const count = kept.tracks.length > 0 && h("span.count", {}, kept.tracks.length);
    fill(document.getElementById("kept-button"), "Kept", count && " ", count);
  });
}

/** A drawer is drawn only while it is open. */
function attach(id, source, contents) {
  const drawer = document.getElementById(id);
  function draw() {
    const scroll = drawer.querySelector(".rows")?.scrollTop;
    fill(drawer, contents());
    drawer.querySelector(".rows")?.scrollTo(0, scroll);
  }
  drawer.addEventListener("beforetoggle", ({ newState }) => newState === "open" && draw());
  drawer.addEventListener("toggle", () =>
    drawer.querySelector(".current")?.scrollIntoView({ block: "nearest" }),
  );
  source.addEventListener("change", () => drawer.matches(":popover-open") && draw());
}

function queueContents() {
  const rows = queue.items.map((item, index) =>
    entry(
      item,
      index,
      queue,
      () => queue.play(index),
      () => queue.remove(index),
    ),
  );
  rows[queue.index]?.classList.add("current");
  return [
    header("queue", "Queue", rows.length, () => queue.clear()),
    rows.length
      ? h("ol.rows", {}, rows)
      : h("p.muted", {}, "Play or queue tracks from the library."),
  ];
}

function keptContents() {
  const { tracks } = kept;
  const clear = () =>
    confirm(`Forget ${counted(tracks.length, "kept track")}?`) && kept.replace([]);
  const top = header("kept", "Kept", tracks.length, clear);
  const advice = "Audition a search, and press Y to keep the track that is playing.";
  if (!tracks.length) return [top, h("p.muted", {}, advice)];
  const rows = tracks.map((track, index) =>
    entry(
      { track },
      index,
      kept,
      () => queue.start(tracks, index, {}),
      () => kept.toggle(track),
    ),
  );
  const [title, ids] = ["Kept", posting(tracks.map((track) => track.id))];
  const playlist = apiUrl("export", { title, format: "m3u8" });
  const tools = h(
    "div.buttons",
    {},
    downloadLink("a.button.primary", playlist, [icon("download"), "Download playlist"], ids),
    menu("Export", "download", exportLinks({ title }, ids)),
  );
  return [top, tools, h("ol.rows", {}, rows)];
}

function header(id, name, count, clear) {
  return h(
    "header",
    {},
    h("h2", {}, name, " ", count > 0 && h("span.muted", {}, counted(count, "track"))),
    count > 0 && h("button.quiet", { onclick: clear }, "Clear"),
    iconButton("close", "Close", { popovertarget: id, popovertargetaction: "hide" }),
  );
}

function entry(item, index, list, play, remove) {
  const { track } = item;
  const raising = { onclick: () => list.raise(index), disabled: !index };
  return h(
    "li.row",
    {},
    coverButton(`Play ${track.title}`, item, play),
    trackName(track, dotted(track.artist, item.isClip ? "thumbnail" : clock(track.duration))),
    iconButton("up", `Move ${track.title} up`, raising),
    iconButton("close", `Remove ${track.title}`, { onclick: remove }),
  );
}
