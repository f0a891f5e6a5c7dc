// A button that unfolds a list of links.

import { h } from "./dom.js";
import { icon } from "./icons.js";

export function menu(label, iconName, ...items) {
  return h(
    "details.menu",
    {},
    h("summary.button", {}, icon(iconName), label, icon("down")),
    h("div.popup", {}, items),
  );
}

/** All but the one whose button the event is on. Returns whether any was open. */
export function closeMenus(event) {
  const pressed = event?.target.closest("summary")?.parentElement;
  const open = [...document.querySelectorAll(".menu[open]")].filter((each) => each !== pressed);
  for (const each of open) {
    if (!event && each.contains(document.activeElement)) each.firstElementChild.focus();
    each.open = false;
  }
  return open.length > 0;
}
