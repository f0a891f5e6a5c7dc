"""Müller and Kurth's claims: repeats survive changes of tempo, key and instrument."""

import numpy as np
import pytest

from indexer.analysis.cens.clustering import cluster_paths
from indexer.analysis.cens.paths import Path
from indexer.demo.synthesiser.instruments import BRASS
from indexer.features.published import cens
from tests.analysis.performer import analyze, chords, has_cluster, play

PASSAGE = chords(1, beats=56)


@pytest.mark.parametrize(
    ("variation", "tempo", "transposition"),
    [
        ({"tempo": (1.4, 1.4)}, 1.4, 0),
        ({"tempo": (1.0, 1.4)}, 1.19, 0),
        ({"semitones": 1}, 1.0, 1),
        ({"semitones": -3, "instrument": BRASS}, 1.0, -3),
    ],
    ids=["140% tempo", "accelerating", "a semitone up", "lower, on another instrument"],
)
def test_a_varied_repeat_is_found_and_described(variation, tempo, transposition):
    def perform(rate):
        between = play(chords(2, beats=48), rate)
        return np.concatenate([play(PASSAGE, rate), between, play(PASSAGE, rate, **variation)])

    analysis = analyze("cens", perform)
    assert analysis.form == "ABA"
    first, repeat = analysis.clusters[0].occurrences
    assert (first.start, first.end, repeat.start) == pytest.approx((0, 28, 52), abs=2)
    assert repeat.tempo == pytest.approx(tempo, abs=0.1)
    assert repeat.transposition == analysis.sections[-1].transposition == transposition


def test_a_repeat_with_a_fifth_of_its_chords_changed_is_found():
    varied = [(np.add(notes, 2 * (n % 5 == 0)), beats) for n, (notes, beats) in enumerate(PASSAGE)]
    analysis = analyze("cens", lambda rate: play(PASSAGE + chords(2, beats=48) + varied, rate))
    assert analysis.form == "ABA"
    assert has_cluster(analysis, [(0, 28), (52, 80)], tolerance=3)


def test_the_papers_example_of_quantisation():
    energy = np.array([0.02, 0.5, 0.3, 0.07, 0.11, *[0] * 7])
    features = cens.from_chroma(np.sqrt(energy)[:, None], cens.RATE)
    assert features["chroma"].values[:, 0].tolist() == [0, 4, 3, 1, 2, *[0] * 7]


def test_features_take_under_40_kb_a_minute():
    features = cens.extract(np.ones(60 * cens.SAMPLE_RATE, np.float32))
    assert sum(series.values.nbytes for series in features.series.values()) < 40_000


def test_one_step_of_transitivity_supplies_a_missing_path():
    def path(start, later, shift):
        return Path(np.arange(20)[:, None] + (start, later), shift)

    (cluster,) = cluster_paths([path(0, 30, 2), path(30, 70, 1)], frame_seconds=1.0, start=0.0)
    found = [(o.start, o.end, o.transposition) for o in cluster.occurrences]
    assert found == [(0, 20, 0), (30, 50, 2), (70, 90, 3)]
