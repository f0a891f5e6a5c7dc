// Saving, undoing and redoing corrections, one at a time and in the order in which they were made.
//
// A change is the body of `POST /tracks/{id}/corrections`. It holds values, never "half" or
// "double", so it is safe to send again when no answer came.

import { aboutLibrary, posting, request, requestTrack } from "../api.js";
import { notify } from "../dom.js";
import { recall, remember } from "../storage.js";
import { withLettersAfterSilence } from "./edits.js";

const SLOW_MS = 3000;
const TIMEOUT_MS = 10_000;
const RETRY_MS = 2000;
const CONFLICT = 409;
const INVALID = [400, 413, 422];

/** The history of each track, by its id. They outlive the views, so that saving goes on. */
export const histories = new Map();
/** Its event "change" has the history that changed as its `detail`. */
export const saving = new EventTarget();

// Track ids belong to one library, and another may later be served at the same address.
let storageName;

/** Takes up the changes that an earlier visit left unsaved. Only the first call does anything. */
export async function resumeSaving() {
  const { key } = await aboutLibrary();
  if (storageName) return;
  storageName = `unsaved ${key}`;
  for (const kept of Object.values(recall(storageName, {}))) new History(kept).resume();
}

export async function openHistory(id, signal) {
  await resumeSaving();
  const before = histories.get(id)?.saved;
  const track = await requestTrack(id, { signal });
  const history = histories.get(id) ?? new History({ saved: track });
  // Unsaved changes keep the revision that they were made on, and a save may have overtaken this.
  if (history.saved === before && !history.unsaved.length) history.saved = track;
  return history;
}

export class History {
  /** Why the `unsaved` changes are late, or null while they are not. */
  delay = null;
  saved;
  unsaved;
  /** Changes that were refused because of a correction elsewhere. They await the user's choice. */
  conflicting;
  #steps = Promise.resolve(true);
  #stepsLeft = 0;
  #isSending = false;
  #settle = () => {};

  constructor({ saved, unsaved = [], conflicting = [] }) {
    [this.saved, this.unsaved, this.conflicting] = [saved, unsaved, conflicting];
    histories.set(saved.id, this);
  }

  resume() {
    this.#report("The page was closed before songform answered.");
    this.#announce();
    this.#send();
  }

  /** Leaves what is not saved in the browser's storage, for `resumeSaving`. */
  keep() {
    const { saved, unsaved, conflicting } = this;
    const kept = this.hasUnsaved ? { saved, unsaved, conflicting } : undefined;
    remember(storageName, { ...recall(storageName, {}), [saved.id]: kept });
  }

  /** The track with its unsaved changes. */
  get track() {
    const track = Object.assign({}, this.saved, ...this.unsaved);
    const removed = this.unsaved.flatMap((change) => change.remove_form_names ?? []);
    return { ...track, form_names: track.form_names.filter((name) => !removed.includes(name)) };
  }

  get hasUnsaved() {
    return this.unsaved.length > 0 || this.conflicting.length > 0;
  }

  get isBusy() {
    return this.#stepsLeft > 0;
  }

  /** `changeOf(track)` gives a change, or a promise of one. Resolves to whether it was saved. */
  change = (changeOf) =>
    this.#enqueue(async () => {
      this.unsaved.push(await changeOf(this.track));
      this.#announce();
      if (this.delay) return false;
      const settled = new Promise((resolve) => (this.#settle = resolve));
      this.#send();
      return settled;
    });

  /** `edit` turns the sections into new ones, or into a promise of them. */
  apply = (edit) => this.change(async ({ sections }) => ({ sections: await edit(sections) }));

  undo = () => this.#move("undo", "corrections", "DELETE");
  undoAll = () => this.#move("undo", "corrections", "DELETE", { everything: true });
  redo = () => this.#move("redo", "redo", "POST");

  /** They become one step, so that one undo brings back what was done elsewhere. */
  saveConflicting = () => this.change(() => this.conflicting.splice(0).reduce(combined));

  discard = () => {
    if (this.conflicting.length) this.conflicting = [];
    else [this.unsaved, this.delay] = [[], null];
    this.#announce();
  };

  #enqueue(step) {
    this.#stepsLeft++;
    this.#steps = this.#steps
      .then(step)
      .catch((error) => {
        notify(error.message);
        this.#announce();
        return false;
      })
      .finally(() => this.#stepsLeft--);
    return this.#steps;
  }

  /** An undo or a redo is never sent again, because the first may have arrived. */
  #move(verb, route, method, parameters) {
    return this.#enqueue(async () => {
      if (this.unsaved.length) throw new Error(`You can ${verb} once your changes are saved.`);
      if (!this.saved[verb === "undo" ? "corrections" : "undone"])
        throw new Error(`There is nothing to ${verb}.`);
      try {
        this.saved = await this.#ask(route, { method }, parameters);
      } catch (error) {
        if (error.status === CONFLICT) await this.#refresh();
        throw error;
      }
      this.#announce();
      return true;
    });
  }

  async #send() {
    if (this.#isSending) return;
    this.#isSending = true;
    let isAccepted = false;
    while (this.unsaved.length) {
      const slow = setTimeout(() => this.#report("songform is not answering."), SLOW_MS);
      try {
        isAccepted = await this.#post(this.unsaved[0]).finally(() => clearTimeout(slow));
        if (this.delay && !this.unsaved.length) {
          if (isAccepted) notify(`Your changes to ${this.saved.title} are saved.`);
          this.delay = null;
        }
        this.#announce();
      } catch (error) {
        this.#report(error.message);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    this.#isSending = false;
    this.#settle(isAccepted);
  }

  /** Whether the server accepted the change. This throws if the change should be sent again. */
  async #post(change) {
    const sections =
      change.sections && withLettersAfterSilence(change.sections, this.saved.sections);
    let isAccepted = false;
    try {
      this.saved = await this.#ask("corrections", posting({ ...change, sections }));
      isAccepted = true;
    } catch (error) {
      if (error.status === CONFLICT) {
        await this.#refresh();
        this.conflicting.push(...this.unsaved.splice(0));
      } else if (!INVALID.includes(error.status)) throw error;
      notify(error.message);
    }
    this.unsaved = this.unsaved.filter((each) => each !== change);
    return isAccepted;
  }

  async #ask(route, options, parameters) {
    const { id, revision, roles } = this.saved;
    const path = `tracks/${id}/${route}`;
    return { ...(await request(path, { revision, ...parameters }, limited(options))), roles };
  }

  async #refresh() {
    this.saved = await requestTrack(this.saved.id, limited());
  }

  #report(delay) {
    if (!this.unsaved.length || this.delay === delay) return;
    this.delay = delay;
    this.#announce();
    this.#settle(false);
  }

  #announce() {
    this.keep();
    saving.dispatchEvent(new CustomEvent("change", { detail: this }));
  }
}

/** The options of a request, with a limit on the wait for its answer. */
export function limited(options) {
  return { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) };
}

/** One change that does both. The server resets first, and then sets the values. */
function combined(first, second) {
  const isKept = (field) => !second.reset?.includes(field.replace("remove_", ""));
  const kept = Object.fromEntries(Object.entries(first).filter(([field]) => isKept(field)));
  const both = (field) => [...(kept[field] ?? []), ...(second[field] ?? [])];
  return { ...kept, ...second, reset: both("reset"), remove_form_names: both("remove_form_names") };
}
