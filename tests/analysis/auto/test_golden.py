"""Scores on invented pieces, which fall if the front end, the inputs and the weights part ways."""

import mir_eval
import numpy as np
import pytest

from indexer.analysis.auto import analyze
from indexer.analysis.auto.inputs.columns import COLUMNS
from indexer.analysis.auto.model.ensemble import WEIGHTS
from indexer.analysis.lettering import letter_sections
from indexer.features.networks.weights import load_weights
from indexer.structure import Section, form_of
from synthesis import forms
from training.structure.sources import invented

PIECES = 20


def scores(compose, seed):
    rng = np.random.default_rng([2026, seed])
    piece = invented(rng, "golden", compose(rng))
    analysis = analyze(piece.features)
    truth = letter_sections([Section(p.start, p.end, p.label, p.roles[0]) for p in piece.sections])
    found = [s for s in analysis.sections if s.role != "silence"]
    wanted, given = (np.array([s.start for s in level[1:]]) for level in (truth, found))
    hits = len(mir_eval.util.match_events(wanted, given, 1.0))
    return 2 * hits / (len(wanted) + len(given)), analysis.form == form_of(truth)


@pytest.mark.parametrize(
    ("compose", "boundaries", "exact"),
    [(forms.dance_tune, 0.94, 0.6), (forms.standard, 0.9, 0.7), (forms.movement, 0.87, 0.5)],
)
def test_golden_scores(compose, boundaries, exact):
    means = np.mean([scores(compose, seed) for seed in range(PIECES)], axis=0)
    assert means[0] >= boundaries
    assert means[1] >= exact


def test_the_weights_are_small_plain_arrays():
    assert WEIGHTS.stat().st_size < 3_000_000
    networks = load_weights(WEIGHTS, COLUMNS).values()
    assert all(np.isfinite(x).all() for weights in networks for x in weights.values())
