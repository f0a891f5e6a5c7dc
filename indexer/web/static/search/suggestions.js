// The list under the search box, which completes the term at the caret.

import { aboutLibrary } from "../api.js";
import { fill, h, sentence } from "../dom.js";
import { termAt } from "./query.js";
import { completions } from "./terms.js";

/** Returns `complain(text)`, which says in the list's place what is wrong, and `close()`. */
export function attachSuggestions(input, popup) {
  const [list, remark] = popup.children;
  let [words, offers, chosen, complaint, isOpen] = [{}, [], -1, "", false];

  function draw() {
    fill(list, offers.map(option));
    remark.textContent = offers.length ? "" : sentence(complaint);
    popup.hidden = !isOpen || !(offers.length || complaint);
    if (chosen < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", `suggestion-${chosen}`);
    list.children[chosen]?.scrollIntoView({ block: "nearest" });
  }

  function option(offer, index) {
    const state = { id: `suggestion-${index}`, "aria-selected": String(index === chosen) };
    return h(
      "li",
      { role: "option", onclick: () => take(offer), ...state },
      h("code", {}, offer.text, h("span", {}, offer.example)),
      h("span.muted", {}, offer.use),
    );
  }

  /** After a space, the whole list would hide the results, so it waits to be asked for. */
  function open({ isAsked = false } = {}) {
    const { text } = termAt(input.value, input.selectionStart);
    offers = text || isAsked || !input.value ? completions(text, words) : [];
    [chosen, isOpen] = [-1, true];
    draw();
  }

  function close() {
    [chosen, isOpen] = [-1, false];
    draw();
  }

  function take(offer) {
    const caret = input.selectionStart;
    input.setRangeText(offer.text, termAt(input.value, caret).start, caret, "end");
    input.dispatchEvent(new Event("input"));
  }

  function press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      if (popup.hidden || !offers.length) open({ isAsked: true });
      chosen = ((chosen + 1 + step + offers.length + 1) % (offers.length + 1)) - 1;
      draw();
    } else if (["Enter", "Tab"].includes(event.key) && chosen >= 0) take(offers[chosen]);
    else if (event.key === "Escape") popup.hidden ? input.blur() : close();
    else return;
    event.preventDefault();
  }

  input.addEventListener("focus", () => {
    if (!input.value) open();
    aboutLibrary().then(
      (about) => (words = about),
      () => {},
    );
  });
  input.addEventListener("input", () => open());
  input.addEventListener("blur", close);
  input.addEventListener("keydown", press);
  popup.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus

  function complain(text) {
    complaint = text;
    draw();
  }

  return { complain, close };
}
