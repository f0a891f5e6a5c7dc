"""Which segments are the same material, and how sure that is."""

from collections.abc import Iterable, Iterator

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.features.series import Array


def group(same_label: Array) -> Array:
    """A group number for each segment, from the probabilities (n, n) that two share a label."""
    return next(groupings(same_label, [CONFIG.labels.same]))


def groupings(same_label: Array, thresholds: Iterable[float]) -> Iterator[Array]:
    """The segments' group numbers by average-link clustering, at each threshold in turn.

    `same_label` has shape (n, n), and `thresholds` must be in falling order.
    """
    groups, sizes = np.arange(len(same_label)), [1] * len(same_label)
    link = same_label.astype(np.float64)
    np.fill_diagonal(link, -np.inf)
    for threshold in thresholds:
        while link.flat[closest := int(link.argmax())] > threshold:
            kept, merged = sorted(divmod(closest, len(link)))
            total = sizes[kept] + sizes[merged]
            link[kept] = link[:, kept] = (
                link[kept] * sizes[kept] + link[merged] * sizes[merged]
            ) / total
            link[merged] = link[:, merged] = -np.inf
            groups[groups == merged], sizes[kept] = kept, total
        yield groups.copy()


def confidences(is_hit: Array, same_label: Array, groups: Array) -> Array:
    """Per section, the probability that its boundaries are right, times that of its label."""
    same = groups[:, None] == groups
    others = ~np.eye(len(groups), dtype=bool)
    mates = (same & others).sum(axis=1)
    belongs = np.where(mates, (same_label * (same & others)).sum(axis=1) / np.maximum(mates, 1), 1)
    return np.asarray(is_hit * np.minimum(belongs, 1 - (same_label * ~same).max(axis=1)))
