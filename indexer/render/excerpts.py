"""Which spans of a track make its thumbnail."""

from collections import Counter
from collections.abc import Sequence

from indexer.render.levels import Part, parts_at
from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Analysis, Section, Span

STYLES = ("chorus", "summary")
SUMMARY_SECONDS = 30.0
CROSSFADE_SECONDS = 0.5
_SHORTEST_EXCERPT = 2.0  # any less, and it is mostly crossfade
_SHORTEST_INTRO = 4.0  # a count-in or a last chord is no pattern


def chorus_span(analysis: Analysis, level: str, length: float | None) -> Span:
    """The stored thumbnail. A length that would overrun the track starts earlier instead."""
    span = _hook(analysis) if level == "phrases" else analysis.thumbnail
    if length is None:
        return Span(span.start, span.end)
    start = max(0.0, min(span.start, analysis.duration - length))
    return Span(start, min(start + length, analysis.duration))


def summary_spans(analysis: Analysis, level: str, length: float | None) -> list[Span]:
    """The start of one occurrence of each pattern, in order, to fill `length` once crossfaded.

    After Aucouturier and Sandler (2002), "Finding repeating patterns in acoustic musical signals".
    """
    length = length or SUMMARY_SECONDS
    room = max(1, int(length / _SHORTEST_EXCERPT))
    chosen = _first_occurrences(parts_at(analysis, level), room) or [analysis.thumbnail]
    total = length + CROSSFADE_SECONDS * (len(chosen) - 1)
    share = _fair_share([part.length for part in chosen], total)
    return [Span(part.start, min(part.end, part.start + share)) for part in chosen]


def _hook(analysis: Analysis) -> Span:
    """The phrase of the thumbnail that the track repeats most."""
    music = [phrase for phrase in analysis.phrases if phrase.label != SILENCE_LABEL]
    repeats = Counter(phrase.label for phrase in music)
    inside = [phrase for phrase in music if phrase.overlap(analysis.thumbnail) > phrase.length / 2]
    return max(inside, key=lambda phrase: repeats[phrase.label]) if inside else analysis.thumbnail


def _first_occurrences(parts: Sequence[Part], room: int) -> list[Span]:
    """Where there is no room for every pattern, those that fill the most time."""
    usable = [part for part in parts if _is_pattern(part)]
    seconds: dict[str, float] = {}
    first: dict[str, Part] = {}
    for part in sorted(usable, key=_is_outside_form):
        seconds[part.label] = seconds.get(part.label, 0.0) + part.length
        first.setdefault(part.label, part)
    kept = sorted(seconds, key=lambda label: -seconds[label])[:room]
    return sorted((first[label] for label in kept), key=lambda part: part.start)


def _is_outside_form(part: Part) -> bool:
    return isinstance(part, Section) and part.role in ROLES_OUTSIDE_FORM


def _is_pattern(part: Part) -> bool:
    shortest = _SHORTEST_INTRO if _is_outside_form(part) else 2 * CROSSFADE_SECONDS
    return part.label != SILENCE_LABEL and part.length >= shortest


def _fair_share(lengths: Sequence[float], total: float) -> float:
    """The cap at which the lengths add up to `total`: short parts leave more for the rest."""
    for index, length in enumerate(sorted(lengths)):
        share = total / (len(lengths) - index)
        if length >= share:
            return share
        total -= length
    return max(lengths)
