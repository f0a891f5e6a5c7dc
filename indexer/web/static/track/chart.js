// The form chart, to look at, print or download.

import { apiUrl, reach } from "../api.js";
import { fill, h, problem } from "../dom.js";
import { downloadLink } from "../downloads.js";
import { iconButton } from "../icons.js";

export function showChart(track) {
  // A browser would show a picture again from memory, though the sections have changed.
  const urlOf = (format) =>
    apiUrl(`tracks/${track.id}/plot`, { style: "chart", format, at: Date.now() });
  const printer = h("button.primary", { onclick: () => print(), disabled: true }, "Print");
  const src = urlOf("png");
  const picture = h("img", {
    src,
    alt: `The form chart of ${track.title}`,
    onload: () => (printer.disabled = false),
    onerror: () => reach(src).catch((error) => fill(sheet, problem(error))),
  });
  const sheet = h("div.sheet", {}, picture);
  const links = ["pdf", "svg", "png"].map((format) =>
    downloadLink("a.button", urlOf(format), format.toUpperCase()),
  );
  const close = iconButton("close", "Close", { onclick: () => dialog.close() });
  const dialog = h(
    "dialog.chart",
    { "aria-label": "Form chart", onclose: () => dialog.remove() },
    h("header", {}, h("h2", {}, "Form chart"), links, printer, close),
    sheet,
  );
  document.body.append(dialog);
  dialog.showModal();
}
