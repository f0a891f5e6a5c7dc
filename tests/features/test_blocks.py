"""Work that is done a piece at a time, to save memory, gives what it would on the whole."""

import librosa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from indexer.analysis.texture import kernel
from indexer.features.blocks import frame_blocks
from indexer.features.level import level_from_power, level_from_samples
from indexer.features.published import constant_q


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape, np.float32)


@given(st.integers(1, 60), st.sampled_from([2, 4, 10]), st.integers(1, 7), st.integers(1, 5))
def test_the_frames_of_the_blocks_are_those_of_the_whole(length, window, hop, frames):
    samples = noise(length)
    blocks = frame_blocks(samples, window=window, hop=hop, frames=frames)
    joined = np.vstack([sliding_window_view(block, window)[::hop] for block in blocks])
    whole = sliding_window_view(np.pad(samples, window // 2), window)[::hop]
    assert np.array_equal(joined, whole)


@pytest.mark.parametrize("length", [5, 10, 999, 1000, 1001, 2345])
def test_the_level_of_the_louder_channel(length):
    channels = noise(2, length) * np.linspace(0, 1, length, dtype=np.float32)
    frames = np.pad(np.abs(channels).max(axis=0), (0, 10 - length % 10)).reshape(-1, 10)
    expected = level_from_power((frames**2).mean(axis=1), 10)
    assert np.array_equal(level_from_samples(channels, 100).values, expected.values)


@pytest.mark.parametrize("extra", [0, 1, 9000])
def test_notes(monkeypatch, extra):
    block = 40 * constant_q.NOTE_HOP
    samples = noise(3 * block + extra)
    whole = constant_q.note_vectors(samples)
    monkeypatch.setattr(constant_q, "NOTE_BLOCK", block)
    np.testing.assert_allclose(constant_q.note_vectors(samples), whole, atol=1e-4)


def test_the_mean_tempogram():
    onsets = np.abs(noise(1300))
    mean = constant_q._mean_tempogram(onsets)
    whole = librosa.feature.tempogram(onset_envelope=onsets, win_length=len(mean))
    np.testing.assert_allclose(mean[:, 0], whole.mean(axis=1), atol=1e-6)


@pytest.mark.parametrize("size", [20, 128, 129, 300])
def test_the_blur(size):
    matrix, blur = noise(size, size), kernel.diagonal_kernel(10)
    whole = signal.fftconvolve(matrix, blur, mode="same")
    np.testing.assert_allclose(kernel._convolve_in_place(matrix, blur), whole, atol=1e-5)
