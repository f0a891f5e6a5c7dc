// Times, counts and colours, as the page shows them.

export const SILENCE = "-";
const COLOURED = "ABCDEFGH";

export function clock(seconds, { tenths = false } = {}) {
  const rounded = tenths ? Math.round(seconds * 10) : Math.round(seconds) * 10;
  const whole = Math.floor(rounded / 10);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const pad = (number) => String(number).padStart(2, "0");
  const text = `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
  return tenths ? `${text}.${rounded % 10}` : text;
}

export function exactClock(seconds) {
  return clock(seconds, { tenths: true });
}

/** Seconds from `83.5` or `1:23.5`. */
export function parseTime(text) {
  const time = text.trim().replace(",", ".");
  if (!/^(\d+:){0,2}\d+(\.\d*)?$/.test(time)) {
    throw new Error(`“${text}” is not a time. Write seconds, or minutes as in 1:23.5.`);
  }
  return time.split(":").reduce((total, part) => total * 60 + Number(part), 0);
}

export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

export function signed(number) {
  return number > 0 ? `+${number}` : `−${-number}`;
}

/** A colour stands for one letter of the sections, so later letters go without. */
export function colourClass(label) {
  if (label === SILENCE) return "silent";
  return COLOURED.includes(label) ? `colour-${COLOURED.indexOf(label)}` : "colourless";
}

/** The user's name for a section, where it says more than the letter or the role. */
export function wording({ name, label, role }) {
  return name && ![role, label.toLowerCase()].includes(name.toLowerCase()) ? name : null;
}

export function describe(part) {
  const words = wording(part) ?? part.role;
  const name = part.label === SILENCE ? "silence" : [part.label, words].join(" ").trim();
  const bars = part.bars ? `, ${counted(part.bars, "bar")}` : "";
  return `${name}, ${clock(part.start)} to ${clock(part.end)}${bars}`;
}

export function tempoAndKey({ bpm, key }) {
  return [bpm && `${Math.round(bpm)} bpm`, key].filter(Boolean).join(" · ");
}

export function percent(share) {
  return `${Math.round(100 * share)}%`;
}

export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}

/** The parts that there are, with a dot between each two. */
export function dotted(...parts) {
  return parts
    .flat()
    .filter(Boolean)
    .flatMap((part, index) => (index ? [" · ", part] : [part]));
}
