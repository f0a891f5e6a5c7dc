// Saving, undoing and redoing corrections, one at a time and in the order in which they were made.

import { posting, request, requestTrack } from "../api.js";
import { notify } from "../dom.js";

// For each track, the `states` that were undone, and how many `corrections` that left it with.
const undone = new Map();

/** `current()` gives the track as shown, and `show(track)` redraws it. */
export function createHistory(current, show) {
  const { id, roles } = current();
  let queue = Promise.resolve();

  /** `send(track, states)` gives the changed track and the states to redo. True if it worked. */
  function enqueue(send) {
    queue = queue.then(() => send(current(), redoable())).then(accept, recover);
    return queue;
  }

  async function accept([track, states]) {
    await handsOff();
    undone.set(id, { states, corrections: track.corrections });
    show({ ...track, roles });
    return true;
  }

  async function recover(error) {
    notify(error.message);
    const latest = error.status === 409 && (await requestTrack(id).catch(() => null));
    show(latest || current());
    return false;
  }

  function redoable() {
    const { states, corrections } = undone.get(id) ?? {};
    return corrections === current().corrections ? states : [];
  }

  function ask(track, options, parameters) {
    const { revision } = track;
    return request(`tracks/${id}/corrections`, { revision, ...parameters }, options);
  }

  function takeBack(parameters) {
    return enqueue(async (track, states) => {
      if (!track.corrections) throw new Error("There is nothing to undo.");
      return [await ask(track, { method: "DELETE" }, parameters), [...states, track.sections]];
    });
  }

  return {
    /** `edit` turns the sections into new ones, or into a promise of them. */
    apply: (edit) =>
      enqueue(async (track) => [await ask(track, posting({ sections: await edit(track.sections) })), []]),
    undo: () => takeBack({}),
    undoAll: () => takeBack({ everything: true }),
    redo: () =>
      enqueue(async (track, states) => {
        if (!states.length) throw new Error("There is nothing to redo.");
        return [await ask(track, posting({ sections: states.at(-1) })), states.slice(0, -1)];
      }),
    canRedo: () => redoable().length > 0,
  };
}

/** Leaving a text box saves it. To redraw then would take away the control being pressed. */
async function handsOff() {
  while (document.querySelector("main :is(button:active, .handle:active, select:open)"))
    await new Promise((resolve) => setTimeout(resolve, 50));
}
