"""The structure-based distance, which weighs pitch more than timbre (section 3)."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import toeplitz

from indexer.features.series import Array

# Equation 6 divides the autocorrelation of the difference by its energy, which discards its size
# and is 0/0 for equal frames. Dividing by the root of that energy keeps the size.
AS_PRINTED, TIMES_NORM = 1.0, 0.5

Distance = Callable[[Array, Array], Array]


def interval_weights(count: int) -> Array:
    """Equations 10 and 11: how far each interval in semitones is from unison on Chew's spiral."""
    fifths = 7 * np.arange(count) % 12
    turn = fifths * np.pi / 2
    distances = np.linalg.norm([np.sin(turn), np.cos(turn) - 1, fifths / 2], axis=0)
    weights: Array = distances / distances.sum()
    return weights


def structure_distance(these: Array, those: Array, *, exponent: float = TIMES_NORM) -> Array:
    """Equations 5 to 8 between corresponding rows of two (frames, notes) arrays."""
    difference = np.abs(these - those)
    # The weighted sum of the autocorrelation over all lags is this quadratic form.
    form = toeplitz(interval_weights(difference.shape[-1]) / 2).astype(difference.dtype)
    weighted = ((difference @ form) * difference).sum(axis=-1)
    distance: Array = weighted / np.maximum((difference**2).sum(axis=-1), 1e-12) ** exponent
    return distance
