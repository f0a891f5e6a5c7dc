// The controls that make corrections. Each saves once for one deliberate act, and not before.

import { h } from "../dom.js";

/** @typedef {(value: string) => unknown} Save */

const BROWSING_KEYS = /^(Arrow|Page|Home$|End$)/;

/** @param {string} name */
export function named(name) {
  return { "aria-label": name, "data-key": name };
}

/**
 * The attributes of a button for which a double click, or Enter held down, counts as one press.
 * @param {() => unknown} action
 */
export function once(action) {
  return {
    onclick: (/** @type {MouseEvent} */ event) => event.detail > 1 || action(),
    onkeydown: ignoreHeldEnter,
  };
}

/** @param {KeyboardEvent} event */
export function ignoreHeldEnter(event) {
  if (event.repeat && event.key === "Enter") event.preventDefault();
}

/**
 * A menu. Picking from its open list saves at once. A choice made with the arrow keys is saved by
 * Enter or by leaving the menu, and Escape takes it back.
 * @param {string} name
 * @param {string} chosen
 * @param {string[]} options
 * @param {Save} save
 * @param {boolean} [disabled]
 */
export function choice(name, chosen, options, save, disabled) {
  let isBrowsing = false;

  function commit() {
    if (menu.value === menu.dataset.saved) return;
    menu.dataset.saved = menu.value;
    save(menu.value);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const { key, ctrlKey, metaKey } = event;
    // A closed menu fires "change" while it handles the key, and an open one fires it later.
    isBrowsing = BROWSING_KEYS.test(key);
    setTimeout(() => {
      isBrowsing = false;
    });
    // A letter would pick an option, though the user may have meant it as one of the page's keys.
    if (/^\S$/u.test(key) && !ctrlKey && !metaKey) event.preventDefault();
    if (key === "Escape") menu.value = menu.dataset.saved ?? chosen;
    if (key === "Enter" && menu.value !== menu.dataset.saved) {
      event.preventDefault();
      commit();
    }
  }

  const onchange = () => isBrowsing || commit();
  const menu = /** @type {HTMLSelectElement} */ (
    h(
      "select",
      { ...named(name), "data-saved": chosen, disabled, onkeydown, onchange, onblur: commit },
      options.map((option) => h("option", { selected: option === chosen }, option)),
    )
  );
  return menu;
}

/**
 * A box for text. Enter or leaving the box saves it, and Escape takes back what was typed.
 * @param {string} kind The box's class.
 * @param {string} name
 * @param {string} value
 * @param {Save} save
 * @param {object} [attributes]
 */
export function textBox(kind, name, value, save, attributes) {
  function commit() {
    if (box.value === box.dataset.saved) return;
    box.dataset.saved = box.value;
    save(box.value);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (event.key === "Enter" && !event.isComposing) commit();
    if (event.key === "Escape") box.value = box.dataset.saved ?? value;
  }

  const own = { ...named(name), value, "data-saved": value, onblur: commit, onkeydown };
  const box = /** @type {HTMLInputElement} */ (h(`input.${kind}`, { ...own, ...attributes }));
  return box;
}

/** Saves what has been typed or chosen in the control that has the focus. */
export function confirmFocusedControl() {
  const focused = document.activeElement;
  if (focused instanceof HTMLElement && "saved" in focused.dataset) focused.blur();
}

/** Resolves once no control is held. A redraw before that would take it from the user's hand. */
export async function handsOff() {
  while (document.querySelector("main :is(button:active, .handle:active, .nudged, select:open)"))
    await new Promise((resolve) => setTimeout(resolve, 50));
}
