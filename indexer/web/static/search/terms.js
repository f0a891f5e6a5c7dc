// What can be searched for: the help, and what may complete a term.

import { h } from "../dom.js";

// The start of a term, an example of the rest, and what it finds.
const TERMS = [
  ["artist:", "beatles", "Text in one tag: also title, album, genre"],
  ["form:", "AABA", "Contains this form, in any letters"],
  ["form:=", "AABA", "Is exactly this form"],
  ["form:~", "AABA", "The nearest forms first"],
  ["has:", "bridge", "A role, a solo or a key change"],
  ["bpm:", "120..128", "Tempo"],
  ["key:", "Am", "Key, by name or Camelot code"],
  ["length:", "2:00..4:30", "Length"],
  ["year:", "..1970", "Year"],
  ["intro-bars:", "16..", "The bars of a role"],
  ["chorus-start:", "..0:45", "When a role first comes"],
  ["meter:", "3", "Beats in a bar"],
  ["confidence:", "..0.5", "How sure the form is"],
  ["maybe:", "AABA", "This form in any reading"],
  ["like:", '"code monkey"', "The most alike in structure first"],
];
const MORE_HELP = [
  ["form:rondo", "A named form"],
  ["form:verse,chorus", "These roles in a row"],
  ["method:corrected", "Tracks that you have corrected"],
  ["title:=Help! title::^a", "The exact text; a regular expression"],
  ["^has:intro", "Not"],
  ["a , b", "Or"],
  ["year+ bpm-", "Sort up or down"],
];
const ROLES = ["intro", "verse", "pre-chorus", "chorus", "bridge", "interlude", "coda"];
const VALUES = {
  has: [...ROLES, "solo", "key-change", "vocals", "instrumental"],
  state: ["present", "missing", "offline", "unreadable"],
  method: ["corrected", "auto"],
};
const MOST = 9;

export function termsHelp() {
  const rows = [...TERMS.map(([start, rest, use]) => [start + rest, use]), ...MORE_HELP];
  return rows.flatMap(([term, use]) => [h("dt", {}, h("code", {}, term)), h("dd", {}, use)]);
}

/** Each has the `text` to put in place of what is typed, and perhaps an `example` and a `use`. */
export function completions(typed, { fields = [], form_names: names = [] }) {
  const [, not, word] = typed.match(/^(\^?)(.*)$/s);
  const [field, value] = word.toLowerCase().split(":");
  const described = TERMS.map(([text, example, use]) => ({ text, example, use }));
  const others = fields.map((name) => ({ text: `${name}:` }));
  const values = { ...VALUES, form: names.filter((name) => name !== "aaba"), "form-name": names };
  const whole = Object.hasOwn(values, field) && value !== undefined ? values[field] : [];
  const offered = [
    ...described,
    ...others.filter(({ text }) => word && !described.some((each) => each.text === text)),
    ...whole.map((each) => ({ text: `${field}:${each} ` })),
  ];
  const fits = ({ text, use }) =>
    text.startsWith(word.toLowerCase()) && (use || text.trim() !== word.toLowerCase());
  return (word.length === 1 ? [] : offered.filter(fits))
    .slice(0, word ? 2 * MOST : MOST)
    .map((each) => ({ ...each, text: not + each.text }));
}
