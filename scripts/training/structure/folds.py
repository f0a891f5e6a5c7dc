"""Cross-validation folds, and the order in which a network meets its examples."""

from collections.abc import Collection
from typing import TypeVar

import numpy as np
import torch
from numpy.random import Generator

T = TypeVar("T")
Key = tuple[str, int]  # a kind of track, and its number

# Each network is kept from one fold of the real songs. The next stage then learns from networks
# that are as unsure as they will be about new music, and every song can serve as a test.
FOLDS = 4


def fold_of(key: Key) -> int:
    """The fold of a track. A song and its rearrangements have one number, and so share a fold."""
    return key[1] % FOLDS


def epoch_of(
    rng: Generator,
    examples: dict[Key, list[T]],
    fold: int,
    counts: dict[str, int],
    held_out: Collection[str],
) -> list[T]:
    """So many examples of each kind, in the order in which they are used. Seeds PyTorch too.

    Of the `held_out` kinds, none is from this fold.
    """
    torch.manual_seed(int(rng.integers(1 << 31)))
    epoch = []
    for name, count in counts.items():
        keys = [
            k for k in examples if k[0] == name and (name not in held_out or fold_of(k) != fold)
        ]
        pool = [example for key in keys for example in examples[key]]
        epoch += [pool[i] for i in np.resize(rng.permutation(len(pool)), count)]
    return [epoch[i] for i in rng.permutation(len(epoch))]
