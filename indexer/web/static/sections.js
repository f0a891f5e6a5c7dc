// The table of sections, which is also where they are corrected.

import { fill, h } from "./dom.js";
import { SHORTEST, change, letters, merge, moveStart, split } from "./edits.js";
import {
  SILENCE,
  clock,
  colourClass,
  describe,
  exactClock,
  parseTime,
  signed,
  wording,
} from "./format.js";

const NEW_LETTER = "new";

export class SectionTable {
  #actions;
  #rows = [];
  element = h("section.card.panel.section-table", { "aria-label": "Sections", tabindex: -1 });

  /** `actions` has `playFrom`, `time`, `findTheme`, `correct`, `undo`, `undoAll` and `toggleEditing`. */
  constructor(actions) {
    this.#actions = actions;
  }

  show(track, isEditing) {
    const hasBars = track.sections.some((section) => section.bars);
    const columns = isEditing
      ? ["Letter", "Role", "Name", "Start"]
      : ["Role", "Start", "Length", ...(hasBars ? ["Bars"] : []), "Confidence"];
    this.#rows = track.sections.map((section, index) =>
      h(
        "tr",
        {},
        [
          this.#playButton(section, index),
          ...(isEditing ? this.#editors(track, index) : this.#facts(section, hasBars)),
        ].map((content) => h("td", {}, content)),
      ),
    );
    const head = h(
      "tr",
      {},
      h("td"),
      columns.map((name) => h("th", { scope: "col" }, name)),
      h("td"),
    );
    fill(
      this.element,
      h("header", {}, h("h2", {}, "Sections"), this.#tools(track, isEditing)),
      h("div.scroller", {}, h("table", {}, h("thead", {}, head), h("tbody", {}, this.#rows))),
      isEditing && h("p.muted", {}, "Letters are renamed to run from A in order of appearance."),
    );
  }

  highlight(current) {
    this.#rows.forEach((row, index) => row.classList.toggle("current", index === current));
  }

  #tools(track, isEditing) {
    const { undo, undoAll, toggleEditing } = this.#actions;
    const disabled = !track.corrections;
    const reset = () => confirm("Discard all your corrections of this track?") && undoAll();
    return [
      isEditing && h("button", { onclick: reset, disabled, "data-key": "reset" }, "Undo all"),
      isEditing && h("button", { onclick: undo, disabled, "data-key": "undo" }, "Undo"),
      h(
        isEditing ? "button.primary" : "button",
        { onclick: toggleEditing, "data-key": "edit" },
        isEditing ? "Done" : "Correct",
      ),
    ];
  }

  #playButton(section, index) {
    const onclick = () => this.#actions.playFrom(section.start);
    const attributes = {
      onclick,
      "aria-label": `Play ${describe(section)}`,
      "data-key": `play-${index}`,
    };
    return h(`button.letter.${colourClass(section.label)}`, attributes, section.label);
  }

  #facts(section, hasBars) {
    const isMusic = section.label !== SILENCE;
    const find = {
      onclick: () => this.#actions.findTheme(section),
      "aria-label": `Find ${describe(section)}`,
    };
    return [
      [
        section.role,
        wording(section) && h("b.wording", { dir: "auto" }, section.name),
        section.transposition !== 0 && h("span.badge", {}, `key ${signed(section.transposition)}`),
      ],
      exactClock(section.start),
      clock(section.end - section.start),
      ...(hasBars ? [String(section.bars ?? "")] : []),
      isMusic && `${Math.round(100 * section.confidence)}%`,
      isMusic && h("button.quiet", find, "Find"),
    ];
  }

  #editors({ sections, roles }, index) {
    const { correct, time } = this.#actions;
    const section = sections[index];
    const named = (name) => ({
      "aria-label": `${name} section ${index + 1}`,
      "data-key": `${name}-${index}`,
    });
    const choice = (name, field, options, disabled) =>
      h(
        "select",
        {
          ...named(name),
          disabled,
          onchange: ({ target: { value } }) =>
            correct((now) => change(now, index, { [field]: value })),
        },
        options.map((option) => h("option", { selected: option === section[field] }, option)),
      );
    const isSilent = section.label === SILENCE;
    const setStart = ({ target: { value } }) =>
      correct((now) => moveStart(now, index, parseTime(value)));
    const splitHere = () => correct((now) => split(now, splitPoint(now[index], time())));
    const mergeOn = () => correct((now) => merge(now, index));
    const isLast = index === sections.length - 1;
    return [
      choice(
        "Letter of",
        "label",
        isSilent ? [SILENCE] : [...letters(sections), NEW_LETTER],
        isSilent,
      ),
      choice("Role of", "role", roles),
      h("input.wording", {
        ...named("Name of"),
        value: section.name ?? "",
        maxlength: 500,
        onchange: ({ target: { value } }) => correct((now) => change(now, index, { name: value })),
      }),
      h("input.time", {
        ...named("Time of"),
        value: exactClock(section.start),
        disabled: !index,
        onchange: setStart,
      }),
      [
        h(
          "button.quiet",
          { ...named("Split"), onclick: splitHere, title: "At the playhead, else in half" },
          "Split",
        ),
        h(
          "button.quiet",
          { ...named("Merge"), onclick: mergeOn, disabled: isLast, title: "With the next" },
          "Merge",
        ),
      ],
    ];
  }
}

function splitPoint({ start, end }, playhead) {
  return start + SHORTEST <= playhead && playhead <= end - SHORTEST ? playhead : (start + end) / 2;
}
