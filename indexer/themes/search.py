"""Audio matching: from a query to ranked matches, by a shortlist and then exact alignment.

The task is that of Kurth and Müller, "Efficient index-based audio matching" (2008). The index
differs from theirs. Alignment goes down the shortlist for as long as it finds occurrences.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from indexer.store import themes
from indexer.store.database import Database
from indexer.themes.cutoff import cutoff
from indexer.themes.index import decoded
from indexer.themes.locate import Candidate, locate
from indexer.themes.query import Match, Query
from indexer.themes.shortlist import shortlist

_PAIRS_PER_ROUND = 64
_MOST_PAIRS = 1024
_SLIGHT_OVERLAP = 0.25


def search(
    database: Database, queries: Sequence[Query], audio_ids: Sequence[int] | None, at_least: int
) -> list[Match]:
    """Matches that do not overlap, best first: all occurrences, and then some false matches."""
    return without_overlaps(
        m for query in queries for m in _search(database, query, audio_ids, at_least)
    )


def _search(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int
) -> list[Match]:
    pairs = shortlist(database, query, audio_ids, at_least)[: max(_MOST_PAIRS, at_least)]
    is_included = audio_ids is None or query.audio_id in audio_ids
    located = [_itself(query, query.audio_id)] if query.audio_id and is_included else []
    found: list[Match] = []
    for first in range(0, len(pairs), _PAIRS_PER_ROUND):
        batch = pairs[first : first + _PAIRS_PER_ROUND]
        located += locate(query, _candidates(database, batch))
        threshold = cutoff(query, located)
        found = [
            replace(match, confident=match.score >= threshold)
            for match in without_overlaps(located)
        ]
        latest = set(batch[len(batch) // 2 :])
        is_exhausted = not any(m.confident and (m.audio_id, m.key) in latest for m in found)
        if is_exhausted and len(found) >= at_least:
            break
    return found


def without_overlaps(matches: Iterable[Match]) -> list[Match]:
    """Non-maximum suppression, best first. A match that overlaps a better one a little is cut."""
    kept: dict[int, list[Match]] = defaultdict(list)
    for match in sorted(matches, key=lambda match: (not match.confident, _rank(match))):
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


def _rank(match: Match) -> tuple[float, int, float]:
    return -match.score, match.audio_id, match.start


def _itself(query: Query, audio_id: int) -> Match:
    start = query.chroma.start
    return Match(start, start + query.chroma.seconds, audio_id, 0, 1.0, 1.0, confident=True)


def _candidates(database: Database, pairs: Sequence[tuple[int, int]]) -> Iterator[Candidate]:
    keys = defaultdict(list)
    for audio_id, key in pairs:
        keys[audio_id].append(key)
    with database.read() as connection:
        stored = themes.features_of(connection, list(keys))
    return (Candidate(audio_id, chroma, keys[audio_id]) for audio_id, chroma in decoded(stored))
