"""Finding the sections for an alternative reading of a track, given only that reading's form.

A local search moves one boundary at a time, mostly between the boundaries of sections and phrases.
It looks for sections that spell the form, give the same letter to similar material, and differ
little from the stored sections.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from indexer.analysis.lettering import letter_sections
from indexer.errors import SongformError, UsageError
from indexer.structure import ROLES_OUTSIDE_FORM, Analysis, Phrase, Role, Section, Span, form_of

_Boundaries = tuple[float, ...]

_FRAME_SECONDS = 0.5
_SHORTEST_SECONDS = 2.0
_MAX_SECTIONS = 40
_STARTS_TRIED = 2
# The search's costs, on a scale where a section with the wrong letter costs 1.
_REMOVED_BOUNDARY, _PHRASE_BOUNDARY, _OTHER_BOUNDARY = 0.25, 0.15, 0.3
_CHANGE_OF_INTRO_OR_CODA = 0.15
_SILENCE_IN_SECTION = 100.0


def readings_of(analysis: Analysis) -> dict[str, float | None]:
    """The probability of the analysis's form and of each alternative. Empty with no alternative."""
    others = {other.form: other.probability for other in analysis.alternatives}
    return {analysis.form: analysis.form_probability, **others} if others else {}


def sections_for_reading(analysis: Analysis, form: str) -> tuple[Section, ...]:
    """The sections that spell `form`, which must be one of the analysis's readings."""
    if form not in readings_of(analysis):
        raise UsageError("that form is not one of the track's readings")
    if form == analysis.form:
        return analysis.sections
    boundaries = _Search(analysis, form).best() if 0 < len(form) <= _MAX_SECTIONS else ()
    sections = (
        letter_sections(_build_sections(analysis.sections, boundaries, form)) if boundaries else ()
    )
    if not sections or form_of(sections) != form:
        raise SongformError(f"no sections near these spell {form}; split or merge them by hand")
    return sections


class _Search:
    """A local search for boundaries: the start of each section of the form, and the last end."""

    def __init__(self, analysis: Analysis, form: str) -> None:
        self._form = form
        self._music = [s for s in analysis.sections if s.role != "silence"]
        self._original = {s.start for s in self._music} | {self._music[-1].end}
        self._after_silence = {b.start for a, b in pairwise(self._music) if a.end < b.start}
        self._split_costs = _split_points(analysis, self._music)
        times = np.arange(_FRAME_SECONDS / 2, analysis.duration, _FRAME_SECONDS)
        levels = analysis.sections, analysis.phrases
        self._labels = np.array([_labels_at(times, parts) for parts in levels if parts])
        self._similarity = cache(self._label_agreement)

    def best(self) -> _Boundaries:
        """The cheapest boundaries found, or none if the track cannot be split often enough."""
        allowed, wanted = self._original | set(self._split_costs), len(self._form) + 1
        if len(allowed) < wanted:
            return ()
        starts = sorted(
            set(self._starting_points(allowed)),
            key=lambda boundaries: (self._cost(boundaries), boundaries),
        )
        return min(
            (self._local_minimum(e, allowed) for e in starts[:_STARTS_TRIED]), key=self._cost
        )

    def _starting_points(self, allowed: set[float]) -> Iterator[_Boundaries]:
        """Boundaries from which to search, each set with as many sections as the form.

        They are the analysis's boundaries, give or take one at each end. Boundaries are then added
        or removed, cheapest first, until the number is right.
        """
        original, wanted = sorted(self._original), len(self._form) + 1
        body = [s for s in self._music if s.role not in ROLES_OUTSIDE_FORM] or self._music
        first, last = original.index(body[0].start), original.index(body[-1].end)
        for head in {max(0, first - 1), first, first + 1}:
            for tail in {last - 1, last, last + 1}:
                boundaries = tuple(original[head : tail + 1]) or (original[0],)
                yield from (merged for merged in self._merged(boundaries) if len(merged) == wanted)
                while len(boundaries) != wanted:
                    steps = (
                        _with_one_added(boundaries, allowed)
                        if len(boundaries) < wanted
                        else _with_one_removed(boundaries)
                    )
                    boundaries = min(steps, key=self._cost)
                yield boundaries

    def _merged(self, boundaries: _Boundaries) -> Iterator[_Boundaries]:
        """For each pair of adjacent letters, the boundaries with that pair merged everywhere.

        Moving one boundary at a time seldom reaches these.
        """
        joins = {b.start: (a.label, b.label) for a, b in pairwise(self._music)}
        for pair in set(joins.values()):
            yield tuple(
                t
                for t in boundaries
                if joins.get(t) != pair or t in (boundaries[0], boundaries[-1])
            )

    def _local_minimum(self, boundaries: _Boundaries, allowed: set[float]) -> _Boundaries:
        while True:
            moves = (
                moved
                for rest in _with_one_removed(boundaries)
                for moved in _with_one_added(rest, allowed)
            )
            best = min(moves, key=self._cost)
            if self._cost(best) >= self._cost(boundaries):
                return boundaries
            boundaries = best

    def _cost(self, boundaries: _Boundaries) -> float:
        return self._cost_of_letters(boundaries) + self._cost_of_changes(boundaries)

    def _cost_of_letters(self, boundaries: _Boundaries) -> float:
        """Penalise different material under one letter, and similar material under two."""
        spans = list(zip(self._form, pairwise(boundaries), strict=False))
        cost = 0.0
        for (letter, span), (other_letter, other) in combinations(spans, 2):
            similarity = self._similarity(span, other)
            is_same = letter == other_letter
            cost += (1 - similarity if is_same else similarity) / max(
                self._form.count(letter) - 1, 1
            )
        return cost

    def _cost_of_changes(self, boundaries: _Boundaries) -> float:
        """Penalise each difference from the analysis's sections."""
        first, last = boundaries[0], boundaries[-1]
        cost = sum(self._split_costs.get(time, 0.0) for time in boundaries)
        for time in self._original.difference(boundaries):
            if first < time < last:
                cost += _SILENCE_IN_SECTION if time in self._after_silence else _REMOVED_BOUNDARY
        for section in self._music:
            enters_form = first < section.end and section.start < last
            leaves_form = section.start < first or last < section.end
            changes_side = enters_form if section.role in ROLES_OUTSIDE_FORM else leaves_form
            if changes_side:
                cost += _CHANGE_OF_INTRO_OR_CODA * (1 + section.confidence)
        return cost

    def _label_agreement(self, one: tuple[float, float], other: tuple[float, float]) -> float:
        """The share of the longer span in which both have the same labels, with starts aligned."""
        a, b = (
            self._labels[:, round(start / _FRAME_SECONDS) : round(end / _FRAME_SECONDS)]
            for start, end in (one, other)
        )
        shared = min(a.shape[1], b.shape[1])
        return float((a[:, :shared] == b[:, :shared]).sum() / max(a.size, b.size, 1))


