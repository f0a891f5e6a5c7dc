"""Fits the voice network on the recorded songs, with rendered bands as further instrumentals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from indexer.features.networks.beat_network import STRIDE, spectrum_input
from indexer.features.networks.layers import Tensor
from indexer.features.networks.voice_network import voice_network
from indexer.features.networks.weights import Weights
from indexer.features.series import Array
from training.beats.train import augmented_mel
from training.stages import seeded
from training.torch_layers import TorchLayers, fit, scales_of

_STEPS = 1500
_BATCH = 12
_CROP_FRAMES = 120
_INSTRUMENTAL_SHARE = 0.2
_MIXED_SHARE = 0.45


@dataclass(frozen=True, eq=False)
class Song:
    """`is_sung` has a value for every `STRIDE` frames of `mel`."""

    artist: str
    mel: Array
    is_sung: Array


def fit_voice_network(songs: Sequence[Song], instrumentals: Sequence[Array]) -> Weights:
    """`instrumentals` are log-mel spectrograms of music with no voice."""
    rng = seeded("voice network")
    torch.manual_seed(0)
    artists = [song.artist for song in songs]
    shares = np.array([artists.count(artist) ** -0.5 for artist in artists])

    def example() -> tuple[Array, Array]:
        return _example(rng, songs[rng.choice(len(songs), p=shares / shares.sum())], instrumentals)

    def loss(net: TorchLayers, _: int) -> Tensor:
        examples = zip(*(example() for _ in range(_BATCH)), strict=True)
        spectrum, is_sung = (torch.tensor(np.array(x, "f4")) for x in examples)
        logits = voice_network(net, spectrum)
        return 5 * functional.binary_cross_entropy_with_logits(logits, 0.02 + 0.96 * is_sung)

    scales = scales_of("spectrum", [example()[0] for _ in range(200)])
    return fit(TorchLayers(scales, dropout=0.15), loss, range(_STEPS), batch=1, rate=3e-3)


def _example(rng: Generator, song: Song, instrumentals: Sequence[Array]) -> tuple[Array, Array]:
    """A crop of the song at another speed and pitch, perhaps over another band or without it."""
    band = instrumentals[rng.integers(len(instrumentals))]
    band = band[_frames(rng, len(band))].astype("f4")
    frames = _frames(rng, min(len(song.mel), STRIDE * len(song.is_sung)))
    mel, is_sung = song.mel[frames].astype("f4"), song.is_sung[frames[::STRIDE] // STRIDE]
    if rng.random() < _INSTRUMENTAL_SHARE:
        mel, is_sung = band, np.zeros_like(is_sung)
    elif rng.random() < _MIXED_SHARE:
        mel = np.log1p(np.hypot(np.expm1(mel), np.expm1(band) * rng.uniform(0.1, 0.8)))
    return spectrum_input(augmented_mel(rng, _transposed(rng, mel))), is_sung


def _frames(rng: Generator, available: int) -> Array:
    frames = (np.arange(STRIDE * _CROP_FRAMES) * rng.uniform(0.8, 1.25)).astype(int)
    return frames + rng.integers(available - frames[-1])


def _transposed(rng: Generator, mel: Array) -> Array:
    """`mel` transposed by up to four semitones.

    Band b lies near a frequency proportional to exp(b / 30) - 1.
    """
    bands = np.arange(mel.shape[1])
    source = 30 * np.log1p(np.expm1((bands + 2) / 30) * 2 ** (rng.uniform(-4, 4) / 12)) - 2
    return mel @ np.maximum(0, 1 - np.abs(source.clip(0, bands[-1]) - bands[:, None])).astype("f4")
