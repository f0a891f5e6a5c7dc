"""Fits the beat network on rendered excerpts."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from torch.nn import functional

from indexer.features.mel import MEL_BANDS, MEL_RATE
from indexer.features.networks.beat_network import (
    COLUMNS,
    STRIDE,
    TEMPI_BPM,
    beat_network,
    harmony_input,
    spectrum_input,
)
from indexer.features.networks.layers import Tensor
from indexer.features.networks.weights import Weights
from indexer.features.series import Array
from training.beats.dataset import Excerpt, read_sources, render_excerpt
from training.rendering.sampler import Sampler
from training.stages import Stages, seeded
from training.torch_layers import TorchLayers, fit, scales_of
from training.weights import save_weights

_EXCERPTS = 7000
_STEPS = 6000
_BATCH = 8
_CROP_FRAMES = 200  # of chroma
_BEAT_SPREAD_FRAMES = 0.9
_TEMPO_SPREAD = 0.05


def train_beats(corpus: Path, stages: Stages, sampler: Sampler, out: Path) -> None:
    sources = read_sources(corpus)
    excerpts = stages.run(
        "excerpts",
        lambda n: render_excerpt(seeded("excerpt", n), sources, sampler),
        range(_EXCERPTS),
    )
    save_weights(out, {"beats": fit_beats(list(excerpts.values()))}, COLUMNS)


def fit_beats(excerpts: Sequence[Excerpt], steps: int = _STEPS) -> Weights:
    rng = seeded("beat network")
    torch.manual_seed(0)
    spectra, harmonies, *_ = zip(*(_example(rng, x) for x in excerpts[:200]), strict=True)
    net = TorchLayers(
        scales_of("spectrum", spectra) | scales_of("harmony", harmonies), dropout=0.08
    )
    order = np.concatenate(
        [rng.permutation(len(excerpts)) for _ in range(steps * _BATCH // len(excerpts) + 1)]
    )
    batches = [[excerpts[i] for i in row] for row in np.resize(order, (steps, _BATCH))]
    return fit(net, partial(_loss, rng), batches, batch=1, rate=3e-3)


def _loss(rng: Generator, net: TorchLayers, excerpts: Sequence[Excerpt]) -> Tensor:
    examples = zip(*(_example(rng, excerpt) for excerpt in excerpts), strict=True)
    spectrum, harmony, beats, downbeats, tempo = (torch.tensor(np.array(x, "f4")) for x in examples)
    with torch.autocast("cpu", torch.bfloat16):
        logits = beat_network(net, spectrum, harmony)
    has_downbeats = torch.tensor([[x.downbeats is not None] for x in excerpts]).float()
    cross_entropy = functional.binary_cross_entropy_with_logits
    return (
        10 * cross_entropy(logits.beat.float(), beats)
        + 12 * cross_entropy(logits.downbeat.float(), downbeats, has_downbeats)
        - 0.4 * (logits.tempo.float().log_softmax(-1) * tempo[:, None]).sum(-1).mean()
    )


def _example(rng: Generator, excerpt: Excerpt) -> tuple[Array, ...]:
    """The inputs and the targets of a random crop."""
    first = rng.integers(excerpt.chroma.shape[1] - _CROP_FRAMES)
    fine = np.arange(STRIDE * _CROP_FRAMES) + STRIDE * first + rng.integers(-1, 2) * (first > 0)
    chroma, bass = (
        x[:, first : first + _CROP_FRAMES].astype("f4") for x in (excerpt.chroma, excerpt.bass)
    )
    mel = augmented_mel(rng, excerpt.mel[fine].astype("f4"))
    downbeats = np.empty(0) if excerpt.downbeats is None else excerpt.downbeats
    targets = (_event_targets(times, fine) for times in (excerpt.beats, downbeats))
    return spectrum_input(mel), harmony_input(chroma, bass), *targets, _tempo_target(excerpt.beats)


def augmented_mel(rng: Generator, mel: Array) -> Array:
    """`mel` shifted in frequency, with random contrast by register and sometimes a band-pass."""
    bands = (np.arange(MEL_BANDS) * rng.uniform(0.9, 1.1)).round().astype(int)
    contrast = np.exp(rng.normal(0, 0.12) + 0.5 * gaussian_filter1d(rng.normal(size=MEL_BANDS), 5))
    if rng.random() < 0.3:
        first = rng.integers(-8, MEL_BANDS)
        contrast[max(0, first) : max(0, first + rng.integers(4, 16))] *= rng.random()
    return mel.take(bands, axis=1, mode="clip") * contrast.astype("f4")


def _event_targets(times: Array, frames: Array) -> Array:
    distance = np.abs(frames[:, None] - times * MEL_RATE).min(axis=1, initial=10)
    return np.exp(-0.5 * (distance / _BEAT_SPREAD_FRAMES) ** 2)


def _tempo_target(beats: Array) -> Array:
    if len(beats) < 2:
        return np.full(len(TEMPI_BPM), 1 / len(TEMPI_BPM))
    distance = np.log(TEMPI_BPM * np.median(np.diff(beats)) / 60) / _TEMPO_SPREAD
    weights = np.exp(-0.5 * distance**2) + 1e-6
    return weights / weights.sum()
