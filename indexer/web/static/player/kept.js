// The tracks that the user has kept, in order. The browser remembers them for each library.

import { aboutLibrary } from "../api.js";
import { recall, remember } from "../storage.js";

class Kept extends EventTarget {
  tracks = [];
  #name = null;

  constructor() {
    super();
    aboutLibrary().then(
      ({ key }) => {
        this.#name = `kept ${key}`;
        this.#reload();
      },
      () => {}, // the view says so
    );
    addEventListener("storage", () => this.#reload()); // from another tab
  }

  has(id) {
    return this.tracks.some((track) => track.id === id);
  }

  toggle({ id, title, artist, path, duration }) {
    const others = this.tracks.filter((track) => track.id !== id);
    this.replace(this.has(id) ? others : [...others, { id, title, artist, path, duration }]);
  }

  raise(index) {
    this.replace(this.tracks.toSpliced(index - 1, 2, this.tracks[index], this.tracks[index - 1]));
  }

  replace(tracks) {
    this.tracks = tracks;
    if (this.#name) remember(this.#name, tracks);
    this.dispatchEvent(new Event("change"));
  }

  #reload() {
    this.tracks = recall(this.#name, this.tracks);
    this.dispatchEvent(new Event("change"));
  }
}

export const kept = new Kept();
