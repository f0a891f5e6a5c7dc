"""Greedy path extraction (section 4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexer.analysis.cens.matrix import CONTEXT, STRETCHES, ContextualMatrix
from indexer.features.series import Array

ADMISSIBLE_COST = 0.16
PRUNING_COST = 0.10
TYPICAL_COST = 0.4
SMALLEST_SCALE = 0.05
FEWEST_FINAL_LINKS = 12
MOST_PATHS = 1500
RAY_SLACK = 0.02
STEPS = ((1, 1), (1, 2), (2, 1))
SEEDS_PER_BLOCK = 2048
END_SHARE = 0.4


@dataclass(frozen=True)
class Thresholds:
    """The thresholds of one pass of path extraction. A link is a cell of the cost matrix.

    A path starts from a link cheaper than `initial_cost`, and needs `fewest_links`. The paper's
    admissible and pruning costs are raised to stay their margins above that first link's cost.
    """

    initial_cost: float
    fewest_links: int
    admissible_margin: float = 0.0
    pruning_margin: float = 0.0

    def admissible(self, initial: float) -> float:
        return max(ADMISSIBLE_COST, initial + self.admissible_margin)

    def pruning(self, initial: float) -> float:
        return max(PRUNING_COST, initial + self.pruning_margin)


# The initial costs are the two ends of the paper's range. A loose match must be longer to count.
STRICT = Thresholds(0.08, fewest_links=3)
LOOSE = Thresholds(0.15, fewest_links=8, admissible_margin=0.10, pruning_margin=0.06)


@dataclass(frozen=True, eq=False)
class Path:
    """Frames `links[:, 0]` recur at the later frames `links[:, 1]`, `shift` semitones up."""

    links: Array
    shift: int


def extract_paths(matrix: ContextualMatrix, thresholds: Thresholds) -> list[Path]:
    """Steps 0 to 3: grow a path from the cheapest link, remove its surroundings, and repeat."""
    scale = _threshold_scale(matrix.cost)
    cost = matrix.cost / scale
    ceiling = thresholds.admissible(thresholds.initial_cost)
    available = np.triu(cost < ceiling, k=2)
    diagonal = np.arange(len(cost))
    _remove_neighbourhood(cost, available, np.column_stack([diagonal, diagonal]), ceiling)
    paths: list[Path] = []
    for seed in _seeds(cost, available, thresholds.initial_cost):
        links = _grow(cost, matrix.shift, available, seed, thresholds.admissible(cost[seed]))
        _remove_neighbourhood(cost, available, links, ceiling)
        if len(links) >= thresholds.fewest_links:
            extended = _extend(matrix, _prune(cost, links, thresholds.pruning(cost[seed])))
            paths.append(_trim(matrix, Path(extended, int(matrix.shift[seed]))))
        if len(paths) == MOST_PATHS:
            break
    return [path for path in paths if len(path.links) >= FEWEST_FINAL_LINKS]


def coverage(paths: Sequence[Path], frames: int) -> float:
    """The share of the frames that lie in either segment of some path."""
    covered = np.zeros(frames, bool)
    for path in paths:
        for first, last in zip(path.links[0], path.links[-1], strict=True):
            covered[first : last + 1] = True
    return float(covered.mean())


def _threshold_scale(cost: Array) -> float:
    """A factor of at most 1 for the paper's thresholds, lower if unrelated passages would pass."""
    inner = cost[:-CONTEXT, :-CONTEXT]
    unrelated = inner[np.triu(np.ones(inner.shape, bool), k=CONTEXT // 2)]
    if not unrelated.size:
        return 1.0
    return float(np.clip(np.median(unrelated) / TYPICAL_COST, SMALLEST_SCALE, 1.0))


def _seeds(cost: Array, available: Array, initial_cost: float) -> Iterator[tuple[int, int]]:
    """Initial links from the cheapest up, passing over those removed in the meantime."""
    cells = np.flatnonzero(available & (cost < initial_cost))
    cells = cells[np.argsort(cost.flat[cells], kind="stable")]
    for first in range(0, len(cells), SEEDS_PER_BLOCK):
        block = cells[first : first + SEEDS_PER_BLOCK]
        while len(block := block[available.flat[block]]):
            yield divmod(int(block[0]), len(cost))


def _grow(
    cost: Array, shift: Array, available: Array, seed: tuple[int, int], admissible: float
) -> Array:
    """Extend a path both ways from `seed`, by the cheapest admissible link in the same key."""

    def walk(direction: int) -> Iterator[tuple[int, int]]:
        row, column = seed
        while options := [
            cell
            for down, right in STEPS
            if min(cell := (row + direction * down, column + direction * right)) >= 0
            and max(cell) < len(cost)
            and available[cell]
            and cost[cell] < admissible
            and shift[cell] == shift[seed]
        ]:
            row, column = min(options, key=cost.item)
            yield row, column

    return np.array([*reversed(list(walk(-1))), seed, *walk(1)])


def _remove_neighbourhood(cost: Array, available: Array, links: Array, ceiling: float) -> None:
    """Make the links unavailable, and the cells in four directions while the cost keeps rising."""
    available[links[:, 0], links[:, 1]] = False
    directions = np.repeat([(0, 1), (0, -1), (1, 0), (-1, 0)], len(links), axis=0)
    tips = np.tile(links, (4, 1))
    highest = cost[tips[:, 0], tips[:, 1]]
    while len(tips):
        tips = tips + directions
        inside = (tips[:, 0] >= 0) & (tips[:, 0] < tips[:, 1]) & (tips[:, 1] < len(cost))
        here = cost[tuple(np.clip(tips, 0, len(cost) - 1).T)]
        rising = inside & (here >= highest - RAY_SLACK) & (here < ceiling)
        tips, directions = tips[rising], directions[rising]
        highest = np.maximum(highest, here)[rising]
        available[tips[:, 0], tips[:, 1]] = False


def _prune(cost: Array, links: Array, threshold: float) -> Array:
    """The path without the links at either end that cost more than `threshold`."""
    cheap = np.flatnonzero(cost[links[:, 0], links[:, 1]] <= threshold)
    return links[cheap[0] : cheap[-1] + 1]


def _extend(matrix: ContextualMatrix, links: Array) -> Array:
    """Add the context of the last link, at the tempo that suited it."""
    ahead = np.arange(1, CONTEXT)
    stretch = STRETCHES[matrix.stretch[tuple(links[-1])]]
    tail = links[-1] + np.column_stack([ahead, np.round(ahead * stretch).astype(int)])
    return np.vstack([links, tail[tail.max(axis=1) < len(matrix.cost)]])


def _trim(matrix: ContextualMatrix, path: Path) -> Path:
    """Cut each end back to where single frames agree, since the context blurs the ends."""
    earlier = matrix.vectors[path.links[:, 0]]
    later = np.roll(matrix.vectors[path.links[:, 1]], -path.shift, axis=1)
    cost = 1 - (earlier * later).sum(axis=1)
    unrelated = 1 - earlier.mean(axis=0) @ later.mean(axis=0)
    usual = np.median(cost)
    excess = cost - (usual + END_SHARE * max(unrelated - usual, 0) + 1e-4)
    head, tail = (
        int(np.cumsum(np.r_[0, end[:CONTEXT]]).argmax()) for end in (excess, excess[::-1])
    )
    return Path(path.links[head : len(cost) - tail], path.shift)
