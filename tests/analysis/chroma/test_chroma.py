"""Dannenberg and Hu's claims for polyphonic music."""

import numpy as np
import pytest

from indexer.analysis.chroma import distance_matrix
from indexer.analysis.chroma.search import find_pairs, path_length
from tests.analysis.performer import analyze, chords, has_cluster, piece, play


def test_the_form_of_the_minuet_in_g():
    analysis = analyze("chroma", lambda rate: play(piece("AABBCCDDAB", chords), rate))
    assert analysis.form == "AABBCCDDAB"
    assert [s.start for s in analysis.sections] == pytest.approx(range(0, 120, 12), abs=1.5)
    assert has_cluster(analysis, [(0, 12), (12, 24), (96, 108)])


def test_distance_ignores_each_frames_level_and_contrast():
    frame = np.arange(12.0)
    distances = distance_matrix(np.column_stack([frame, 5 * frame + 3, -frame]))
    assert distances[0] == pytest.approx([0, 0, 2 * np.sqrt(12)], abs=1e-6)


def test_a_straight_step_is_half_the_root_of_two():
    assert path_length(np.array(3), np.array(5)) == pytest.approx(3 + np.sqrt(2))


def test_the_two_searches_find_both_ends_of_a_slower_repeat():
    frames = np.random.default_rng(0).random((12, 200))
    frames[:, 120:168] = frames[:, 20 + np.arange(48) * 40 // 48]
    earlier, later = find_pairs(distance_matrix(frames), rate=4.0)[0]
    ends = (earlier.start, earlier.end, later.start, later.end)
    assert ends == pytest.approx((5, 15, 30, 42), abs=0.5)
