"""Evidence from beyond the passage: a recording that also plays the music around it is a version.

A cover's match is often no better than the best of the library's false ones. The passages before
and after tell the two apart, since a false match has no reason to go on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.themes.chromagrams import Chromagrams, Stream
from indexer.themes.frames import KEYS
from indexer.themes.locate import Candidate, locate
from indexer.themes.query import Match, Query
from indexer.themes.spans import seconds_covered
from indexer.themes.stored import candidates_of, chromagrams_by_audio

Pair = tuple[int, int]  # an audio id and a key

_SAME_RECORDING = 0.75  # a clip that scores this is taken to be cut from there
_PROBE_SECONDS, _SHORTEST_PROBE_SECONDS = 15.0, 10.0
_PROBES, _BEST_PROBES = 4, 3
_CANDIDATES, _FEWEST_CANDIDATES = 16, 6
_MOST_FROM_A_PROBE = 0.22  # one passage in common is a quotation, not a version
_REPEAT_SCORE = 0.65
_NOISE_FLOOR = 0.025  # the evidence that an unrelated recording gets
_MOST_SUPPORT = 0.16
_OWN_SUPPORT = 0.08  # a passage is likely to recur in its own recording
_NEAR_BEST = 0.92


def with_context(
    database: Database, query: Query, matches: Sequence[Match], cutoff: float
) -> list[Match]:
    """With higher scores in the passage's own recording, and in those that seem versions of it."""
    if (source := _source(query, matches)) is None:
        return list(matches)
    occurrences = [match for match in matches if match.score >= cutoff]
    undecided = _best_undecided(matches, {match.audio_id for match in (source, *occurrences)})
    repeats = [source, *(match for match in occurrences if match.audio_id == source.audio_id)]
    support = _support(database, source, repeats, list(undecided))

    def raised(match: Match) -> Match:
        pair = match.audio_id, match.key
        if pair == (source.audio_id, source.key):
            gain = _OWN_SUPPORT
        elif pair in support and match.score >= _NEAR_BEST * undecided[pair]:
            gain = support[pair]
        else:
            return match
        fading = min(1.0, (1 - match.score) / (1 - cutoff))  # so that no score passes 1
        return replace(match, score=match.score + min(gain, 0.9 * (1 - cutoff)) * fading)

    return [raised(match) for match in matches]


def _source(query: Query, matches: Sequence[Match]) -> Match | None:
    """Where in the library the passage is from."""
    if query.audio_id is not None:
        start = query.chroma.start
        return Match(start, start + query.chroma.seconds, query.audio_id, 0, 1.0, 1.0)
    best = max(matches, key=lambda match: match.score, default=None)
    return best if best and best.score >= _SAME_RECORDING else None


def _best_undecided(matches: Sequence[Match], settled: set[int]) -> dict[Pair, float]:
    """The best of the pairs that are in doubt, with their best scores."""
    best: dict[Pair, float] = {}
    for match in sorted(matches, key=lambda match: -match.score):
        if match.audio_id not in settled and len(best) < _CANDIDATES:
            best.setdefault((match.audio_id, match.key), match.score)
    return best


def _support(
    database: Database, source: Match, repeats: Sequence[Span], pairs: Sequence[Pair]
) -> dict[Pair, float]:
    """By how much each pair matches the surroundings better than most of the pairs do."""
    if len(pairs) < _FEWEST_CANDIDATES:
        return {}
    stored = chromagrams_by_audio(database, [source.audio_id])
    probes = [p for _, chroma in stored for p in islice(_probes(chroma, source, repeats), _PROBES)]
    if not probes:
        return {}
    from_source = [(audio_id, (key - source.key) % KEYS) for audio_id, key in pairs]
    candidates = list(candidates_of(database, from_source))
    scores = np.array([_best_scores(probe, candidates, from_source) for probe in probes])
    excess = np.sort(scores - np.median(scores, axis=1, keepdims=True), axis=0)
    capped = np.minimum(excess[-_BEST_PROBES:], _MOST_FROM_A_PROBE)
    evidence = capped.sum(axis=0) / _BEST_PROBES - _NOISE_FLOOR
    return dict(zip(pairs, evidence.clip(0, _MOST_SUPPORT).tolist(), strict=True))


def _probes(chroma: Chromagrams, source: Match, repeats: Sequence[Span]) -> Iterator[Query]:
    """The nearest first. A repeat of the passage or of a probe would say nothing new."""
    covered, itself = list(repeats), Candidate(source.audio_id, chroma, [0])
    for step in range(2 * _PROBES):
        offset = step * _PROBE_SECONDS
        for start in (source.end + offset, source.start - offset - _PROBE_SECONDS):
            span = Span(start, start + _PROBE_SECONDS)
            passage = chroma.between(span.start, span.end).trimmed()
            is_new = seconds_covered(span, covered) < _PROBE_SECONDS / 2
            if is_new and passage.seconds >= _SHORTEST_PROBE_SECONDS:
                yield (probe := Query(passage, Stream.HARMONY))
                covered += [m for m in locate(probe, [itself]) if m.score >= _REPEAT_SCORE]


def _best_scores(
    probe: Query, candidates: Sequence[Candidate], pairs: Sequence[Pair]
) -> list[float]:
    best = dict.fromkeys(pairs, 0.0)
    for match in locate(probe, candidates):
        best[match.audio_id, match.key] = max(best[match.audio_id, match.key], match.score)
    return list(best.values())
