"""Fits the key classifier on Billboard's training songs: multinomial logistic regression."""

import json
from pathlib import Path

import mir_eval
import numpy as np
from scipy.optimize import minimize

from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.inputs.key import COLUMNS, ROTATIONS, key_inputs, pitch_profiles
from indexer.analysis.auto.inputs.key_changes import key_offsets
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.networks.layers import softmax
from indexer.features.series import Array
from training.structure.sources import billboard
from training.weights import save_weights

# Penalties on the squared weights, chosen by cross-validation. All but "overall" are noisier.
_PENALTIES = np.array([0.2 if name.startswith("overall") else 3.2 for name in COLUMNS["key"]])[
    :, None
]


def train_key(corpus: Path, out: Path) -> None:
    songs = [_example(x) for x in sorted((corpus / "billboard/train").glob("*.json"))]
    inputs, keys = map(np.array, zip(*filter(None, songs), strict=True))
    rotated, wanted = inputs[:, :, ROTATIONS].swapaxes(1, 2), np.eye(24)[keys]

    def loss(flat: Array) -> tuple[float, Array]:
        weight, bias = flat[:-2].reshape(2, -1, 12), flat[-2:]
        logits = np.tensordot(rotated, weight, ((2, 3), (1, 2))) + bias
        found = softmax(logits.swapaxes(1, 2).reshape(-1, 24))
        errors = (found - wanted).reshape(-1, 2, 12)
        slope = np.tensordot(errors, rotated, ((0, 2), (0, 1))) + 2 * _PENALTIES * weight
        total = -(wanted * np.log(found)).sum() + (_PENALTIES * weight**2).sum()
        return total, np.r_[slope.ravel(), errors.sum(axis=(0, 2))]

    flat = minimize(loss, np.zeros(2 * inputs[0].size + 2), jac=True, method="L-BFGS-B").x
    save_weights(out, {"key": {"weight": flat[:-2].reshape(2, -1, 12), "bias": flat[-2:]}}, COLUMNS)


def _example(labels: Path) -> tuple[Array, int] | None:
    """The inputs, and the index in `KEYS` of the key as it is once changes of key are undone."""
    if not (key := json.loads(labels.read_text()).get("key")):
        return None
    song = billboard(labels)
    track, origin = TrackFeatures.of(song.features), song.features["chroma"].start
    starts = [part.start - origin for part in song.sections if part.roles != ("silence",)]
    offsets = key_offsets(track.chroma)
    boundaries = (np.array(starts) * RATE).round().astype(int).clip(0)
    inputs = key_inputs(pitch_profiles(track.transposed_down(offsets)), boundaries)
    tonic, mode = mir_eval.key.split_key_string(key)
    return inputs, (tonic - np.bincount(offsets).argmax()) % 12 + 12 * (mode == "minor")
