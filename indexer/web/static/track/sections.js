// The table of sections, which is also where they are corrected.

import { ignoreHeldEnter, once } from "../corrections/controls.js";
import { letterEditors, sectionEditors } from "../corrections/editor.js";
import { snapAll } from "../corrections/edits.js";
import { readings } from "../corrections/readings.js";
import { fill, h } from "../dom.js";
import {
  SILENCE,
  clock,
  colourClass,
  describe,
  exactClock,
  percent,
  signed,
  wording,
} from "../format.js";
import { iconButton } from "../icons.js";

export class SectionTable {
  #grid;
  #actions;
  #rows = [];
  element = h("section.card.panel.section-table", { "aria-label": "Sections", tabindex: -1 });

  /** `actions` are the track view's. */
  constructor(grid, actions) {
    [this.#grid, this.#actions] = [grid, actions];
  }

  show(track, isEditing) {
    const hasBars = track.sections.some((section) => section.bars);
    const columns = isEditing
      ? ["Letter", "Role", "Name", "Start"]
      : ["Role", "Start", "Length", ...(hasBars ? ["Bars"] : []), "Confidence"];
    this.#rows = track.sections.map((section, index) => {
      const cells = isEditing
        ? sectionEditors(track, index, this.#actions)
        : this.#facts(section, hasBars);
      const kinds = ["play", ...columns.map((name) => name.toLowerCase()), "tools"];
      const contents = [this.#playButton(section, index), ...cells];
      return h(
        "tr",
        {},
        contents.map((content, column) => h(`td.of-${kinds[column]}`, {}, content)),
      );
    });
    const heads = columns.map((name) => h(`th.of-${name.toLowerCase()}`, { scope: "col" }, name));
    const head = h("thead", {}, h("tr", {}, h("td"), heads, h("td")));
    fill(
      this.element,
      h("header", {}, h("h2", {}, "Sections"), this.#tools(track, isEditing)),
      readings(track, this.#actions.correct),
      isEditing && letterEditors(track, this.#actions),
      h("table", {}, head, h("tbody", {}, this.#rows)),
      isEditing && h("p.muted", {}, "Letters are renamed to run from A in order of appearance."),
    );
  }

  highlight(current) {
    this.#rows.forEach((row, index) => row.classList.toggle("current", index === current));
  }

  #tools(track, isEditing) {
    const { correct, history, toggleEditing } = this.#actions;
    const disabled = !track.corrections;
    const button = (text, action, attributes) =>
      h("button", { ...once(action), "data-key": text, ...attributes }, text);
    const reset = () => confirm("Discard all your corrections of this track?") && history.undoAll();
    const snapThem = () => correct((sections) => snapAll(sections, this.#grid));
    const resetSections = () => history.change(() => ({ reset: ["sections"] }));
    const onkeydown = ignoreHeldEnter;
    const about = { title: "Move every boundary to the nearest bar or beat" };
    return [
      isEditing && track.beats.length > 0 && button("Snap all", snapThem, about),
      isEditing &&
        button("Reset", resetSections, {
          "aria-label": "Reset the sections",
          title: "Go back to the sections that songform heard, and keep the time and key",
          disabled: !track.corrected.includes("sections"),
        }),
      isEditing && button("Undo all", reset, { disabled }),
      (isEditing || !disabled || track.undone > 0) && [
        iconButton("undo", "Undo", { onclick: history.undo, onkeydown, disabled }),
        iconButton("redo", "Redo", { onclick: history.redo, onkeydown, disabled: !track.undone }),
      ],
      h(
        isEditing ? "button.primary" : "button",
        { ...once(toggleEditing), "data-key": "edit" },
        isEditing ? "Done" : "Correct",
      ),
    ];
  }

  #playButton(section, index) {
    const attributes = {
      onclick: (event) => this.#actions.pressBlock(section, event),
      "aria-label": `Play ${describe(section)}`,
      "data-key": `play-${index}`,
      "data-role": section.role,
    };
    return h(`button.letter.${colourClass(section.label)}`, attributes, section.label);
  }

  #facts(section, hasBars) {
    const isMusic = section.label !== SILENCE;
    const { findTheme, loop } = this.#actions;
    const numbers = section.bars && h("small", {}, this.#grid.barsOf(section));
    return [
      [
        section.role,
        section.transposition !== 0 && h("span.badge", {}, `key ${signed(section.transposition)}`),
        wording(section) && h("b.wording", { dir: "auto" }, section.name),
      ],
      exactClock(section.start),
      clock(section.end - section.start),
      ...(hasBars ? [[section.bars, numbers]] : []),
      isMusic && percent(section.confidence),
      isMusic && [
        iconButton("loop", `Loop ${describe(section)}`, { onclick: () => loop(section) }),
        iconButton("search", `Find ${describe(section)}`, { onclick: () => findTheme(section) }),
      ],
    ];
  }
}
