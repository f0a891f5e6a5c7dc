"""The hand-vectorised DTWs against a plain one."""

import numpy as np
import pytest

from indexer.themes import codebook, warping
from indexer.themes.frames import normalised, transposed_down
from indexer.themes.patterns import pattern_of_frames

SETS = normalised((np.arange(4096) >> np.arange(12)[:, None] & 1).astype(np.float32))


def random_frames(count, seed):
    return normalised(np.random.default_rng(seed).random((12, count), np.float32))


def plain_matching_function(query, track, least=-1):
    similarity = np.pad(np.maximum(least, query.T @ track), 2)
    totals = np.full(similarity.shape, -np.inf)
    totals[1] = 0
    for i in range(2, query.shape[1] + 2):
        for j in range(2, track.shape[1] + 2):
            steps = totals[i - 1, j - 1], totals[i - 1, j - 2]
            totals[i, j] = similarity[i, j] + max(
                *steps, totals[i - 2, j - 1] + similarity[i - 1, j]
            )
    return totals[-3, 2:-2] / query.shape[1]


def test_a_frame_is_coded_as_the_nearest_set():
    frames = random_frames(200, seed=0)
    nearest, positive = (SETS.T @ frames).argmax(axis=0), 2 ** np.arange(12) @ (frames > 0)
    assert codebook.encode(frames).tolist() == (nearest & positive).tolist()
    assert codebook.encode(np.zeros((12, 2), np.float32)).tolist() == [0, 0]


def test_the_codebook_search_is_dtw_in_every_key_for_tracks_of_any_length():
    query = random_frames(9, seed=1)
    tracks = [codebook.encode(random_frames(count, seed=count)) for count in (20, 100, 45, 0)]
    *scores, of_silence = codebook.best_scores(pattern_of_frames(query, 9).costs, tracks)
    for codes, by_key in zip(tracks, scores, strict=False):
        keys = [transposed_down(SETS[:, codes], key) for key in range(12)]
        best = np.array([plain_matching_function(query, k, least=-0.25).max() for k in keys])
        assert by_key == pytest.approx((best + 0.25) / 1.25, abs=0.02)
    assert of_silence == pytest.approx(0)


def test_tracks_laid_end_to_end_are_aligned_apart_and_paths_earn_their_scores():
    query, first, second = random_frames(8, 1), random_frames(30, 2), random_frames(25, 3)
    gap = np.zeros((12, warping.GAP_FRAMES), np.float32)
    joined = np.hstack([gap, first, gap, second])
    masked = ~joined.any(axis=0)
    scores = warping.matching_function(query, joined, masked)
    expected = np.r_[plain_matching_function(query, first), plain_matching_function(query, second)]
    possible = np.isfinite(expected)
    assert scores[~masked][possible] == pytest.approx(expected[possible], abs=1e-5)
    ends = np.flatnonzero(scores > -1)
    assert len(ends) == possible.sum()
    paths = warping.backtrack(query, joined, masked, ends)
    earned = [np.sum(query * joined[:, path]) / query.shape[1] for path in paths]
    assert earned == pytest.approx(scores[ends], abs=1e-5)
