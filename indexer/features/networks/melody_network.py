"""Melody salience by pitch class, from a small network on the pitch spectrum.

Each note sees the spectrum at its own harmonics, as in Bittner et al., "Deep salience
representations for f0 estimation in polyphonic music" (2017), so one set of weights serves all.
"""

from functools import cache
from pathlib import Path

import numpy as np

from indexer.features.blocks import overlapping_blocks
from indexer.features.networks.layers import Layers, Tensor, softmax
from indexer.features.networks.weights import load_weights
from indexer.features.series import Array
from indexer.features.spectrum import BINS_PER_SEMITONE, LOWEST_PITCH, PITCHES

WEIGHTS = Path(__file__).with_name("melody.npz")

_LOWEST_NOTE = 48  # a C, so that the first row of each octave is C
_OCTAVES = 4
# Each harmonic, with how many bins either side of it are read.
_HARMONICS = {0.5: 0, 1: 3, 1.5: 1, 2: 3, 3: 2, 4: 2, 5: 1, 6: 1, 7: 0, 8: 0}
_RIVALS = (-24, -19, -7, -5, -4, -3, -2, 2, 3, 4, 5)  # semitones to notes that may sound instead
_SURROUNDINGS = (-12, 0, 12, 19, 26)  # semitones to where the general level is read
_PEAK_OFFSETS = [
    round(12 * BINS_PER_SEMITONE * np.log2(harmonic)) + beside
    for harmonic, reach in _HARMONICS.items()
    for beside in range(-reach, reach + 1)
] + [BINS_PER_SEMITONE * semitones for semitones in _RIVALS]
_LEVEL_OFFSETS = [BINS_PER_SEMITONE * semitones for semitones in _SURROUNDINGS]
COLUMNS = {
    "harmonics": [f"peak{n:+}" for n in _PEAK_OFFSETS] + [f"level{n:+}" for n in _LEVEL_OFFSETS]
}

_NOTE_WIDTH, _WIDTH = 20, 24
_DILATIONS = (1, 2, 4)
_CONTEXT = sum(_DILATIONS)
_BLOCK = 160  # frames whose working arrays fit the cache
_COMPRESSION = 150.0


def melody_salience(spectrum: Array, net: Layers | None = None) -> Array:
    """The probability that each pitch class carries the melody, of shape (12, frames).

    `spectrum` has shape (`PITCHES`, frames), for audio whose RMS amplitude is 1. A frame's values
    sum to less than 1, and the remainder is the probability of a rest.
    """
    blocks = []
    for read, kept in overlapping_blocks(spectrum.shape[1], size=_BLOCK, context=_CONTEXT):
        blocks.append(melody_network(net or _shipped(), harmonic_stack(spectrum[:, read]))[kept])
    return np.asarray(softmax(np.vstack(blocks))[:, :12].T * spectrum.any(axis=0))


def harmonic_stack(spectrum: Array) -> Array:
    """For each note, the spectrum at its harmonics and at rival notes, and the level around it.

    `spectrum` has shape (`PITCHES`, frames), and the result (notes, frames, columns).
    """
    compressed = np.log1p(np.float32(_COMPRESSION) * spectrum)
    levels = _running_mean() @ compressed
    rows = np.vstack([compressed - levels, levels, np.zeros_like(levels[:1])])
    return rows[_stacked_rows()].transpose(1, 2, 0)


def melody_network(net: Layers, stacked: Tensor) -> Tensor:
    """Logits of shape (frames, 13), for the pitch classes and a rest, from `harmonic_stack`."""
    notes = net.relu(net.linear("harmonics", net.standardise("harmonics", stacked), _NOTE_WIDTH))
    octaves = net.join([notes[first : first + 12] for first in range(0, 12 * _OCTAVES, 12)])
    state = net.linear("classes", octaves, _WIDTH)
    for dilation in _DILATIONS:
        own = net.linear(f"{dilation}.own", net.with_context(state, dilation), _WIDTH)
        rivals = net.linear(f"{dilation}.rivals", net.relu(state).mean(0), _WIDTH)
        state = state + net.linear(f"{dilation}.out", net.relu(own + rivals), _WIDTH)
    state = net.relu(state)
    return net.join([net.linear("pitch", state, 1)[..., 0].T, net.linear("rest", state.mean(0), 1)])


@cache
def _shipped() -> Layers:
    return Layers(load_weights(WEIGHTS, COLUMNS)["melody"])


@cache
def _running_mean() -> Array:
    nearby = np.maximum(0, 1 - np.abs(PITCHES[:, None] - PITCHES) / 4.5)
    return np.asarray(nearby / nearby.sum(axis=1, keepdims=True), np.float32)


@cache
def _stacked_rows() -> Array:
    """The row that each note reads for each column, of shape (columns, notes).

    A harmonic above the spectrum reads the last row, which is all zeros.
    """
    notes = (_LOWEST_NOTE - LOWEST_PITCH + np.arange(12 * _OCTAVES)) * BINS_PER_SEMITONE + 1
    planes = []
    for plane, offsets in enumerate((_PEAK_OFFSETS, _LEVEL_OFFSETS)):
        bins = np.array(offsets)[:, None] + notes
        planes.append(np.where(bins < len(PITCHES), bins + plane * len(PITCHES), -1))
    return np.vstack(planes)
