// What plays next. An audition is a queue of clips.
//
// The player may also play something aside, such as a theme's hit. The queue then keeps its place.

import { prepare } from "../api.js";
import { notify } from "../dom.js";
import { player, urlOf } from "./player.js";

const JUST_STARTED = 3;
const MOST_FAILURES = 3;

class Queue extends EventTarget {
  items = [];
  index = -1;
  #more = null;
  #fetching = null;
  #failures = 0;
  #prepared = null;
  #serial = 0;

  constructor() {
    super();
    player.addEventListener("ended", () => this.#goOn());
    player.addEventListener("started", () => this.#lookAhead());
    player.addEventListener("failed", () => {
      if (this.isCurrent && ++this.#failures < MOST_FAILURES) this.next();
    });
  }

  get isCurrent() {
    return this.index >= 0 && player.item?.entry === this.items[this.index].entry;
  }

  get isAuditioning() {
    return this.isCurrent && Boolean(player.item.isClip);
  }

  get hasNext() {
    return this.index + 1 < this.items.length || Boolean(this.#more);
  }

  /** `how` is the rest of each item, and `more()` gives further tracks, or none at the end. */
  start(tracks, index, how, more) {
    const itemsOf = (list) => list.map((track) => this.#item(track, how));
    this.items = itemsOf(tracks);
    this.#more = more && (async () => itemsOf(await more()));
    [this.#fetching, this.#failures] = [null, 0];
    this.play(index);
  }

  /** After the track that plays and any others added so, but before the rest of the results. */
  add(track) {
    let place = this.index + 1;
    while (this.items[place]?.isAdded) place++;
    this.items.splice(place, 0, this.#item(track, { isAdded: true }));
    if (!player.item) this.play(place, false);
    this.#changed();
  }

  play(index, shouldPlay = true) {
    this.index = index;
    player.load(this.items[index], 0, shouldPlay);
    this.#changed();
  }

  async next() {
    if (this.index + 1 === this.items.length && this.#more) await this.#extend();
    if (this.index + 1 < this.items.length) this.play(this.index + 1);
    else if (this.isAuditioning)
      notify("That was the last track. Those that you kept are under Kept.");
  }

  previous() {
    const before = this.index - (this.isCurrent ? 1 : 0);
    const isEarly = player.item?.isClip || player.time < JUST_STARTED;
    if (isEarly && before >= 0) this.play(before);
    else player.seek(0);
  }

  remove(index) {
    this.items.splice(index, 1);
    if (index <= this.index) this.index--;
    this.#changed();
  }

  /** Swaps an item with the one before it. */
  raise(index) {
    const current = this.items[this.index];
    this.items.splice(index - 1, 2, this.items[index], this.items[index - 1]);
    this.index = this.items.indexOf(current);
    this.#changed();
  }

  clear() {
    this.items = this.isCurrent ? [this.items[this.index]] : [];
    [this.index, this.#more] = [this.items.length - 1, null];
    this.#changed();
  }

  #item(track, how) {
    return { track, ...how, entry: ++this.#serial };
  }

  /** A preview leads nowhere, and a whole track does not lead back into an audition. */
  #goOn() {
    const isWholeTrack = (item) => item && !item.isClip && !item.span;
    const leadsOn = isWholeTrack(player.item) && isWholeTrack(this.items[this.index + 1]);
    if (this.isCurrent || leadsOn) this.next();
  }

  /** The server decodes the next track while this one plays. */
  async #lookAhead() {
    this.#failures = 0;
    if (!this.isCurrent) return;
    if (this.index + 1 === this.items.length && this.#more) await this.#extend();
    const next = this.items[this.index + 1];
    if (!next || next === this.#prepared) return;
    this.#prepared = next;
    prepare(urlOf(next)).catch(() => {}); // playing it will say why
  }

  #extend() {
    const more = this.#more;
    this.#fetching ??= more()
      .then((items) => {
        if (more !== this.#more) return;
        this.items.push(...items);
        if (!items.length) this.#more = null;
        this.#changed();
      })
      .catch((error) => notify(error.message))
      .finally(() => (this.#fetching = null));
    return this.#fetching;
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}

export const queue = new Queue();
