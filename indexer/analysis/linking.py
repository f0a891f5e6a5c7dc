"""From pairs of similar passages to clusters.

Dannenberg and Hu (2002, section 4.2), Aucouturier and Sandler (2002, section 2.2.3) and Lu, Wang
and Zhang (2004, section 4.2) describe the same two moves: link pairs that share a passage, and
recover an occurrence that lies inside a longer pair by splitting that pair in proportion.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from indexer.analysis.clusters import key_of, make_cluster
from indexer.features.series import Array
from indexer.structure import Cluster, Occurrence, Span

Pair = tuple[Span, Span]

MOST_PAIRS = 300
INSIDE_SHARE = 0.85
CLASH_SHARE = 0.3
LINKING_ROUNDS = 2
SAME_LAG_SECONDS = 1.0
BRIDGED_SHARE = 0.2


class Relations:
    """Pairs of similar passages, each listed in both directions.

    The span `sources[k]` recurs as the span `targets[k]`, `shifts[k]` semitones higher.
    """

    def __init__(self, pairs: Sequence[Pair]) -> None:
        table = np.array([[_row(one), _row(other)] for one, other in pairs]).reshape(-1, 2, 3)
        sources, targets = table.reshape(-1, 3), table[:, ::-1].reshape(-1, 3)
        self.sources, self.targets = sources[:, :2], targets[:, :2]
        self.shifts = targets[:, 2] - sources[:, 2]

    def complete(self, occurrences: Iterable[Span]) -> Cluster:
        """The occurrences, with the passages that correspond to them under any of the pairs."""
        known = newest = np.array([_row(occurrence) for occurrence in occurrences])
        for _ in range(LINKING_ROUNDS):
            newest = _unclaimed(self._images(newest), known)
            known = np.vstack([known, newest])
        return make_cluster(Occurrence(start, end, int(key)) for start, end, key in known.tolist())

    def _images(self, spans: Array) -> Array:
        """Where the spans recur under each pair that contains them: rows of start, end and key."""
        inside = overlaps(spans, self.sources) >= INSIDE_SHARE * np.diff(spans[:, :2])
        span, relation = np.nonzero(inside)
        source, target = self.sources[relation], self.targets[relation]
        shares = (spans[span, :2] - source[:, :1]) / np.diff(source)
        images = target[:, :1] + shares * np.diff(target)
        return np.column_stack([images, spans[span, 2] + self.shifts[relation]])


def link_pairs(pairs: Iterable[Pair]) -> list[Cluster]:
    """Grow a cluster from each pair, longest first, unless an earlier cluster already holds it."""
    longest = sorted(pairs, key=lambda pair: -pair[0].length)[:MOST_PAIRS]
    relations = Relations(longest)
    waiting = np.ones(len(longest), bool)
    clusters = []
    for index, pair in enumerate(longest):
        if waiting[index]:
            clusters.append(relations.complete(pair))
            members = np.array([_row(occurrence) for occurrence in clusters[-1].occurrences])
            longer = np.maximum(np.diff(relations.sources), np.diff(members[:, :2]).T)
            held = (overlaps(relations.sources, members) >= INSIDE_SHARE * longer).any(axis=1)
            waiting &= ~held.reshape(-1, 2).all(axis=1)
    return clusters


def join_collinear(pairs: Iterable[Pair]) -> list[Pair]:
    """The longer pairs made by joining those at one lag that overlap or nearly meet."""
    chains: list[Pair] = []
    pairs = sorted(pairs, key=lambda pair: pair[0].start)
    for pair in pairs:
        index = next((i for i, chain in enumerate(chains) if _continues(chain, pair)), None)
        if index is None:
            chains.append(pair)
        elif pair[0].end > chains[index][0].end:
            earlier, later = chains[index]
            chains[index] = replace(earlier, end=pair[0].end), replace(later, end=pair[1].end)
    given = set(pairs)
    return [chain for chain in chains if chain not in given]


def without_contained(pairs: Iterable[Pair]) -> list[Pair]:
    """The pairs without those whose two passages both lie inside a longer pair's.

    This is the square reduction of Aucouturier and Sandler. Only a longer pair at a similar lag
    counts, because a periodic passage contains its own shorter repeats.
    """
    kept: list[Pair] = []
    squares = np.empty((0, 2, 2))
    for earlier, later in sorted(pairs, key=lambda pair: -pair[0].length):
        square = np.array([(earlier.start, earlier.end), (later.start, later.end)])
        shared = np.minimum(squares[..., 1], square[:, 1]) - np.maximum(
            squares[..., 0], square[:, 0]
        )
        lags = squares[:, 1, 0] - squares[:, 0, 0]
        near = np.abs(lags - (later.start - earlier.start)) < lags / 2
        if not ((shared >= INSIDE_SHARE * np.diff(square).T).all(axis=1) & near).any():
            kept.append((earlier, later))
            squares = np.concatenate([squares, square[None]])
        if len(kept) == MOST_PAIRS:
            break
    return kept


def overlaps(these: Array, those: Array) -> Array:
    """The length that each of `these` shares with each of `those`, of shape (these, those).

    Each row of the arguments begins with a start and an end.
    """
    shared = np.minimum(these[:, 1, None], those[:, 1]) - np.maximum(these[:, 0, None], those[:, 0])
    lengths: Array = np.maximum(shared, 0)
    return lengths


def _continues(chain: Pair, pair: Pair) -> bool:
    """Whether `pair` has the lag and transposition of `chain`, and starts soon enough after it."""
    lag = pair[1].start - pair[0].start
    drift = lag - (chain[1].end - chain[0].end)
    return (
        abs(drift) <= SAME_LAG_SECONDS
        and pair[0].start - chain[0].end
        <= BRIDGED_SHARE * min(lag, chain[0].length + pair[0].length)
        and (key_of(chain[1]) - key_of(chain[0]) - key_of(pair[1]) + key_of(pair[0])) % 12 == 0
        and pair[1].end > chain[1].start
    )


def _row(span: Span) -> tuple[float, float, float]:
    return span.start, span.end, key_of(span)


def _unclaimed(candidates: Array, known: Array) -> Array:
    """The candidates that clash neither with a known span nor with an earlier candidate."""
    accepted = np.empty((0, 3))
    while True:
        clashing = overlaps(candidates, known) > CLASH_SHARE * np.diff(candidates[:, :2])
        candidates = candidates[~clashing.any(axis=1)]
        if not len(candidates):
            return accepted
        known, candidates = candidates[:1], candidates[1:]
        accepted = np.vstack([accepted, known])
