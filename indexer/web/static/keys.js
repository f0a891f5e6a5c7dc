// The keyboard. A key is named as in "n", "shift+n", "ctrl+z" or "arrowleft".

import { closeMenus } from "./menu.js";

const REPEATING = /^(arrow.*|[-+=[\]])$/;

/** `actions()` gives what each key does just now. */
export function listenToKeys(actions) {
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && closeMenus()) return;
    if (!event.key || event.defaultPrevented || isForBrowser(event)) return;
    const name = nameOf(event);
    const action = actions()[name];
    if (!action) return;
    event.preventDefault();
    if (!event.repeat || REPEATING.test(name)) action();
  });
  releaseControls();
}

function nameOf(event) {
  const key = event.key.toLowerCase();
  // Many keyboards need Shift, AltGr or Option for a sign.
  if (key.length === 1 && !/[\p{L} ]/u.test(key) && event.altKey) return key;
  const isShifted = event.shiftKey && /^\p{L}/u.test(key);
  const held = [
    (event.ctrlKey || event.metaKey) && "ctrl",
    event.altKey && "alt",
    isShifted && "shift",
  ];
  return [...held.filter(Boolean), key].join("+");
}

function isForBrowser({ target, key, ctrlKey, metaKey }) {
  if (document.querySelector("dialog[open]")) return true;
  if (key === "Escape" && document.querySelector(":popover-open")) return true;
  if (ctrlKey || metaKey) return target.matches("input:not([type=range], [type=file])");
  if (target.matches("[type=range]")) return key.length > 1;
  return target.closest(key === " " ? "input, select, button, summary" : "input, select");
}

/** After a click with the mouse, Space should pause, and not work that control again. */
function releaseControls() {
  let isByPointer = false;
  document.addEventListener("pointerdown", () => (isByPointer = true));
  document.addEventListener("keydown", () => (isByPointer = false));
  document.addEventListener("change", ({ target }) => {
    if (isByPointer && target.matches("select, [type=range]")) target.blur();
  });
  // This comes before the button's own handler, whose redraw would pass the focus to a new button.
  const release = ({ detail, target }) => detail && target.closest("button, summary")?.blur();
  document.addEventListener("click", release, { capture: true });
}