def _with_one_added(boundaries: _Boundaries, allowed: set[float]) -> Iterator[_Boundaries]:
    return (tuple(sorted((*boundaries, time))) for time in sorted(allowed.difference(boundaries)))


def _with_one_removed(boundaries: _Boundaries) -> Iterator[_Boundaries]:
    return (boundaries[:index] + boundaries[index + 1 :] for index in range(len(boundaries)))


def _split_points(analysis: Analysis, music: Iterable[Section]) -> dict[float, float]:
    """The cost of each time at which a section may be split: a phrase, or its middle bar."""
    costs = {}
    for section in music:
        earliest, latest = section.start + _SHORTEST_SECONDS, section.end - _SHORTEST_SECONDS
        middle = (section.start + section.end) / 2
        bars = [time for time in analysis.downbeats if earliest <= time <= latest]
        middle = min(bars, key=lambda time: abs(time - middle), default=middle)
        phrases = [p.start for p in analysis.phrases if earliest <= p.start <= latest]
        if earliest <= latest and all(abs(middle - t) >= _SHORTEST_SECONDS for t in phrases):
            costs[middle] = _OTHER_BOUNDARY
        costs |= dict.fromkeys(phrases, _PHRASE_BOUNDARY)
    return costs


def _labels_at(times: Iterable[float], parts: Sequence[Section | Phrase]) -> list[int]:
    starts = [part.start for part in parts]
    return [ord(parts[max(0, bisect_right(starts, time) - 1)].label[0]) for time in times]


def _build_sections(
    original: Sequence[Section], boundaries: _Boundaries, form: str
) -> list[Section]:
    """The sections of the whole track, in order of time.

    Music before or after the form keeps its original boundaries, and becomes the intro or the coda.
    """
    music = [section for section in original if section.role != "silence"]
    spans = [_without_silence(Span(*pair), music) for pair in pairwise(boundaries)]
    sources = [max(music, key=span.overlap) for span in spans]
    parts = [s for s in original if s.role == "silence"]
    new_letters: dict[str, str] = {}
    for letter in dict.fromkeys(form):
        members = [
            (span, s) for span, s, x in zip(spans, sources, form, strict=True) if x == letter
        ]
        usual = _main_source([source for _, source in members])
        new_letters.setdefault(usual.label, letter)
        for span, source in members:
            role = _role(source if source.label == usual.label else usual, music)
            parts.append(Section(span.start, span.end, letter, role))
    for section in music:
        outside = replace(section, label=new_letters.get(section.label, f"own {section.label}"))
        if section.start < boundaries[0]:
            parts.append(replace(outside, end=min(section.end, boundaries[0]), role="intro"))
        if section.end > boundaries[-1]:
            parts.append(replace(outside, start=max(section.start, boundaries[-1]), role="coda"))
    return sorted(parts, key=lambda section: section.start)


def _without_silence(span: Span, music: Sequence[Section]) -> Span:
    return Span(span.start, min(span.end, max(s.end for s in music if s.start < span.end)))


def _main_source(sources: Sequence[Section]) -> Section:
    """One of the sections with the label that fills the most time."""
    return max(sources, key=lambda one: sum(s.length for s in sources if s.label == one.label))


def _role(source: Section, music: Sequence[Section]) -> Role:
    """The role for a section of the new form that was cut from `source`.

    A former intro or coda takes the role that the same material has inside the form.
    """
    body = [section for section in music if section.role not in ROLES_OUTSIDE_FORM]
    if source in body:
        return source.role
    fallback: Role = "part" if all(section.role == "part" for section in body) else "interlude"
    return next((section.role for section in body if section.label == source.label), fallback)
