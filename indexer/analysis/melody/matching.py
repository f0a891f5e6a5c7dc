"""The matrix of matching durations, simplified ("Melodic similarity" and "Simplification")."""

from dataclasses import dataclass

import numpy as np

from indexer.features.series import Array
from indexer.structure import Span

SAME_PITCH_SEMITONES = 0.5
DURATION_SHARE = 0.2
DURATION_SECONDS = 0.1
SHORT_NOTE_SECONDS = 0.6
FEWEST_STEPS = 4
SHORTEST_MATCH_SECONDS = 1.5
SKIP_COST = 1.5
X_DROP = 6
ROWS_PER_BLOCK = 256

# The notes that each rule consumes from the two melodies. Rule 0 is "no match".
ADVANCES = np.array([(0, 0), (1, 1), (2, 1), (1, 2), (2, 2), (2, 1), (1, 2), (2, 2)])
FIRST_SKIP_RULE = 5


@dataclass(frozen=True)
class Match:
    """The melodies from notes `row` and `column` are alike: the paper's M[i, j] and M[j, i]."""

    row: int
    column: int
    earlier: Span
    later: Span


def find_matches(notes: Array) -> list[Match]:
    """The entries left after simplification, by row. `notes` has onset, duration and pitch rows."""
    count = notes.shape[1]
    if count < 2 * FEWEST_STEPS:
        return []
    rules = rule_matrix(notes)
    onsets, offsets = notes[0], notes[0] + notes[1]
    unclaimed = np.triu((rules > 0) & (rules < FIRST_SKIP_RULE), k=FEWEST_STEPS)
    matches = []
    for row in range(count):
        for column, row_end, column_end in _follow(rules, row, np.flatnonzero(unclaimed[row])):
            earlier = Span(onsets[row], offsets[row_end - 1])
            if unclaimed[row, column] and earlier.length >= SHORTEST_MATCH_SECONDS:
                unclaimed[row:row_end, column:column_end] = False
                later = Span(onsets[column], offsets[column_end - 1])
                matches.append(Match(row, column, earlier, later))
    return matches


def rule_matrix(notes: Array) -> Array:
    """For each pair of notes, the first matching rule that applies, as an index into ADVANCES.

    The shape is (notes + 1, notes + 1), and the last row and column are zeros.
    """
    padded = np.pad(notes, ((0, 0), (0, 2)), constant_values=np.nan)
    blocks = [
        _rules(padded[:, first : first + ROWS_PER_BLOCK + 2, None], padded)
        for first in range(0, notes.shape[1], ROWS_PER_BLOCK)
    ]
    return np.pad(np.vstack(blocks), (0, 1))


@dataclass(frozen=True, eq=False)
class _Units:
    """Notes, or merged pairs of them. `interval` runs to the next onset."""

    pitch: Array
    duration: Array
    interval: Array

    def match(self, other: "_Units") -> Array:
        in_time = _agree(self.duration, other.duration) | _agree(self.interval, other.interval)
        matched: Array = _same_pitch(self.pitch, other.pitch) & in_time
        return matched


def _units(notes: Array) -> tuple[_Units, _Units, _Units]:
    """Each note, the note after it, and the two merged if they share a pitch."""
    onset, duration, pitch = notes
    interval = np.diff(onset, axis=0)
    this = _Units(pitch[:-2], duration[:-2], interval[:-1])
    following = _Units(pitch[1:-1], duration[1:-1], interval[1:])
    merged = _Units(
        np.where(_same_pitch(this.pitch, following.pitch), this.pitch, np.nan),
        this.interval + following.duration,
        this.interval + following.interval,
    )
    return this, following, merged


def _rules(rows: Array, columns: Array) -> Array:
    (one, one_next, one_merged), (two, two_next, two_merged) = _units(rows), _units(columns)
    both_short = (one.duration < SHORT_NOTE_SECONDS) & (two.duration < SHORT_NOTE_SECONDS)
    conditions = [
        one.match(two),
        one_merged.match(two),
        one.match(two_merged),
        one_merged.match(two_merged),
        one_next.match(two),
        one.match(two_next),
        one_next.match(two_next) & both_short,
    ]
    return np.select(conditions, list(np.arange(1, len(ADVANCES), dtype=np.uint8)), np.uint8(0))


def _same_pitch(one: Array, other: Array) -> Array:
    # Autocorrelation often finds the wrong octave, so pitches an octave apart count as equal.
    difference = one - other
    same: Array = np.abs(difference - 12 * np.round(difference / 12)) < SAME_PITCH_SEMITONES
    return same


def _agree(one: Array, other: Array) -> Array:
    tolerance = np.maximum(DURATION_SHARE * np.maximum(one, other), DURATION_SECONDS)
    agreed: Array = np.abs(one - other) <= tolerance
    return agreed


def _follow(rules: Array, row: int, columns: Array) -> list[list[int]]:
    """Follow matches greedily from note `row` and from each of the notes `columns`.

    Returns the column, row end and column end of each match that is long enough. A melody stops
    where its repeat begins, so that the two never overlap. A skipped note costs more than a matched
    note gains, because free skips make any two quick tunes in one key alike.
    """
    here = np.column_stack([np.full(len(columns), row), columns])
    ends, score, best = here.copy(), np.zeros(len(columns)), np.zeros(len(columns))
    active = np.arange(len(columns))
    while len(active):
        rule = rules[here[active, 0], here[active, 1]]
        moving = (rule > 0) & (here[active, 0] < columns[active])
        active, rule = active[moving], rule[moving]
        here[active] += ADVANCES[rule]
        score[active] += np.where(rule < FIRST_SKIP_RULE, 1, -SKIP_COST)
        better = active[score[active] > best[active]]
        ends[better], best[better] = here[better], score[better]
        active = active[score[active] > np.maximum(best[active] - X_DROP, 0)]
    found: list[list[int]] = np.column_stack([columns, ends])[best >= FEWEST_STEPS].tolist()
    return found
