import numpy as np
import pytest

from indexer.render.clips.splice import join

RATE, OVERLAP = 11025, 5512


def tone(frequency, phase=0.0):
    wave = 0.3 * np.sin(2 * np.pi * frequency * np.arange(RATE + OVERLAP) / RATE + phase)
    return np.stack([wave, wave]).astype(np.float32)


@pytest.mark.parametrize(
    "second", [tone(700), tone(400), tone(400, 2.2)], ids=["unrelated", "alike", "opposed"]
)
def test_a_crossfade_neither_dips_nor_swells_nor_clicks(second):
    joined = join([tone(400), second], OVERLAP)[0]
    assert len(joined) == 2 * RATE + OVERLAP
    levels = joined[: 50 * 441].reshape(50, 441).std(axis=1) / tone(400).std()
    assert np.abs(20 * np.log10(levels)).max() < 0.5
    assert np.abs(np.diff(joined)).max() < 1.2 * np.abs(np.diff(tone(700))).max()
