"""Repeats of a transcribed melody.

R. Dannenberg, "Listening to 'Naima': an automated structural analysis of music from recorded
audio", ICMC 2002; R. Dannenberg and N. Hu, "Discovering musical structure in audio recordings",
2002, section 3.
"""

import numpy as np

from indexer.analysis.explanation import explain
from indexer.analysis.melody.clustering import cluster_by_row
from indexer.analysis.melody.matching import find_matches
from indexer.analysis.method import Method
from indexer.features.published import notes
from indexer.features.series import Features
from indexer.structure import Analysis

MOST_NOTES = 8000


def analyze(features: Features) -> Analysis:
    table = features["notes"].values.astype(float)
    # The matrix is quadratic in the notes, so a very long track keeps only its longest ones.
    longest = np.sort(np.argsort(-table[1], kind="stable")[:MOST_NOTES])
    return explain("melody", features, cluster_by_row(find_matches(table[:, longest])))


METHOD = Method("melody", 1, notes.EXTRACTOR, analyze)
