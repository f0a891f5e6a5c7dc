"""A key-invariant vector quantiser of shingles, fitted to the library by spherical k-means.

It is a tree of two levels (Nistér and Stewénius, "Scalable recognition with a vocabulary tree",
2006). The first level also finds a shingle's key, and the second then gives its word.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import KEYS
from indexer.themes.shingles import DIMENSIONS, in_every_key, lowered, unit_length

TRAINING_SHINGLES = 60_000

_BRANCHES, _LEAVES = 16, 8
WORDS = _BRANCHES * _LEAVES

_ROUNDS = 6
_STORED = np.dtype("<f4")


@dataclass(frozen=True, eq=False)
class Quantiser:
    """The centroids of each level, as rows."""

    branches: Array
    words: Array

    @classmethod
    def fitted(cls, shingles: Array) -> Self:
        """`shingles` come in a random order, and may be none at all."""
        spare = np.random.default_rng(0).normal(size=(_BRANCHES, DIMENSIONS))
        shingles = unit_length(np.vstack([shingles, spare]))
        branches = shingles[:_BRANCHES]
        for _ in range(_ROUNDS):
            branch_of, _, transposed = _in_branches(shingles, branches)
            branches = _means(transposed, branch_of, branches)
        # With its own centroid among them, no branch is without members.
        members = (np.vstack([transposed[branch_of == i], row]) for i, row in enumerate(branches))
        return cls(branches, np.vstack([_leaves(rows) for rows in members]))

    def quantised(self, shingles: Array) -> tuple[Array, Array]:
        """The word of each shingle, and by how many semitones it lies above that word."""
        branch_of, keys, transposed = _in_branches(shingles, self.branches)
        words = branch_of * _LEAVES
        for branch, leaves in enumerate(np.split(self.words, _BRANCHES)):
            members = np.flatnonzero(branch_of == branch)
            words[members] += _nearest(transposed[members], leaves)
        return words, keys

    def to_bytes(self) -> bytes:
        return np.vstack([self.branches, self.words]).astype(_STORED).tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        rows = np.frombuffer(data, _STORED).reshape(-1, DIMENSIONS)
        return cls(rows[:_BRANCHES], rows[_BRANCHES:])


def _in_branches(shingles: Array, branches: Array) -> tuple[Array, Array, Array]:
    """Each shingle's branch, its key above that, and the shingle lowered to the branch's key."""
    branch_of, keys = np.divmod(_nearest(shingles, in_every_key(branches)), KEYS)
    return branch_of, keys, lowered(shingles)[np.arange(len(shingles)), keys]


def _leaves(members: Array) -> Array:
    centroids = members.take(np.arange(_LEAVES), axis=0, mode="wrap")
    for _ in range(_ROUNDS):
        centroids = _means(members, _nearest(members, centroids), centroids)
    return centroids


def _nearest(vectors: Array, centroids: Array) -> Array:
    return np.asarray((vectors @ centroids.T).argmax(axis=1))


def _means(vectors: Array, cluster_of: Array, centroids: Array) -> Array:
    """A centroid with no members stays where it is."""
    is_member = cluster_of == np.arange(len(centroids))[:, None]
    return unit_length(is_member.astype(np.float32) @ vectors + 1e-3 * centroids)
