// Changes to a list of sections. Each returns a new list, or throws an Error that says why not.

import { SILENCE, exactClock, wording } from "../format.js";

export const SHORTEST = 0.5;

/** The earliest and the latest that a section may start. */
export function startLimits(sections, index) {
  return [sections[index - 1].start + SHORTEST, sections[index].end - SHORTEST];
}

export function moveStart(sections, index, time) {
  const [earliest, latest] = startLimits(sections, index);
  if (time < earliest || time > latest) {
    throw new Error(
      `This section can start from ${exactClock(earliest)} to ${exactClock(latest)}.`,
    );
  }
  return change(change(sections, index - 1, { end: time }), index, { start: time });
}

export function split(sections, time) {
  const index = sections.findIndex(
    ({ start, end }) => start + SHORTEST <= time && time <= end - SHORTEST,
  );
  if (index < 0) throw new Error("That is too near a boundary to split.");
  const section = sections[index];
  return sections.toSpliced(index, 1, { ...section, end: time }, { ...section, start: time });
}

/** Joins a section to the next. The longer one gives the letter, the role and the name. */
export function merge(sections, index) {
  const [first, second] = sections.slice(index, index + 2);
  if (!second) throw new Error("There is no later section to merge with.");
  const longer = second.end - second.start > first.end - first.start + SHORTEST ? second : first;
  return sections.toSpliced(index, 2, { ...longer, start: first.start, end: second.end });
}

export function change(sections, index, fields) {
  const section = sections[index];
  // A name that only repeats the letter or the role would be wrong once those change.
  const isOutdated = ("label" in fields || "role" in fields) && !wording(section);
  return sections.with(index, { ...section, ...(isOutdated && { name: null }), ...fields });
}

/** Changes every section with this letter, but for an intro or a coda among others. */
export function changeLetter(sections, label, fields) {
  return statementsOf(sections, label).reduce(
    (changed, section) => change(changed, sections.indexOf(section), fields),
    sections,
  );
}

export function statementsOf(sections, label) {
  const all = sections.filter((section) => section.label === label);
  const inForm = all.filter((section) => !["intro", "coda"].includes(section.role));
  return inForm.length ? inForm : all;
}

/** Moves each boundary to the grid, where that leaves its neighbours long enough. */
export function snapAll(sections, grid) {
  if (grid.unit === "off")
    throw new Error("Snapping is off. Choose “Snap to bars” or “Snap to beats” first.");
  let snapped = sections;
  for (let index = 1; index < sections.length; index++) {
    const [earliest, latest] = startLimits(snapped, index);
    const time = grid.snap(sections[index].start);
    const bordersSilence = [index - 1, index].some((each) => sections[each].label === SILENCE);
    const isMove = Math.abs(time - sections[index].start) > 0.002;
    if (isMove && !bordersSilence && earliest <= time && time <= latest)
      snapped = moveStart(snapped, index, time);
  }
  if (snapped !== sections) return snapped;
  const isOnGrid = ({ start }) => Math.abs(grid.beyond(start - 0.02, 1) - start) <= 0.002;
  if (sections.slice(1).every(isOnGrid)) throw new Error("The boundaries are already on the grid.");
  const reasons = `beside a silence, too near another boundary, or far from any ${grid.unit}`;
  throw new Error(`No boundary can move. Those off the grid are ${reasons}.`);
}

export function sectionAround(sections, time) {
  return sections.findLast(({ start }) => start <= time);
}

export function unusedLetter(sections) {
  const used = letters(sections);
  return [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].find((letter) => !used.includes(letter)) ?? "new";
}

/**
 * The server gives a letter to a silence that becomes music. A later change that was made before
 * its answer came lacks that letter, and takes it here from the `saved` sections.
 */
export function withLettersAfterSilence(sections, saved) {
  const middle = ({ start, end }) => (start + end) / 2;
  return sections.map((section) => {
    if (section.label !== SILENCE || section.role === "silence") return section;
    const own = sectionAround(saved, middle(section));
    const twin = own.label !== SILENCE && saved.find((s) => s !== own && s.label === own.label);
    return twin ? { ...section, label: sectionAround(sections, middle(twin)).label } : section;
  });
}

export function letters(sections) {
  return [...new Set(sections.map((section) => section.label))]
    .filter((label) => label !== SILENCE)
    .sort();
}
