// The controls that correct one section, or all those with one letter.

import { h } from "../dom.js";
import { SILENCE, colourClass, exactClock, parseTime } from "../format.js";
import { choice, named, once, textBox } from "./controls.js";
import {
  SHORTEST,
  change,
  changeLetter,
  letters,
  merge,
  moveStart,
  sectionAround,
  split,
  statementsOf,
  unusedLetter,
} from "./edits.js";

const NEW_LETTER = "new";
const MIXED = "mixed";

/** The cells of a section's row. `actions` has `correct(edit)`, `time()` and `snap(time)`. */
export function sectionEditors({ sections, roles }, index, { correct, time, snap }) {
  const section = sections[index];
  const name = (what) => `${what} section ${index + 1}`;
  const set = (field) => (value) => correct((now) => change(now, index, { [field]: value }));
  const isSilent = section.label === SILENCE;
  const choices = isSilent ? [SILENCE] : [...letters(sections), NEW_LETTER];
  const setLetter = (label) =>
    correct((now) => {
      const letter = label === NEW_LETTER ? unusedLetter(now) : renamed(label, sections, now);
      return change(now, index, { label: letter });
    });
  const setStart = (text) => correct((now) => moveStart(now, index, parseTime(text)));
  const splitHere = () => correct((now) => split(now, splitPoint(now[index], time(), snap)));
  const mergeOn = () => correct((now) => merge(now, index));
  const button = (text, action, title, disabled) =>
    h("button.quiet", { ...named(name(text)), ...once(action), title, disabled }, text);
  return [
    choice(name("Letter of"), section.label, choices, setLetter, isSilent),
    choice(name("Role of"), section.role, roles, set("role")),
    nameBox(name("Name of"), section.name, set("name")),
    textBox("time", name("Time of"), exactClock(section.start), setStart, { disabled: !index }),
    [
      button("Split", splitHere, "At the playhead, else in half"),
      button("Merge", mergeOn, "With the next", index === sections.length - 1),
    ],
  ];
}

export function letterEditors({ sections, roles }, { correct }) {
  const offered = roles.filter((role) => role !== "silence");
  const editors = letters(sections).map((label) => {
    const statements = statementsOf(sections, label);
    const shared = (field) =>
      statements.every((each) => each[field] === statements[0][field])
        ? statements[0][field]
        : null;
    const set = (field) => (value) =>
      correct((now) => changeLetter(now, renamed(label, sections, now), { [field]: value }));
    const role = shared("role") ?? MIXED;
    return h(
      "li",
      {},
      h(`span.letter.${colourClass(label)}`, {}, label),
      choice(
        `Role of every ${label}`,
        role,
        role === MIXED ? [MIXED, ...offered] : offered,
        set("role"),
      ),
      nameBox(`Name of every ${label}`, shared("name"), set("name")),
    );
  });
  return h("div.letters", {}, h("h3", {}, "Every section with a letter"), h("ul", {}, editors));
}

/** Each save renames the letters, and one may have come between drawing a control and using it. */
function renamed(label, drawn, now) {
  const { start, end } = drawn.find((section) => section.label === label);
  return sectionAround(now, (start + end) / 2).label;
}

function nameBox(name, value, save) {
  return textBox("wording", name, value ?? "", save, {
    maxlength: 500,
    placeholder: "Name",
    dir: "auto",
  });
}

function splitPoint({ start, end }, playhead, snap) {
  const isInside = (time) => start + SHORTEST <= time && time <= end - SHORTEST;
  const middle = (start + end) / 2;
  return [...(isInside(playhead) ? [snap(playhead)] : []), snap(middle)].find(isInside) ?? middle;
}
