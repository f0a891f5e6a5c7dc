import numpy as np
import pytest

from indexer.analysis.auto.frames import FINE, RATE
from indexer.analysis.auto.inputs.key_changes import key_offsets, transposed_down

SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
PART = round(16 * RATE)


def chroma_of(form, keys):
    """Parts of eight triads, each played so many semitones up."""
    rng = np.random.default_rng(3)
    roots = {letter: rng.integers(7, size=8) for letter in sorted(set(form))}
    triads = [
        np.eye(12)[(SCALE[(root + np.array([0, 2, 4])) % 7] + key) % 12].sum(axis=0)
        for letter, key in zip(form, keys, strict=True)
        for root in roots[letter]
    ]
    chroma = np.repeat(triads, PART * FINE // 8, axis=0)
    return (chroma + 0.3 * rng.random(chroma.shape)).astype(np.float32)


@pytest.mark.parametrize(
    "keys", [(0, 0, 0, 0, 1, 1), (0, 0, 2, 2, 2, 2), (0, 0, 1, 1, 2, 2), (0, 0, 0, 0, 9, 9)]
)
def test_finds_lasting_changes_of_key(keys):
    offsets = key_offsets(chroma_of("ABABAB", keys))
    assert np.mean(offsets == np.repeat(keys, PART)) > 0.95


def test_a_bridge_in_another_key_is_no_change():
    assert not key_offsets(chroma_of("AABABA", (0, 0, 3, 0, 3, 0))).any()


def test_transposing_down_undoes_a_change():
    c_then_d = np.eye(12)[[0, 2]]
    assert transposed_down(c_then_d, np.array([0, 2])).argmax(axis=1).tolist() == [0, 0]
