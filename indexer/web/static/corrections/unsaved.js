// The warnings about changes that have not reached the server. Every view shows them.

import { fill, h, sentence } from "../dom.js";
import { counted } from "../format.js";
import { confirmFocusedControl, once } from "./controls.js";
import { histories, resumeSaving, saving } from "./history.js";

/** @typedef {import("./history.js").History} History */

const place = /** @type {HTMLElement} */ (document.getElementById("unsaved"));

/** The histories that have been shown as not saved. @type {Set<History>} */
const late = new Set();

export function watchUnsavedChanges() {
  saving.addEventListener("change", (event) => {
    show(/** @type {CustomEvent<History>} */ (event).detail);
  });
  addEventListener("routing", confirmFocusedControl);
  addEventListener("beforeunload", (event) => {
    confirmFocusedControl();
    for (const history of histories.values()) {
      if (history.hasUnsaved) history.keep(); // another tab may have cleared what was kept
      if (history.hasUnsaved || history.isBusy) event.preventDefault();
    }
  });
  resumeSaving().catch(() => {}); // the view reports that the server does not answer
}

/** @param {History} history */
function show(history) {
  if (history.delay || history.conflicting.length) late.add(history);
  else if (!late.delete(history)) return;
  fill(place, [...late].map(warning));
  // The warning must not cover the box that is being typed in.
  if (history.delay)
    document.querySelector("main input:focus")?.scrollIntoView({ block: "nearest" });
}

/** @param {History} history */
function warning(history) {
  const { saved, unsaved, conflicting, delay } = history;
  const isConflict = conflicting.length > 0;
  const changes = counted((isConflict ? conflicting : unsaved).length, "change");
  const reason = isConflict
    ? "The track was corrected elsewhere, and that version is shown."
    : `${sentence(delay ?? "").replace(/([^.?])$/, "$1.")} The page keeps trying.`;
  /** @type {(text: string, action: () => unknown) => HTMLElement} */
  const button = (text, action) =>
    h("button", { ...once(action), "data-key": `${text} ${saved.id}` }, text);
  return h(
    "div.toast.warning",
    {},
    h(
      "p",
      {},
      h("b", {}, "Not saved: "),
      `${changes} to `,
      h("a", { href: `/tracks/${saved.id}`, dir: "auto" }, saved.title),
      `. ${reason}`,
    ),
    isConflict && button("Replace it with mine", history.saveConflicting),
    button("Discard mine", () => confirm(`Discard your ${changes}?`) && history.discard()),
  );
}
