// Where each jump leads from a time in a track. Undefined means nowhere.

// Browsers land a hair short of the time that they are asked for.
const EARLY = 0.02;
const JUST_STARTED = 2;

export function holds(span, time) {
  return span.start - EARLY <= time && time < span.end - EARLY;
}

export function sectionIndex(track, time) {
  return Math.max(
    0,
    track.sections.findLastIndex((section) => section.start - EARLY <= time),
  );
}

export function nextSection(track, time) {
  return following(music(track), time)?.start;
}

export function previousSection(track, time) {
  return music(track).findLast((section) => section.start < time - JUST_STARTED)?.start ?? 0;
}

/** The next chorus. Music without one has its thumbnail instead. */
export function chorus(track, time) {
  const choruses = track.sections.filter((section) => section.role === "chorus");
  return (following(choruses, time) ?? track.thumbnail).start;
}

/** The next section with this letter, else the next statement of any repeat that is playing. */
export function nextOccurrence(track, time) {
  const { label } = track.sections[sectionIndex(track, time)];
  const namesakes = music(track).filter((section) => section.label === label);
  const groups = [namesakes, ...track.clusters.map((cluster) => cluster.occurrences)];
  const playing = groups.find(
    (spans) => spans.length > 1 && spans.some((span) => holds(span, time)),
  );
  return playing && following(playing, time).start;
}

function music(track) {
  return track.sections.filter((section) => section.role !== "silence");
}

/** The first span after the time, going round to the start. */
function following(spans, time) {
  return spans.find((span) => span.start - EARLY > time) ?? spans[0];
}
