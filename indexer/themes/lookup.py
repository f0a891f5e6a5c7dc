"""Looking a query up in the inverted file, with the same effort whatever the library's size."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexer.features.series import Array
from indexer.store import theme_segments
from indexer.store.engine.database import Database
from indexer.themes import segments
from indexer.themes.codebook import PLACE_FRAMES, CascadeMatcher
from indexer.themes.index import INVERTED_STEPS, Kind, layer_name
from indexer.themes.patterns import Pattern, kind_of, patterns_of
from indexer.themes.postings import Segment
from indexer.themes.probes import probes_of
from indexer.themes.quantiser import Quantiser
from indexer.themes.query import Query
from indexer.themes.segment_cache import read_segments
from indexer.themes.votes import frames_and_keys, voted_places


class _Effort(NamedTuple):
    """How many `votes` are counted, and how many `cells` of DTW are spent on the best places.

    The `fewest` recordings are passed on, and up to the `most` if they are outliers.
    """

    votes: float
    cells: float
    fewest: int
    most: int
    tempi: Sequence[float]


# A tune is noisier than harmony, both as sung and as stored.
_EFFORTS = {
    Kind.HARMONY: _Effort(4e6, 130e6, 120, 500, (0.72, 1.0, 1.4)),
    Kind.TUNE: _Effort(12e6, 900e6, 600, 600, (0.62, 0.85, 1.17, 1.6)),
}
# A tune's look-up takes about as long as matching so many times the usual limit of recordings.
_TUNE_LIMIT_FACTOR = 3
_MOST_PLACES_PER_RECORDING = 15  # more find no more
# An outlier costs less than this share of what the recording at this rank does.
_OUTLIER_SHARE, _BACKGROUND_RANK = 0.87, 1000


def narrowed(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int
) -> Sequence[int] | None:
    """Of this audio, those that match best and all that no segment holds.

    None stands for all audio. Where the inverted file is of no use, `audio_ids` come back.
    """
    kind = kind_of(query)
    limit = segments.MOST_WITHOUT_INDEX * (_TUNE_LIMIT_FACTOR if kind is Kind.TUNE else 1)
    few = max(at_least, limit)
    if kind not in INVERTED_STEPS or (audio_ids is not None and len(audio_ids) <= few):
        return audio_ids
    scope = None if audio_ids is None else np.array(audio_ids)
    layer, effort = layer_name(kind, INVERTED_STEPS[kind]), _EFFORTS[kind]
    with database.read() as connection:
        summaries = theme_segments.summaries(connection, layer)
        size = sum(summary.recordings for summary in summaries)
        if size <= few:
            return audio_ids
        quantiser = segments.quantiser_of(connection, layer)
        patterns = patterns_of(query, INVERTED_STEPS[kind], PLACE_FRAMES)
        share = _Share(
            effort.votes / len(patterns) / sum(summary.frames for summary in summaries),
            effort.cells / len(patterns) / min(size, len(audio_ids or range(size))),
        )
        lookups = [_Lookup(pattern, effort.tempi, quantiser, share, scope) for pattern in patterns]
        found = [
            [lookup.least_costs(segment) for lookup in lookups]
            for segment in read_segments(database, connection, layer, summaries)
        ]
        pending = theme_segments.pending_audio(connection, layer)
    rankings = [np.hstack(each) for each in zip(*found, strict=True)]
    best = [_best(ids, costs, effort, at_least) for ids, costs in rankings]
    chosen = np.union1d(np.hstack(best), [*pending, *filter(None, [query.audio_id])]).astype(int)
    return list((chosen if scope is None else np.intersect1d(chosen, scope)).tolist())


class _Share(NamedTuple):
    votes_per_frame: float
    cells_per_recording: float


class _Lookup:
    """One pattern, sought among the audio ids of `scope` or among all."""

    def __init__(
        self,
        pattern: Pattern,
        tempi: Sequence[float],
        quantiser: Quantiser,
        share: _Share,
        scope: Array | None,
    ) -> None:
        self._probes = probes_of(pattern.frames, tempi, quantiser)
        self._matcher = CascadeMatcher(pattern.costs)
        self._share, self._scope = share, scope

    def least_costs(self, segment: Segment) -> Array:
        """A row of the segment's audio ids, and one of the least cost found in each."""
        ids, votes = segment.audio_ids, self._share.votes_per_frame * len(segment.codes)
        places, weights = voted_places(self._probes, segment, votes)
        is_wanted = np.ones(len(ids), bool) if self._scope is None else np.isin(ids, self._scope)
        if self._scope is not None:
            weights *= is_wanted[segment.recording_at(frames_and_keys(places)[0])]
        each = min(
            self._share.cells_per_recording / self._matcher.cells, _MOST_PLACES_PER_RECORDING
        )
        frames, keys = frames_and_keys(places[_highest(weights, math.ceil(each * is_wanted.sum()))])
        costs = self._matcher.costs(segment.codes, frames, keys)
        least = np.full(len(ids), np.iinfo(costs.dtype).max, costs.dtype)
        np.minimum.at(least, segment.recording_at(frames), costs)
        return np.stack([ids, least])[:, is_wanted]


def _best(ids: Array, costs: Array, effort: _Effort, at_least: int) -> Array:
    order = np.argsort(costs, kind="stable")
    background = costs[order[:_BACKGROUND_RANK]].max(initial=0)
    outliers = np.count_nonzero(costs < _OUTLIER_SHARE * background)
    return np.asarray(ids[order[: max(at_least, effort.fewest, min(effort.most, outliers))]])


def _highest(weights: Array, count: int) -> Array:
    """The positions of `count` of the highest that are above 0, in order."""
    at_least = np.cumsum(np.bincount(weights, minlength=1)[::-1])[::-1]
    threshold = max(1, np.count_nonzero(at_least >= count) - 1)
    best = np.flatnonzero(weights >= threshold)
    # Ties are thinned evenly, as places come in the order of their keys.
    ties = np.flatnonzero(weights[best] == threshold)
    surplus = np.linspace(0, len(ties), max(0, len(best) - count), endpoint=False).astype(int)
    return np.delete(best, ties[surplus])
