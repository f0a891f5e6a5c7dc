"""Repeats in the succession of timbres, whatever the pitches.

J.-J. Aucouturier and M. Sandler, "Finding repeating patterns in acoustic musical signals:
applications for audio thumbnailing", 2002.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from indexer.analysis.explanation import explain
from indexer.analysis.linking import Pair, link_pairs, without_contained
from indexer.analysis.method import Method
from indexer.analysis.texture.hough import find_by_hough
from indexer.analysis.texture.kernel import find_by_kernel
from indexer.analysis.texture.matrix import correlation_matrix, texture_shares
from indexer.features.published import texture
from indexer.features.series import Array, Features
from indexer.structure import Analysis

POOLING = 5
MOST_CELLS = 4000

LineFinder = Callable[[Array, float], list[Pair]]


def analyze(
    features: Features, *, find_lines: LineFinder = find_by_kernel, name: str = "texture"
) -> Analysis:
    score = features["textures"]
    # The matrix is quadratic in length, so long tracks pool more frames into a cell.
    pooling = max(POOLING, math.ceil(score.values.shape[1] / MOST_CELLS))
    rate = score.rate / pooling
    matrix = correlation_matrix(texture_shares(score.values[0], pooling=pooling), rate=rate)
    return explain(name, features, link_pairs(without_contained(find_lines(matrix, rate))))


METHOD = Method("texture", 1, texture.EXTRACTOR, analyze)
HOUGH_METHOD = replace(
    METHOD,
    name="texture-hough",
    analyze=partial(analyze, find_lines=find_by_hough, name="texture-hough"),
)
