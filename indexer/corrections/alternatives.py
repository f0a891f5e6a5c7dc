"""Sections for another reading of a track, of which an analysis stores only the form.

They are the nearest to the analysis's that spell it: a local search moves one boundary at a time
among the edges of sections and phrases, so that like letters get like material and little changes.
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

_Edges = tuple[float, ...]

_FRAME_SECONDS = 0.5
_SHORTEST_SECONDS = 2.0
_MOST_SECTIONS = 40
_STARTS_TRIED = 2
# Costs, where 1 is that of a section with the wrong letter.
_REMOVED_BOUNDARY, _PHRASE_BOUNDARY, _OTHER_BOUNDARY = 0.25, 0.15, 0.3
_CHANGE_OF_INTRO_OR_CODA = 0.15
_SILENCE_IN_SECTION = 100.0


def readings_of(analysis: Analysis) -> dict[str, float | None]:
    """The analysis's own form and its alternatives, with their probabilities."""
    others = {other.form: other.probability for other in analysis.alternatives}
    return {analysis.form: analysis.form_probability, **others} if others else {}


def sections_reading(analysis: Analysis, form: str) -> tuple[Section, ...]:
    if form not in readings_of(analysis):
        raise UsageError("that form is not one of the track's readings")
    if form == analysis.form:
        return analysis.sections
    edges = _Search(analysis, form).best() if 0 < len(form) <= _MOST_SECTIONS else ()
    sections = letter_sections(_sections(analysis.sections, edges, form)) if edges else ()
    if not sections or form_of(sections) != form:
        raise SongformError(f"no sections near these spell {form}; split or merge them by hand")
    return sections


class _Search:
    """Edges are the start of each section of the form, and the end of the last."""

    def __init__(self, analysis: Analysis, form: str) -> None:
        self._form = form
        self._music = [s for s in analysis.sections if s.role != "silence"]
        self._own = {s.start for s in self._music} | {self._music[-1].end}
        self._after_silence = {b.start for a, b in pairwise(self._music) if a.end < b.start}
        self._added = _added_boundaries(analysis, self._music)
        times = np.arange(_FRAME_SECONDS / 2, analysis.duration, _FRAME_SECONDS)
        levels = analysis.sections, analysis.phrases
        self._labels = np.array([_labels_at(times, parts) for parts in levels if parts])
        self._likeness = cache(self._aligned_likeness)

    def best(self) -> _Edges:
        """Empty if the track has too few places for a boundary."""
        places, wanted = self._own | set(self._added), len(self._form) + 1
        if len(places) < wanted:
            return ()
        starts = sorted(set(self._starts(places)), key=lambda edges: (self._cost(edges), edges))
        return min((self._improved(e, places) for e in starts[:_STARTS_TRIED]), key=self._cost)

    def _starts(self, places: set[float]) -> Iterator[_Edges]:
        """The analysis's own edges, with one more or fewer at each end, and then in between."""
        own, wanted = sorted(self._own), len(self._form) + 1
        body = [s for s in self._music if s.role not in ROLES_OUTSIDE_FORM] or self._music
        first, last = own.index(body[0].start), own.index(body[-1].end)
        for head in {max(0, first - 1), first, first + 1}:
            for tail in {last - 1, last, last + 1}:
                edges = tuple(own[head : tail + 1]) or (own[0],)
                yield from (merged for merged in self._merged(edges) if len(merged) == wanted)
                while len(edges) != wanted:
                    steps = _more(edges, places) if len(edges) < wanted else _fewer(edges)
                    edges = min(steps, key=self._cost)
                yield edges

    def _merged(self, edges: _Edges) -> Iterator[_Edges]:
        """With one pair of letters joined throughout, which single moves seldom reach."""
        joins = {b.start: (a.label, b.label) for a, b in pairwise(self._music)}
        for pair in set(joins.values()):
            yield tuple(t for t in edges if joins.get(t) != pair or t in (edges[0], edges[-1]))

    def _improved(self, edges: _Edges, places: set[float]) -> _Edges:
        while True:
            moves = (moved for rest in _fewer(edges) for moved in _more(rest, places))
            best = min(moves, key=self._cost)
            if self._cost(best) >= self._cost(edges):
                return edges
            edges = best

    def _cost(self, edges: _Edges) -> float:
        return self._cost_of_letters(edges) + self._cost_of_changes(edges)

    def _cost_of_letters(self, edges: _Edges) -> float:
        spans = list(zip(self._form, pairwise(edges), strict=False))
        cost = 0.0
        for (letter, span), (other_letter, other) in combinations(spans, 2):
            likeness = self._likeness(span, other)
            is_same = letter == other_letter
            cost += (1 - likeness if is_same else likeness) / max(self._form.count(letter) - 1, 1)
        return cost

    def _cost_of_changes(self, edges: _Edges) -> float:
        first, last = edges[0], edges[-1]
        cost = sum(self._added.get(time, 0.0) for time in edges)
        for time in self._own.difference(edges):
            if first < time < last:
                cost += _SILENCE_IN_SECTION if time in self._after_silence else _REMOVED_BOUNDARY
        for section in self._music:
            joins = first < section.end and section.start < last
            leaves = section.start < first or last < section.end
            if joins if section.role in ROLES_OUTSIDE_FORM else leaves:
                cost += _CHANGE_OF_INTRO_OR_CODA * (1 + section.confidence)
        return cost

    def _aligned_likeness(self, one: tuple[float, float], other: tuple[float, float]) -> float:
        """The share of the longer that has the shorter's labels, when both start together."""
        a, b = (
            self._labels[:, round(start / _FRAME_SECONDS) : round(end / _FRAME_SECONDS)]
            for start, end in (one, other)
        )
        shared = min(a.shape[1], b.shape[1])
        return float((a[:, :shared] == b[:, :shared]).sum() / max(a.size, b.size, 1))


