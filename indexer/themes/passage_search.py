"""Audio matching: from a passage to ranked matches, by a shortlist and then exact alignment.

The task is that of Kurth and Müller, "Efficient index-based audio matching" (2008). The index
differs from theirs. Alignment goes down the shortlist for as long as it finds occurrences.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from indexer.store.engine.database import Database
from indexer.themes.chromagrams import Stream
from indexer.themes.context import with_context
from indexer.themes.cutoff import cutoff
from indexer.themes.locate import locate
from indexer.themes.lookup import narrowed
from indexer.themes.query import Findings, Match, Query
from indexer.themes.ranking import without_overlaps
from indexer.themes.shortlist import shortlist
from indexer.themes.stored import candidates_of, count_searched

_PAIRS_PER_ROUND = 64
_MOST_PAIRS = 1024
_FUSION_OFFSET = 10
_SHARE_OF_REPEAT = 0.62  # of a recording's second best match, since its best may be the passage


def search_passage(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int
) -> Findings:
    pairs = _by_harmony_and_melody(database, query, audio_ids, at_least)
    size = count_searched(database, audio_ids)
    is_included = audio_ids is None or query.audio_id in audio_ids
    located = [_itself(query, query.audio_id)] if query.audio_id and is_included else []
    threshold = cutoff(query, located, size)
    for first in range(0, len(pairs), _PAIRS_PER_ROUND):
        batch = pairs[first : first + _PAIRS_PER_ROUND]
        located += locate(query, candidates_of(database, batch))
        threshold = cutoff(query, located, size)
        found, latest = without_overlaps(located), set(batch[len(batch) // 2 :])
        is_exhausted = all((m.audio_id, m.key) not in latest for m in found if m.score >= threshold)
        if is_exhausted and len(found) >= at_least:
            break
    supported = with_context(database, query, located, threshold)
    return Findings(_judged(without_overlaps(supported), threshold), threshold)


def _by_harmony_and_melody(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int
) -> list[tuple[int, int]]:
    """Two shortlists as one, by reciprocal rank fusion (Cormack, Clarke and Büttcher 2009)."""
    count = max(_MOST_PAIRS, at_least)
    audio_ids = narrowed(database, query, audio_ids, at_least)  # by harmony, and for both
    votes: dict[tuple[int, int], float] = defaultdict(float)
    for stream in (Stream.HARMONY, Stream.MELODY):
        if query.chroma.frames[stream].any():
            pairs = shortlist(database, replace(query, stream=stream), audio_ids, at_least)
            for rank, pair in enumerate(pairs[:count], start=_FUSION_OFFSET):
                votes[pair] += 1 / rank
    return sorted(votes, key=lambda pair: -votes[pair])[:count]


def _judged(matches: Sequence[Match], threshold: float) -> list[Match]:
    """Where a recording repeats the passage closely, a far weaker match there is something else."""
    scores = defaultdict(list)
    for match in matches:
        scores[match.audio_id].append(match.score)
    cutoffs = {
        audio_id: max(threshold, _SHARE_OF_REPEAT * sorted([0.0, *own])[-2])
        for audio_id, own in scores.items()
    }
    return [replace(match, confident=match.score >= cutoffs[match.audio_id]) for match in matches]


def _itself(query: Query, audio_id: int) -> Match:
    start = query.chroma.start
    return Match(start, start + query.chroma.seconds, audio_id, 0, 1.0, 1.0)
