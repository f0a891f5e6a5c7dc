// Saving corrections, one at a time and in the order in which they were made.

import { request } from "./api.js";
import { notify } from "./dom.js";

/** `current()` gives the track as shown, and `show(track)` redraws it. */
export function createCorrections(current, show) {
  let queue = Promise.resolve();

  function enqueue(send) {
    queue = queue.then(() => send(current())).then(show, recover);
  }

  async function recover(error) {
    notify(error.message);
    const latest =
      error.status === 409 && (await request(`tracks/${current().id}`).catch(() => null));
    show(latest || current());
  }

  function ask(track, parameters, options) {
    return request(
      `tracks/${track.id}/corrections`,
      { after: track.corrections, ...parameters },
      options,
    );
  }

  return {
    /** `edit` turns the sections into new ones. */
    apply: (edit) =>
      enqueue((track) =>
        ask(
          track,
          {},
          {
            method: "POST",
            headers: { "Content-Type": "application/json" },
            body: JSON.stringify(edit(track.sections)),
          },
        ),
      ),
    undo: () => enqueue((track) => ask(track, {}, { method: "DELETE" })),
    undoAll: () => enqueue((track) => ask(track, { all: "" }, { method: "DELETE" })),
  };
}
