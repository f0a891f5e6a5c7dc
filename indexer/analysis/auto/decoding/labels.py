"""Which segments are the same material, and how sure that is."""

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.features.series import Array


def group(same_label: Array, threshold: float = CONFIG.labels.same) -> Array:
    """A group number per segment, by average-link clustering."""
    groups, sizes = np.arange(len(same_label)), np.ones(len(same_label))
    link = same_label.astype(np.float64)
    np.fill_diagonal(link, -np.inf)
    while link.max() > threshold:
        kept, merged = sorted(divmod(int(link.argmax()), len(link)))
        total = sizes[kept] + sizes[merged]
        link[kept] = link[:, kept] = (
            link[kept] * sizes[kept] + link[merged] * sizes[merged]
        ) / total
        link[merged] = link[:, merged] = -np.inf
        groups[groups == merged], sizes[kept] = kept, total
    return groups


def confidences(is_hit: Array, same_label: Array, groups: Array) -> Array:
    """Per section, the probability that its boundaries are right, times that of its label."""
    same = groups[:, None] == groups
    others = ~np.eye(len(groups), dtype=bool)
    mates = (same & others).sum(axis=1)
    belongs = np.where(mates, (same_label * (same & others)).sum(axis=1) / np.maximum(mates, 1), 1)
    return np.asarray(is_hit * np.minimum(belongs, 1 - (same_label * ~same).max(axis=1)))
