"""One-step transitivity clustering (section 5).

A set of segments is an array with a row of start, end and transposition for each, in frames.
"""

from collections.abc import Sequence

import numpy as np

from indexer.analysis.cens.paths import Path
from indexer.analysis.clusters import make_cluster
from indexer.analysis.linking import overlaps
from indexer.features.series import Array
from indexer.structure import Cluster, Occurrence

TRANSITIVITY_SHARE = 0.9
COVER_SHARE = 0.9


def cluster_paths(paths: Sequence[Path], *, frame_seconds: float, start: float) -> list[Cluster]:
    """The clusters that the paths imply, in seconds; frame 0 begins at `start`."""
    if not paths:
        return []
    relations = _Relations(paths)
    merged = [
        _merge(relations.similar_to(2 * index, 0), relations.similar_to(2 * index + 1, path.shift))
        for index, path in enumerate(paths)
    ]
    return [
        make_cluster(
            Occurrence(start + first * frame_seconds, start + last * frame_seconds, shift)
            for first, last, shift in segments.tolist()
        )
        for segments in _discard_covered([segments for segments in merged if len(segments) > 1])
    ]


class _Relations:
    """Every path in both directions, as a table from frames of one segment to the other's."""

    def __init__(self, paths: Sequence[Path]) -> None:
        spans, shifts, tables = [], [], []
        for path in paths:
            edges = np.vstack([path.links, path.links[-1] + 1]).T
            for (source, target), shift in ((edges, path.shift), (edges[::-1], -path.shift)):
                spans.append((source[0], source[-1]))
                shifts.append(shift)
                tables.append(np.interp(np.arange(source[0], source[-1] + 1), source, target))
        self.spans, self.shifts = np.array(spans), np.array(shifts)
        self.table = np.concatenate(tables).round().astype(int)
        self.origins = np.cumsum([0, *map(len, tables[:-1])]) - self.spans[:, 0]

    def similar_to(self, index: int, shift: int) -> Array:
        """Step 1: a relation's first segment, and its image under each path that spans it."""
        start, end = self.spans[index]
        shared = np.clip(self.spans, start, end)
        spanning = _lengths(shared) >= TRANSITIVITY_SHARE * (end - start)
        images = self.table[self.origins[spanning, None] + shared[spanning]]
        found = np.column_stack([images, self.shifts[spanning] + shift])
        return _distinct(np.vstack([(start, end, shift), found]))


def _lengths(segments: Array) -> Array:
    lengths: Array = segments[:, 1] - segments[:, 0]
    return lengths


def _coincide(these: Array, those: Array) -> Array:
    """Whether each of `these` is nearly the same segment as each of `those`."""
    # One frame is added, because a tenth of a short segment is less than the rounding of its ends.
    longer = np.maximum(_lengths(these)[:, None], _lengths(those))
    same: Array = overlaps(these, those) + 1 >= TRANSITIVITY_SHARE * longer
    return same


def _distinct(segments: Array) -> Array:
    kept: Array = segments[~np.triu(_coincide(segments, segments), k=1).any(axis=0)]
    return kept


def _merge(these: Array, those: Array) -> Array:
    """Step 2: intersect segments that coincide, keep those of one side only, drop the rest."""
    left, right = np.nonzero(_coincide(these, those))
    common = these[left]
    common[:, 0] = np.maximum(common[:, 0], those[right, 0])
    common[:, 1] = np.minimum(common[:, 1], those[right, 1])
    shared = overlaps(these, those)
    only_these = shared.sum(axis=1) < (1 - TRANSITIVITY_SHARE) * _lengths(these)
    only_those = shared.sum(axis=0) < (1 - TRANSITIVITY_SHARE) * _lengths(those)
    return _distinct(np.vstack([common, these[only_these], those[only_those]]))


def _discard_covered(clusters: list[Array]) -> list[Array]:
    """Step 3: drop a cluster whose support is covered by one with more segments."""
    frames = max((segments[:, 1].max() for segments in clusters), default=0)
    support = np.zeros((len(clusters), frames), np.float32)
    for row, segments in zip(support, clusters, strict=True):
        for start, end, _ in segments:
            row[start:end] = 1
    sizes, counts = support.sum(axis=1), np.array([len(segments) for segments in clusters])
    covers = support @ support.T > COVER_SHARE * sizes
    kept: list[int] = []
    for index in np.lexsort((-sizes, -counts)):
        outranked = (counts[kept] > counts[index]) | covers[index, kept]
        if not (covers[kept, index] & outranked).any():
            kept.append(int(index))
    return [clusters[index] for index in kept]
