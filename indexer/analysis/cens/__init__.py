"""Repeats under changes of tempo and key.

M. Müller and F. Kurth, "Towards structural analysis of audio recordings in the presence of
musical variations", EURASIP Journal on Advances in Signal Processing, 2007.
"""

import math

from indexer.analysis.cens.clustering import cluster_paths
from indexer.analysis.cens.matrix import contextual_matrix
from indexer.analysis.cens.paths import LOOSE, STRICT, coverage, extract_paths
from indexer.analysis.explanation import explain, music_span
from indexer.analysis.method import Method
from indexer.features.published import cens
from indexer.features.series import Array, Features
from indexer.structure import Analysis, Cluster

# Frames of 10 Hz chroma per CENS vector: the paper's 1 Hz, then its 2 Hz and 5 Hz (section 7).
STEPS = (10, 5, 2)
MOST_FRAMES = 3000
MOST_FINE_FRAMES = 1100
ENOUGH_COVERAGE = 0.7


def analyze(features: Features) -> Analysis:
    music = music_span(features)
    first, last = round(music.start * cens.RATE), round(music.end * cens.RATE)
    chroma = features["chroma"].values[:, first:last]
    clusters = [
        cluster
        for step in _affordable_steps(chroma.shape[1])
        for cluster in _clusters_at(chroma, step, music.start)
    ]
    return explain("cens", features, clusters)


def _affordable_steps(frames: int) -> list[int]:
    """The resolutions to analyse. A long track skips the fine ones, whose matrices are too big."""
    coarsest = max(STEPS[0], math.ceil(frames / MOST_FRAMES))
    finer = [step for step in STEPS[1:] if frames / step <= MOST_FINE_FRAMES]
    return [step for step in (coarsest, *finer) if frames > 2 * step]


def _clusters_at(chroma: Array, step: int, start: float) -> list[Cluster]:
    matrix = contextual_matrix(chroma, step=step)
    passes = [extract_paths(matrix, STRICT)]
    # At the finest rate the context is 3 s, and loose matches that short are mostly chance.
    if step != STEPS[-1] and coverage(passes[0], len(matrix.cost)) < ENOUGH_COVERAGE:
        passes.append(extract_paths(matrix, LOOSE))
    seconds = step / cens.RATE
    return [c for paths in passes for c in cluster_paths(paths, frame_seconds=seconds, start=start)]


METHOD = Method("cens", 3, cens.EXTRACTOR, analyze, cens.from_chroma)
