"""The correlation matrix of a texture score (section 2.2.1)."""

import numpy as np
from scipy import ndimage

from indexer.features.frames import pooled_sums
from indexer.features.series import Array

CHANCE_SECONDS = 3.0


def texture_shares(textures: Array, *, pooling: int) -> Array:
    """The share of each texture in each run of `pooling` frames, shape (runs, textures)."""
    one_hot = (textures[:, None] == np.unique(textures)).astype(np.float32)
    return pooled_sums(one_hot, pooling, axis=0) / pooling


def correlation_matrix(shares: Array, *, rate: float) -> Array:
    """Equation 3, less the agreement that the surrounding seconds would give by chance.

    Two stretches of one unchanging texture agree at every alignment, which is the paper's trivial
    black square. Here they score zero, and only a shared succession of textures scores above it.
    """
    usual = ndimage.uniform_filter1d(shares, max(round(CHANCE_SECONDS * rate), 3), axis=0)
    changes = shares - usual
    matrix: Array = changes @ changes.T
    matrix /= max(float((changes**2).sum(axis=1).mean()), 1e-3)
    return matrix
