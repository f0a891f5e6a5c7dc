"""Aucouturier and Sandler's claims: successions of timbre repeat even when the pitches do not."""

import math

import numpy as np
import pytest

from indexer.analysis import texture
from indexer.analysis.texture.hough import find_by_hough, largest_deviation
from indexer.analysis.texture.kernel import find_by_kernel
from indexer.analysis.texture.matrix import correlation_matrix, texture_shares
from indexer.features.published.texture import SAMPLE_RATE, extract
from synthesis.effects import glide
from tests.analysis.performer import has_cluster

BRIGHTNESS_HZ = (300, 900, 2000, 4500)


def timbres(seed, seconds=12):
    """(timbre, seconds) for a passage."""
    rng = np.random.default_rng(seed)
    edges = np.cumsum(rng.uniform(0.2, 0.7, 5 * seconds))
    lengths = np.diff([0, *edges[edges < seconds - 0.2], seconds])
    return list(zip(np.cumsum(rng.integers(1, 4, len(lengths))) % 4, lengths, strict=True))


def voiced(timbre, seconds, hertz):
    partials = np.arange(hertz, 7000, hertz, dtype=np.float32)
    amplitudes = np.exp(-2 * np.log2(partials / BRIGHTNESS_HZ[timbre]) ** 2) + 0.01
    pitches = np.full(round(seconds * SAMPLE_RATE), 69 + 12 * np.log2(hertz / 440))
    return glide(pitches, 0.1 * amplitudes / np.linalg.norm(amplitudes), SAMPLE_RATE)


@pytest.fixture(scope="module")
def features():
    rng = np.random.default_rng(0)
    passages = [timbres(ord(letter)) for letter in "ABACA"]
    notes = [voiced(*note, rng.uniform(100, 200)) for passage in passages for note in passage]
    return extract(np.concatenate(notes).astype(np.float32))


@pytest.mark.parametrize("method", [texture.METHOD, texture.HOUGH_METHOD], ids=lambda m: m.name)
def test_a_pattern_of_timbres_is_found_although_its_pitches_change(method, features):
    analysis = method.analyze(features)
    assert has_cluster(analysis, [(0, 12), (24, 36), (48, 60)], tolerance=2)
    assert analysis.form == "ABACA"


def matrix_of(score):
    return correlation_matrix(texture_shares(np.array(score), pooling=1), rate=10.0)


def random_score(seed, frames):
    return np.random.default_rng(seed).integers(6, size=frames // 4).repeat(4)


@pytest.mark.parametrize("find", [find_by_kernel, find_by_hough])
def test_an_unchanging_texture_is_no_pattern(find):
    assert find(matrix_of([0] * 200 + [1] * 200), 10.0) == []


def test_the_kernel_mends_a_diagonal_broken_by_edits():
    pattern = random_score(1, 200)
    edited = np.insert(np.delete(pattern, 60), 130, 0)
    edited[90:98] = 5
    pairs = find_by_kernel(matrix_of([*pattern, *random_score(2, 100), *edited]), 10.0)
    earlier, later = max(pairs, key=lambda pair: pair[0].length)
    assert (earlier.start, earlier.end, later.start) == pytest.approx((0, 20, 30), abs=1.5)


def test_the_error_rate_bounds_the_slope_of_hough_lines():
    pattern = random_score(1, 160)
    matrix = matrix_of([*pattern, *random_score(2, 100), *pattern[np.arange(208) * 10 // 13]])

    def longest(error_rate):
        pairs = find_by_hough(matrix, 10.0, error_rate=error_rate)
        return max((earlier.length for earlier, _ in pairs), default=0)

    assert longest(0.05) < 8
    assert longest(0.3) == pytest.approx(16, abs=1.5)
    assert math.tan(math.pi / 4 + largest_deviation(0.3)) == pytest.approx(1.3)