def _more(edges: _Edges, places: set[float]) -> Iterator[_Edges]:
    return (tuple(sorted((*edges, time))) for time in sorted(places.difference(edges)))


def _fewer(edges: _Edges) -> Iterator[_Edges]:
    return (edges[:index] + edges[index + 1 :] for index in range(len(edges)))


def _added_boundaries(analysis: Analysis, music: Iterable[Section]) -> dict[float, float]:
    """Where a section may be split, with the cost: between phrases, or at its middle bar."""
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


def _sections(found: Sequence[Section], edges: _Edges, form: str) -> list[Section]:
    """In order of time. What lies before or after the form keeps its own boundaries."""
    music = [section for section in found if section.role != "silence"]
    spans = [_without_silence(Span(*pair), music) for pair in pairwise(edges)]
    sources = [max(music, key=span.overlap) for span in spans]
    parts = [s for s in found if s.role == "silence"]
    heirs: dict[str, str] = {}
    for letter in dict.fromkeys(form):
        own = [(span, s) for span, s, x in zip(spans, sources, form, strict=True) if x == letter]
        usual = _commonest([source for _, source in own])
        heirs.setdefault(usual.label, letter)
        for span, source in own:
            role = _role(source if source.label == usual.label else usual, music)
            parts.append(Section(span.start, span.end, letter, role))
    for section in music:
        outside = replace(section, label=heirs.get(section.label, f"own {section.label}"))
        if section.start < edges[0]:
            parts.append(replace(outside, end=min(section.end, edges[0]), role="intro"))
        if section.end > edges[-1]:
            parts.append(replace(outside, start=max(section.start, edges[-1]), role="coda"))
    return sorted(parts, key=lambda section: section.start)


def _without_silence(span: Span, music: Sequence[Section]) -> Span:
    return Span(span.start, min(span.end, max(s.end for s in music if s.start < span.end)))


def _commonest(sources: Sequence[Section]) -> Section:
    return max(sources, key=lambda one: sum(s.length for s in sources if s.label == one.label))


def _role(source: Section, music: Sequence[Section]) -> Role:
    """An intro or a coda that joins the form takes the role of its material there."""
    body = [section for section in music if section.role not in ROLES_OUTSIDE_FORM]
    if source in body:
        return source.role
    fallback: Role = "part" if all(section.role == "part" for section in body) else "interlude"
    return next((section.role for section in body if section.label == source.label), fallback)
