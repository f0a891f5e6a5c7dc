"""Putting matches in order, and choosing among those that overlap."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from indexer.themes.query import Match

_SLIGHT_OVERLAP = 0.25


def without_overlaps(matches: Iterable[Match]) -> list[Match]:
    """Non-maximum suppression, best first. A match that overlaps a better one a little is cut."""
    kept: dict[int, list[Match]] = defaultdict(list)
    for match in sorted(matches, key=_rank):
        better = [other for other in kept[match.audio_id] if other.overlap(match)]
        if sum(o.overlap(match) / min(o.length, match.length) for o in better) < _SLIGHT_OVERLAP:
            start = max([match.start, *(o.end for o in better if o.start <= match.start)])
            end = min([match.end, *(o.start for o in better if o.start > match.start)])
            kept[match.audio_id].append(replace(match, start=start, end=end))
    return sorted((match for group in kept.values() for match in group), key=_rank)


def best_of_each_recording(matches: Iterable[Match]) -> list[Match]:
    """Best first."""
    best: dict[int, Match] = {}
    for match in sorted(matches, key=_rank):
        best.setdefault(match.audio_id, match)
    return list(best.values())


def _rank(match: Match) -> tuple[bool, float, int, float]:
    return not match.confident, -match.score, match.audio_id, match.start
