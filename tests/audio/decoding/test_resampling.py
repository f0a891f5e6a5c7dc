import numpy as np
import pytest

from indexer.audio.decoding import resampling


def tones(rate, channels):
    time = np.arange(round(2 * rate)) / rate
    waves = [np.sin(2 * np.pi * hertz * time) for hertz in (440, 1230)[:channels]]
    return np.squeeze(np.array(waves, np.float32))


@pytest.fixture(params=["as installed", "without soxr"])
def resample(request, monkeypatch):
    if request.param == "without soxr":
        monkeypatch.setattr(resampling, "soxr", None)
    return lambda *arguments: np.concatenate(list(resampling.resample(*arguments)), axis=-1)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("source_rate", [8000, 11025, 22254.5, 44100, 96000])
def test_pitch_level_and_timing_are_kept(resample, source_rate, channels):
    blocks = np.split(tones(source_rate, channels), [0, 3, 1000, 9000], axis=-1)
    found, wanted = resample(blocks, source_rate, 11025, channels), tones(11025, channels)
    assert (found.dtype, found.shape) == (np.float32, pytest.approx(wanted.shape, abs=1))
    assert np.abs(found[..., 200:21800] - wanted[..., 200:21800]).max() < 0.002


def test_what_is_too_high_for_the_new_rate_is_dropped(resample):
    high = np.sin(2 * np.pi * 8000 * np.arange(44100) / 44100).astype(np.float32)
    assert np.abs(resample([high], 44100, 11025, 1)[200:-200]).max() < 0.001


def test_no_blocks_give_no_samples(resample):
    assert resample([], 44100, 11025, 2).shape == (2, 0)
