"""Finding the sections for an alternative reading of a track, given only that reading's form.

A beam search places the form's sections from first to last, mostly at the boundaries of sections
and phrases. It prefers to give similar material the same letter, and to change little. It never
merges a verse, a chorus and a bridge with one another, and never adds a second intro or coda.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from indexer.analysis.lettering import letter_sections
from indexer.structure import ROLES_OUTSIDE_FORM, Analysis, Phrase, Role, Section, Span

_FRAME_SECONDS = 0.5
_SHORTEST_SECONDS = 2.0
_MAX_SECTIONS = 40
_MOST_MERGED = 8  # sections of the analysis in one new section
_BEAM_WIDTH = 4  # paths that are kept for each boundary
_MOST_WITH_ANOTHER_ROLE = 0.6  # the share of a merged section that may have had another role
_MAIN_ROLES = frozenset({"verse", "chorus", "bridge"})
_ROLES_THAT_MAY_BE_ALIKE = frozenset({"verse", "bridge", "interlude", "part"})
# The search's costs, on a scale where a section with the wrong letter costs 1.
_REMOVED_BOUNDARY, _PHRASE_BOUNDARY, _OTHER_BOUNDARY = 0.25, 0.15, 0.3
_SECOND_WITH_ANOTHER_ROLE = 0.02
_INTRO_OR_CODA_IN_FORM = 0.2
_NEW_INTRO_OR_CODA = {"part": 0.3, "interlude": 0.3}
_SUNG_INTRO_OR_CODA = 3.0


class _Candidate(NamedTuple):
    """A possible section of the form. `source` is the analysed section that gives it its role."""

    start: float
    end: float
    source: Section
    role: Role
    cost: float


class _Path(NamedTuple):
    """The first sections of the form, as indices of candidates, and their total cost."""

    cost: float
    candidates: tuple[int, ...]


def spell_form(
    analysis: Analysis, form: str, fixed: Collection[Section] = ()
) -> tuple[Section, ...] | None:
    """Sections for the whole track that spell `form`, or None if no sensible ones do.

    `fixed` are those of the analysis's sections whose roles must not change at all.
    """
    music = [
        section
        for section in analysis.sections
        if section.role != "silence"
        and not (section in fixed and section.role in ROLES_OUTSIDE_FORM)
    ]
    if not music or not 0 < len(form) <= _MAX_SECTIONS:
        return None
    chosen = _Search(analysis, music, fixed).best(form)
    if not chosen:
        return None
    return letter_sections(_whole_track(analysis.sections, chosen, form, fixed))


class _Search:
    """`music` holds the analysed sections that may be part of the form."""

    def __init__(
        self, analysis: Analysis, music: Sequence[Section], fixed: Collection[Section]
    ) -> None:
        self._music, self._fixed = music, fixed
        self._roles = {section.role for section in analysis.sections}
        self._split_costs = _split_points(analysis, music)
        self._candidates = list(self._all_candidates())
        times = np.arange(_FRAME_SECONDS / 2, analysis.duration, _FRAME_SECONDS)
        levels = analysis.sections, analysis.phrases
        self._labels = np.array([_labels_at(times.tolist(), parts) for parts in levels if parts])
        self._similarity = cache(self._label_agreement)

    def best(self, form: str) -> list[_Candidate]:
        """The cheapest candidate for each letter of the form, or none if it cannot be spelled."""
        next_start = {a.end: b.start for a, b in pairwise(self._music)}  # skips any silence
        starts = {candidate.start for candidate in self._candidates}
        costs = {start: self._cost_of_edge(Span(0, start), "intro") for start in starts}
        paths = {start: [_Path(cost, ())] for start, cost in costs.items() if cost is not None}
        for _ in form:
            longer = defaultdict(list)
            for index, candidate in enumerate(self._candidates):
                for path in paths.get(candidate.start, ()):
                    if extended := self._extended(path, index, form):
                        longer[next_start.get(candidate.end, candidate.end)].append(extended)
            paths = {start: sorted(found)[:_BEAM_WIDTH] for start, found in longer.items()}
        finished = [
            _Path(found[0].cost + cost, found[0].candidates)
            for end, found in paths.items()
            if (cost := self._cost_of_edge(Span(end, float("inf")), "coda")) is not None
        ]
        return [self._candidates[index] for index in min(finished).candidates] if finished else []

    def _all_candidates(self) -> Iterator[_Candidate]:
        edges = {time for section in self._music for time in (section.start, section.end)}
        times = sorted(edges | set(self._split_costs))
        for position, start in enumerate(times):
            for end in times[position + 1 :]:
                span = Span(start, end)
                sources = [section for section in self._music if section.overlap(span)]
                if not self._can_merge(span, sources):
                    break
                source = max(sources, key=lambda s: (self._keeps_role(s), span.overlap(s)))
                changed = sum(span.overlap(s) for s in sources if s.role != source.role)
                if changed > _MOST_WITH_ANOTHER_ROLE * span.length:
                    continue
                cost = self._split_costs.get(start, 0) + _REMOVED_BOUNDARY * (len(sources) - 1)
                cost += _SECOND_WITH_ANOTHER_ROLE * changed
                if source.role in ROLES_OUTSIDE_FORM:
                    cost += _INTRO_OR_CODA_IN_FORM
                yield _Candidate(start, end, source, self._role_in_form(source), cost)

    def _can_merge(self, span: Span, sources: Sequence[Section]) -> bool:
        """Whether one section can cover the span, which overlaps these analysed sections."""
        if not 0 < len(sources) <= _MOST_MERGED:
            return False
        has_gap = any(a.end < b.start for a, b in pairwise(sources))
        is_covered = sources[0].start <= span.start and span.end <= sources[-1].end and not has_gap
        roles = {section.role for section in sources}
        kept_roles = {section.role for section in sources if self._keeps_role(section)}
        return is_covered and len(roles if roles & ROLES_OUTSIDE_FORM else kept_roles) <= 1

    def _keeps_role(self, section: Section) -> bool:
        return section.role in _MAIN_ROLES or section in self._fixed

    def _role_in_form(self, source: Section) -> Role:
        """A former intro or coda takes the role that the same material has inside the form."""
        if source.role not in ROLES_OUTSIDE_FORM:
            return source.role
        body = [section for section in self._music if section.role not in ROLES_OUTSIDE_FORM]
        fallback: Role = "part" if all(section.role == "part" for section in body) else "interlude"
        return next((section.role for section in body if section.label == source.label), fallback)

    def _cost_of_edge(self, outside: Span, role: Role) -> float | None:
        """The cost of making all music in `outside` the intro or coda, or None if it cannot be.

        One whole section may take that role, if the track has no section with the role yet.
        """
        changed = [s for s in self._music if s.overlap(outside) and s.role != role]
        if not changed:
            return self._split_costs.get(outside.start, 0.0)
        section = changed[0]
        is_one_whole = len(changed) == 1 and section.overlap(outside) == section.length
        if not is_one_whole or role in self._roles or section in self._fixed:
            return None
        return _NEW_INTRO_OR_CODA.get(section.role, _SUNG_INTRO_OR_CODA)

    def _extended(self, path: _Path, index: int, form: str) -> _Path | None:
        """The path with one more section, or None if that section cannot take the next letter.

        Different material under one letter adds to the cost, as does similar material under two.
        """
        letter, new = form[len(path.candidates)], self._candidates[index]
        cost = path.cost + new.cost
        for earlier_letter, earlier in zip(form, path.candidates, strict=False):
            if earlier_letter == letter and not _may_share_letter(self._candidates[earlier], new):
                return None
            similarity = self._similarity(earlier, index)
            mismatch = 1 - similarity if earlier_letter == letter else similarity
            cost += mismatch / max(form.count(earlier_letter) - 1, 1)
        return _Path(cost, (*path.candidates, index))

    def _label_agreement(self, one: int, other: int) -> float:
        """The share of the longer candidate in which both have the same labels, from the start."""
        a, b = (
            self._labels[:, round(c.start / _FRAME_SECONDS) : round(c.end / _FRAME_SECONDS)]
            for c in (self._candidates[one], self._candidates[other])
        )
        shared = min(a.shape[1], b.shape[1])
        return int(np.count_nonzero(a[:, :shared] == b[:, :shared])) / max(a.size, b.size, 1)


def _may_share_letter(one: _Candidate, other: _Candidate) -> bool:
    """Whether a reading may call the two the same music. A chorus is never a verse, for example."""
    if one.role == other.role or one.source.label == other.source.label:
        return True
    return {one.source.role, other.source.role} <= _ROLES_THAT_MAY_BE_ALIKE


def _split_points(analysis: Analysis, music: Sequence[Section]) -> dict[float, float]:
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


def _labels_at(times: Sequence[float], parts: Sequence[Section | Phrase]) -> list[int]:
    starts = [part.start for part in parts]
    return [ord(parts[max(0, bisect_right(starts, time) - 1)].label[0]) for time in times]


def _whole_track(
    original: Sequence[Section], chosen: Sequence[_Candidate], form: str, fixed: Collection[Section]
) -> list[Section]:
    """The sections of the form, with the intro, the coda and the silences, in order of time."""
    lettered = list(zip(form, chosen, strict=True))
    verse_letters = {letter for letter, candidate in lettered if candidate.role == "verse"}
    verse_labels = {section.label for section in original if section.role == "verse"}
    parts = []
    for letter, (start, end, source, role, _) in lettered:
        # A bridge contrasts with the verse, so one that is read as the same music is a verse.
        joins_verses = letter in verse_letters and source.label not in verse_labels
        is_verse = role == "bridge" and joins_verses and source not in fixed
        parts.append(Section(start, end, letter, "verse" if is_verse else role))
    new_letters = {candidate.source.label: letter for letter, candidate in reversed(lettered)}
    first, last = chosen[0].start, chosen[-1].end
    for section in original:
        outside = replace(section, label=new_letters.get(section.label, f"own {section.label}"))
        if section.role == "silence" or (section in fixed and section.role in ROLES_OUTSIDE_FORM):
            parts.append(outside)
            continue
        if section.start < first:
            parts.append(replace(outside, end=min(section.end, first), role="intro"))
        if section.end > last:
            parts.append(replace(outside, start=max(section.start, last), role="coda"))
    return sorted(parts, key=lambda section: section.start)
