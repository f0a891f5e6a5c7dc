"""Beat and downbeat activations from the log-mel spectrogram and chroma.

A temporal convolutional network with a tempo output, after Böck and Davies, "Deconstruct, analyse,
reconstruct" (2020). To be cheap, its long dilations run at a quarter of the frame rate.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer.features.frames import moving_mean
from indexer.features.mel import MEL_BANDS, MEL_RATE
from indexer.features.networks.fused import FusedLayers
from indexer.features.networks.layers import Layers, Tensor
from indexer.features.networks.weights import load_weights
from indexer.features.series import Array
from indexer.features.spectrum import FRAME_RATE

WEIGHTS = Path(__file__).with_name("beats.npz")
STRIDE = round(MEL_RATE / FRAME_RATE)
TEMPI_BPM = np.geomspace(45, 240, 30)

_NOVELTY_WIDTHS = (2, 4, 8, 16)  # each doubles the last, so that its sums can be reused
_HARMONY = ("strength", "typicality", *(f"novelty_{width}" for width in _NOVELTY_WIDTHS))
SPECTRUM_COLUMNS = [f"{kind}_{band}" for kind in ("level", "flux") for band in range(MEL_BANDS)]
COLUMNS = {
    "spectrum": SPECTRUM_COLUMNS,
    "harmony": [f"{register}_{name}" for register in ("chroma", "bass") for name in _HARMONY],
}

_FINE_WIDTH, _COARSE_WIDTH, _COARSE_HIDDEN = 32, 96, 64
_COARSE_DILATIONS = (1, 2, 4, 8, 16, 32, 3, 9)
_MEAN_SECONDS = 8.0


class BeatLogits(NamedTuple):
    """The beat network's outputs.

    `beat` and `downbeat` have a logit for each mel frame. `tempo` has one for each of `TEMPI_BPM`
    at each chroma frame.
    """

    beat: Tensor
    downbeat: Tensor
    tempo: Tensor


def beat_network(net: Layers, spectrum: Tensor, harmony: Tensor) -> BeatLogits:
    """Run the network on the results of `spectrum_input` and `harmony_input`.

    For n chroma frames, their shapes are (..., 4n, columns) and (..., n, columns).
    """
    stem = net.relu(net.linear("spectrum", net.standardise("spectrum", spectrum), 2 * _FINE_WIDTH))
    fine = net.linear("stem", net.dropout(stem), _FINE_WIDTH)
    fine = net.residual_blocks("encoder", fine, (1, 2), _FINE_WIDTH)
    coarse = net.linear("down", fine.reshape(*harmony.shape[:-1], -1), _COARSE_WIDTH)
    coarse = coarse + net.linear("harmony", net.standardise("harmony", harmony), _COARSE_WIDTH)
    coarse = net.norm(net.residual_blocks("coarse", coarse, _COARSE_DILATIONS, _COARSE_HIDDEN))
    fine = fine + net.linear("up", coarse, STRIDE * _FINE_WIDTH).reshape(fine.shape)
    fine = net.residual_blocks("decoder", fine, (1, 3), _FINE_WIDTH)
    out = net.linear("output", net.norm(fine), 2)
    return BeatLogits(out[..., 0] - 2, out[..., 1] - 3, net.linear("tempo", coarse, len(TEMPI_BPM)))


def spectrum_input(mel: Array) -> Array:
    """Each band's level and its rise since the frame before, of shape (frames, 2 * bands).

    `mel` has shape (frames, bands), and is padded to a multiple of `STRIDE` frames. Each level has
    its running mean subtracted, which removes the recording's equalisation.
    """
    mel = np.pad(mel, ((0, -len(mel) % STRIDE), (0, 0)), mode="edge")
    grouped = mel.reshape(-1, STRIDE, mel.shape[1])
    mean = moving_mean(grouped[:, 0], round(_MEAN_SECONDS * FRAME_RATE), axis=0)
    flux = np.zeros_like(mel)
    flux[1:] = (mel[1:] - mel[:-1]).clip(0, np.inf)
    return np.hstack([(grouped - mean[:, None]).reshape(mel.shape), flux])


def harmony_input(chroma: Array, bass: Array) -> Array:
    """Measures of chord change that do not depend on the key, of shape (frames, columns).

    `chroma` and `bass` have shape (12, frames).
    """
    return np.array([*_harmony(chroma), *_harmony(bass)], np.float32).T


def _harmony(chroma: Array) -> list[Array]:
    """Each frame's strength, its likeness to the surrounding harmony, and its novelty.

    These help because chords tend to change on downbeats, and to change to the usual chords.
    """
    strength = chroma.mean(axis=0)
    notes = chroma - strength
    notes /= np.linalg.norm(notes, axis=0) + 0.3 * notes.std() + 1e-6
    usual = moving_mean(notes, round(2 * _MEAN_SECONDS * FRAME_RATE))
    columns = [strength / (strength.mean() + 1e-6), (notes * usual).sum(axis=0)]
    reach, frames = max(_NOVELTY_WIDTHS), len(strength)
    sums = np.pad(notes, ((0, 0), (reach, reach)), mode="edge")
    for width in _NOVELTY_WIDTHS:
        sums = sums[:, : -width // 2] + sums[:, width // 2 :]
        ahead, behind = (sums[:, at : at + frames] for at in (reach, reach - width))
        columns.append(np.linalg.norm(ahead - behind, axis=0) / width)
    return columns


@cache
def shipped_beat_network() -> Layers:
    return FusedLayers(load_weights(WEIGHTS, COLUMNS)["beats"])
