"""Writes the voice network's weights, and measures `auto` with each artist held out of them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from evaluation import corpus as folders
from evaluation.records import Pair, Record
from evaluation.scoring import score_set
from indexer.analysis import auto
from indexer.audio.decode import decode
from indexer.features.activations import logits_as_bytes
from indexer.features.networks.beat_network import spectrum_input
from indexer.features.networks.layers import Layers
from indexer.features.networks.voice_network import COLUMNS, voice_network
from indexer.features.networks.weights import Weights
from indexer.features.profile import extract_profile, spectrograms
from indexer.features.series import Features
from indexer.features.spectrum import FRAME_RATE, SAMPLE_RATE
from training.beats.dataset import read_sources, render_excerpt
from training.rendering.sampler import Sampler
from training.singing.fit import Song, fit_voice_network
from training.stages import Stages, seeded
from training.weights import save_weights

_FOLDS = 4
_INSTRUMENTALS = 500


@dataclass(frozen=True, eq=False)
class Recording:
    labels: Record
    song: Song
    features: Features


def train_voice_network(corpus: Path, stages: Stages, sampler: Sampler, out: Path) -> None:
    recordings = read_recordings(corpus / "recorded")
    sources, voiceless = read_sources(corpus), replace(sampler, voices=[[np.zeros(2000)]])
    instrumentals = stages.run(
        "instrumentals",
        lambda n: render_excerpt(seeded("instrumental", n), sources, voiceless).mel,
        range(_INSTRUMENTALS),
    )
    artists = sorted({x.song.artist for x in recordings})
    folds = [artists.index(x.song.artist) % _FOLDS for x in recordings]

    def fit_without(fold: int | None) -> Weights:
        songs = [x.song for x, own in zip(recordings, folds, strict=True) if own != fold]
        return fit_voice_network(songs, list(instrumentals.values()))

    networks = stages.run("voice-networks", fit_without, [None, *range(_FOLDS)])
    save_weights(out, {"voice": networks[None]}, COLUMNS)
    pairs = [analysed_with(networks[fold], x) for x, fold in zip(recordings, folds, strict=True)]
    means = score_set(pairs).means
    print(
        "Artists held out:", *(f"{name} {means[name]:.3f}" for name in ("sung", "chorus", "clip"))
    )


def read_recordings(folder: Path) -> list[Recording]:
    sung = {labels["id"]: labels for labels in folders.references(folder) if "vocal" in labels}
    return [
        _recording(path, sung[path.stem]) for path in folders.sources(folder) if path.stem in sung
    ]


def _recording(path: Path, labels: Record) -> Recording:
    samples = decode(path, rate=SAMPLE_RATE).samples
    heard = spectrograms(samples)
    times = np.arange(heard.chroma.shape[1] - 1) / FRAME_RATE
    is_sung = np.any([(start <= times) & (times < end) for start, end in labels["vocal"]], axis=0)
    return Recording(labels, Song(labels["artist"], heard.mel, is_sung), extract_profile(samples))


def analysed_with(weights: Weights, recording: Recording) -> Pair:
    features = recording.features
    voice, logits = (
        features["voice"],
        voice_network(Layers(weights), spectrum_input(recording.song.mel)),
    )
    frames = round(voice.start * voice.rate) + np.arange(voice.values.shape[1])
    held_out = replace(voice, values=logits_as_bytes(logits.take(frames, mode="clip"))[None])
    features = replace(features, series={**features.series, "voice": held_out})
    return recording.labels, auto.analyze(features).to_dict()
