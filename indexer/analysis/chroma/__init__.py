"""Repeats in polyphonic music, by following ridges in a matrix of chroma distances.

R. Dannenberg and N. Hu, "Discovering musical structure in audio recordings", 2002, section 4.
"""

import math

import numpy as np

from indexer.analysis.chroma.search import find_pairs
from indexer.analysis.explanation import explain
from indexer.analysis.linking import link_pairs
from indexer.analysis.method import Method
from indexer.features.frames import pooled_sums
from indexer.features.published import chroma
from indexer.features.series import Array, Features
from indexer.structure import Analysis

MOST_FRAMES = 3000


def analyze(features: Features) -> Analysis:
    values = features["chroma"].values.astype(np.float32)
    # The matrix is quadratic in length, so long tracks take longer frames.
    pooling = math.ceil(values.shape[1] / MOST_FRAMES)
    frames = pooled_sums(values, pooling, axis=1)
    pairs = find_pairs(distance_matrix(frames), rate=chroma.RATE / pooling)
    return explain("chroma", features, link_pairs(pairs))


def distance_matrix(frames: Array) -> Array:
    """Euclidean distances between frames (12, n) taken to zero mean and unit deviation.

    A flat or silent frame is unrelated to every other.
    """
    normalised = (frames - frames.mean(axis=0)) / np.maximum(frames.std(axis=0), 1e-6)
    distances: Array = np.sqrt(np.maximum(2 * 12 - 2 * normalised.T @ normalised, 0))
    return distances


METHOD = Method("chroma", 1, chroma.EXTRACTOR, analyze, chroma.from_chroma)
