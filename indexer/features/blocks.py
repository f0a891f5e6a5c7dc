"""Divides a track into blocks, so that a long recording is never copied whole."""

from collections.abc import Iterator

import numpy as np

from indexer.features.series import Samples


def frame_blocks(samples: Samples, *, window: int, hop: int, frames: int) -> Iterator[Samples]:
    """Overlapping blocks of samples, each holding `frames` frames of `window` samples.

    The last block may hold fewer. Counted across the blocks, frame i is centred on sample i * hop.
    Samples beyond either end of the track are zeros.
    """
    for centre in range(0, len(samples) + 1, frames * hop):
        start = centre - window // 2
        stop = min(start + (frames - 1) * hop + window, len(samples) + window // 2)
        yield np.pad(samples[max(start, 0) : stop], (max(-start, 0), max(stop - len(samples), 0)))


def overlapping_blocks(frames: int, *, size: int, context: int) -> Iterator[tuple[slice, slice]]:
    """Divide `frames` frames into blocks of `size`, each read with `context` more either side.

    Yields the slice of the track to read, and the slice of that which is the block itself.
    """
    for first in range(0, frames, size):
        before = min(first, context)
        yield slice(first - before, first + size + context), slice(before, before + size)


def at_least(samples: Samples, length: int) -> Samples:
    """The samples, padded with zeros to `length`. They are not copied if they are long enough."""
    return samples if len(samples) >= length else np.pad(samples, (0, length - len(samples)))
