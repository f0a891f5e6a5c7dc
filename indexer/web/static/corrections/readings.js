// The other forms that the analysis thought possible. A click takes one, as a correction.

import { request } from "../api.js";
import { h, notify } from "../dom.js";
import { percent } from "../format.js";
import { once } from "./controls.js";
import { limited } from "./history.js";

export function readings(track, correct) {
  if (!track.readings.length) return null;

  async function take(form) {
    const isTaken = await correct(() => request(`tracks/${track.id}/reading`, { form }, limited()));
    if (isTaken) notify(`The form is now ${form}. Undo (Ctrl+Z) takes that back.`);
  }

  const chips = track.readings.map(({ form, probability }) =>
    h(
      "button.chip",
      {
        ...once(() => form === track.form || take(form)),
        "aria-pressed": String(form === track.form),
        "aria-label": `Read as ${form}`,
        "data-key": `reading-${form}`,
        title: `Read as ${form}`,
      },
      h("b", {}, form),
      probability !== null && percent(probability),
    ),
  );
  return h(
    "div.readings",
    { role: "group", "aria-label": "Readings" },
    h("h3", {}, "Readings, by the chance that each is exactly right"),
    chips,
  );
}
