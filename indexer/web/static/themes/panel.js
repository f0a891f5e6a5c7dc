// The panel that looks across the library, with a tab for each kind of search.

import { h } from "../dom.js";
import { createPassageSearch } from "./passage.js";
import { createThemeList, createVersionList } from "./related.js";

export function createThemePanel(track, actions, signal) {
  const passage = createPassageSearch(track, actions.mark, signal);
  const pages = {
    Passage: passage,
    Themes: createThemeList(track, actions.mark, signal),
    Versions: createVersionList(track, signal),
  };
  const tabs = Object.keys(pages).map((name) =>
    h("button", { role: "tab", onclick: () => choose(name) }, name),
  );

  /** A page searches only once it is opened, as that may take a while. */
  function choose(chosen) {
    for (const tab of tabs) tab.ariaSelected = String(tab.textContent === chosen);
    for (const [name, { element }] of Object.entries(pages)) element.hidden = name !== chosen;
    pages[chosen].open?.();
  }

  function find(span) {
    choose("Passage");
    passage.find(span);
  }

  const element = h(
    "section.card.panel.themes",
    { "aria-label": "In the library" },
    h("header", {}, h("h2", {}, "In the library"), h("div.tabs", { role: "tablist" }, tabs)),
    Object.values(pages).map((page) => Object.assign(page.element, { role: "tabpanel" })),
  );
  choose("Passage");
  return { element, find };
}
