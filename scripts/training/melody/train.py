"""Writes the melody network's weights."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from indexer.features.networks.layers import Tensor
from indexer.features.networks.melody_network import COLUMNS, harmonic_stack, melody_network
from indexer.features.networks.weights import Weights
from training.melody.dataset import FOLDERS, REST, Excerpt, read_songs, render_excerpt
from training.rendering.sampler import Sampler
from training.stages import Stages, seeded
from training.torch_layers import TorchLayers, fit, scales_of
from training.weights import save_weights

_EXCERPTS = 1000
_STEPS = 3000
_BATCH, _CROP_FRAMES = 10, 40
# Where the singer rests, an instrument often has a tune that is worth finding.
_REST_WEIGHT = 0.4


def train_melody(corpus: Path, stages: Stages, sampler: Sampler, out: Path) -> None:
    songs = [song for folder in FOLDERS for song in read_songs(corpus / folder)]
    excerpts = stages.run(
        "melodies", lambda n: render_excerpt(seeded("melody", n), songs, sampler), range(_EXCERPTS)
    )
    save_weights(out, {"melody": fit_melody_network(list(excerpts.values()))}, COLUMNS)


def fit_melody_network(excerpts: Sequence[Excerpt]) -> Weights:
    rng = seeded("melody network")
    torch.manual_seed(0)
    weights = torch.tensor([1.0] * REST + [_REST_WEIGHT])

    def batch() -> tuple[Tensor, Tensor]:
        """Crops laid end to end, each at another level."""
        spectra, classes = [], []
        for index in rng.integers(len(excerpts), size=_BATCH):
            first = rng.integers(len(excerpts[index].classes) - _CROP_FRAMES + 1)
            crop, gain = slice(first, first + _CROP_FRAMES), np.exp(rng.normal(-0.1, 0.4))
            spectra.append(excerpts[index].spectrum[:, crop] * np.float32(gain))
            classes.append(excerpts[index].classes[crop])
        stacked = np.ascontiguousarray(harmonic_stack(np.hstack(spectra)))
        return torch.from_numpy(stacked), torch.from_numpy(np.hstack(classes).astype(np.int64))

    def loss(net: TorchLayers, _: int) -> Tensor:
        stacked, classes = batch()
        logits = melody_network(net, stacked)
        return functional.cross_entropy(logits, classes, weights, label_smoothing=0.02)

    scales = scales_of("harmonics", [batch()[0].numpy() for _ in range(10)])
    return fit(TorchLayers(scales, dropout=0), loss, range(_STEPS), batch=1, rate=6e-3)
