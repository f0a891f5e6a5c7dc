"""Which parts of one recording another plays, and where."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from indexer.structure import Section, Span
from indexer.themes.chromagrams import Chromagrams
from indexer.themes.cutoff import cutoff, cutoff_within_a_version
from indexer.themes.frames import KEYS
from indexer.themes.locate import Candidate, locate
from indexer.themes.passage import SHORTEST_SECONDS
from indexer.themes.query import Match, Query
from indexer.themes.ranking import without_overlaps
from indexer.themes.recording import Recording
from indexer.themes.spans import seconds_covered

_LONGEST_PART_SECONDS = 30.0
# Of the shorter recording. With less in common, one only quotes the other.
_LEAST_SHARED = 0.45
# On average, above what one part needs. Songs that only share their chords stay just over that.
_LEAST_EXCESS = 0.075
# Scores that a part gives up for a place in order, since any chorus matches any other.
_FOR_FOLLOWING, _FOR_ADJOINING = 0.15, 0.1
_ADJOINING_SECONDS = 3.0
_PLACES_PER_PART = 16


@dataclass(frozen=True, eq=False)
class Part:
    """A section, or a piece of a long one."""

    section: Section
    span: Span
    query: Query


@dataclass(frozen=True)
class Pair:
    section: Section
    span: Span
    match: Match


def parts_of(recording: Recording) -> list[Part]:
    parts = []
    for section in recording.analysis.sections:
        if section.role != "silence" and section.length >= SHORTEST_SECONDS:
            count = math.ceil(section.length / _LONGEST_PART_SECONDS)
            edges = np.linspace(section.start, section.end, count + 1).tolist()
            spans = [Span(start, end) for start, end in pairwise(edges)]
            parts += [
                Part(section, span, query)
                for span in spans
                for query in recording.queries(span)
                if query.tune is None
            ]
    return parts


def compare(parts: Sequence[Part], audio_id: int, chroma: Chromagrams) -> list[Pair]:
    """In the order of the parts. None if the two have too little in common to be versions."""
    candidate = Candidate(audio_id, chroma, range(KEYS))
    everywhere = [_places(part, candidate) for part in parts]
    key = _usual_key(everywhere)
    plausible = ([m for m in places if m.confident or m.key == key] for places in everywhere)
    found = [(part, places) for part, places in zip(parts, plausible, strict=True) if places]
    if not found or not _is_version(parts, found, chroma):
        return []
    chosen = _in_order([places for _, places in found])
    return _joined([Pair(p.section, p.span, m) for (p, _), m in zip(found, chosen, strict=True)])


def _is_version(
    parts: Sequence[Part], found: Sequence[tuple[Part, Sequence[Match]]], chroma: Chromagrams
) -> bool:
    whole = Span(chroma.start, chroma.start + chroma.seconds)
    lengths = [part.span.length for part, _ in found]
    there = seconds_covered(whole, [match for _, places in found for match in places])
    shorter = min(sum(part.span.length for part in parts), whole.length)
    excesses = [places[0].score - cutoff_within_a_version(part.query) for part, places in found]
    is_close = np.average(excesses, weights=lengths) >= _LEAST_EXCESS
    return bool(is_close and min(sum(lengths), there) >= _LEAST_SHARED * shorter)


def _places(part: Part, candidate: Candidate) -> list[Match]:
    """Those that are not `confident` count only if the version is mostly in their key."""
    least, enough = cutoff_within_a_version(part.query), cutoff(part.query, [])
    near = (match for match in locate(part.query, [candidate]) if match.score >= least)
    matches = [replace(match, confident=match.score >= enough) for match in near]
    return without_overlaps(matches)[:_PLACES_PER_PART]


def _usual_key(everywhere: Sequence[Sequence[Match]]) -> int:
    bests = [places[0] for places in everywhere if places]
    return max(range(KEYS), key=lambda key: sum(m.score for m in bests if m.key == key))


def _in_order(places: Sequence[Sequence[Match]]) -> list[Match]:
    """One of each part's places, by the Viterbi algorithm."""
    paths = [(match.score, [match]) for match in places[0]]
    for choices in places[1:]:
        paths = [
            max(
                (
                    (total + _continuity(path[-1], match) + match.score, [*path, match])
                    for total, path in paths
                ),
                key=lambda extended: extended[0],
            )
            for match in choices
        ]
    return max(paths, key=lambda whole: whole[0])[1]


def _continuity(last: Match, match: Match) -> float:
    follows = match.start > last.end - _ADJOINING_SECONDS
    return _FOR_FOLLOWING * follows + _FOR_ADJOINING * _adjoins(last, match)


def _adjoins(last: Match, match: Match) -> bool:
    return match.key == last.key and abs(match.start - last.end) < _ADJOINING_SECONDS


def _joined(pairs: Sequence[Pair]) -> list[Pair]:
    """With the pieces of a section as one, where the version plays them on end."""
    joined = [pairs[0]]
    for pair in pairs[1:]:
        last = joined[-1]
        is_next = pair.section == last.section and pair.span.start == last.span.end
        if is_next and _adjoins(last.match, pair.match):
            span = Span(last.span.start, pair.span.end)
            share = pair.span.length / span.length
            score = (1 - share) * last.match.score + share * pair.match.score
            tempo = span.length / (pair.match.end - last.match.start)
            match = replace(last.match, end=pair.match.end, tempo=tempo, score=score)
            joined[-1] = Pair(pair.section, span, match)
        else:
            joined.append(pair)
    return joined
