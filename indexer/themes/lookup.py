"""Looking a query up in the inverted file, with the same effort whatever the library's size."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexer.features.series import Array
from indexer.store import theme_segments
from indexer.store.database import Database
from indexer.themes import segments
from indexer.themes.chromagrams import Stream
from indexer.themes.codebook import PLACE_FRAMES, PlaceMatcher, most_varied
from indexer.themes.index import INVERTED_STEPS, layer_name
from indexer.themes.postings import Segment
from indexer.themes.probes import probes_of
from indexer.themes.query import Query
from indexer.themes.segment_cache import read_segments
from indexer.themes.votes import frames_and_keys, voted_places


class _Effort(NamedTuple):
    """How many votes are counted, and how many cells of DTW are spent on the best places."""

    votes: float
    cells: float
    tempi: Sequence[float]


# A melody is noisier than harmony, both as sung and as stored.
_EFFORTS = {
    Stream.HARMONY: _Effort(4e6, 130e6, (0.72, 1.0, 1.4)),
    Stream.MELODY: _Effort(12e6, 700e6, (0.62, 0.85, 1.17, 1.6)),
}
_MOST_PLACES_PER_RECORDING = 15  # more find no more


def narrowed(
    database: Database, query: Query, audio_ids: Sequence[int] | None, count: int
) -> Sequence[int] | None:
    """Of this audio, the `count` that match best and all that no segment holds.

    None stands for all audio. Where the inverted file is of no use, `audio_ids` come back.
    """
    if audio_ids is not None and len(audio_ids) <= max(count, segments.MOST_WITHOUT_INDEX):
        return audio_ids
    scope = None if audio_ids is None else np.array(audio_ids)
    step, effort = INVERTED_STEPS[query.stream], _EFFORTS[query.stream]
    layer = layer_name(query.stream, step)
    pattern = most_varied(query.chroma.downsampled(query.stream, step), PLACE_FRAMES)
    with database.read() as connection:
        summaries = theme_segments.summaries(connection, layer)
        size = sum(summary.recordings for summary in summaries)
        if size <= count:
            return audio_ids
        probes = probes_of(pattern, effort.tempi, segments.quantiser_of(connection, layer))
        votes_per_frame = effort.votes / sum(summary.frames for summary in summaries)
        matcher = PlaceMatcher(pattern)
        searched = size if audio_ids is None else min(size, len(audio_ids))
        places = min(effort.cells / matcher.cells / searched, _MOST_PLACES_PER_RECORDING)
        found = []
        for segment in read_segments(database, connection, layer, summaries):
            voted = voted_places(probes, segment, votes_per_frame * len(segment.codes))
            found.append(_matched(matcher, segment, voted, scope, places))
        loose = theme_segments.loose_audio(connection, layer)
    ids, costs = np.hstack(found)
    best = ids[np.argsort(costs, kind="stable")[:count]]
    chosen = np.union1d(best, [*loose, *filter(None, [query.audio_id])]).astype(int)
    return list((chosen if scope is None else np.intersect1d(chosen, scope)).tolist())


def _matched(
    matcher: PlaceMatcher,
    segment: Segment,
    voted: tuple[Array, Array],
    scope: Array | None,
    places_per_recording: float,
) -> Array:
    """A row of the segment's audio ids within `scope`, and one of the least cost found in each."""
    ids, (places, weights) = segment.audio_ids, voted
    is_wanted = np.ones(len(ids), bool) if scope is None else np.isin(ids, scope)
    if scope is not None:
        weights = weights * is_wanted[segment.recording_at(frames_and_keys(places)[0])]
    best = _highest(weights, int(np.ceil(places_per_recording * is_wanted.sum())))
    frames, keys = frames_and_keys(places[best])
    costs = matcher.costs(segment.codes, frames, keys)
    least = np.full(len(ids), np.iinfo(costs.dtype).max, costs.dtype)
    np.minimum.at(least, segment.recording_at(frames), costs)
    return np.stack([ids, least])[:, is_wanted]


def _highest(weights: Array, count: int) -> Array:
    """The positions of `count` of the highest that are above 0, in order."""
    at_least = np.cumsum(np.bincount(weights, minlength=1)[::-1])[::-1]
    threshold = max(1, np.count_nonzero(at_least >= count) - 1)
    best = np.flatnonzero(weights >= threshold)
    # Ties are thinned evenly, as places come in the order of their keys.
    ties = np.flatnonzero(weights[best] == threshold)
    surplus = np.linspace(0, len(ties), max(0, len(best) - count), endpoint=False).astype(int)
    return np.delete(best, ties[surplus])
