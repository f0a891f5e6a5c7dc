#!/usr/bin/env python3
"""Fit the voice detector of the `cqt` method, and measure it with each artist held out in turn.

The folder holds audio files, each beside an `<id>.json` with `artist` and `vocal` spans.
"""

import argparse
import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from evaluate import SOURCES, features_of

from indexer.analysis import cqt
from indexer.analysis.cqt import voice
from indexer.features.series import Array, Features, Series

ROUNDS = 120
CUES_PER_ROUND = 4
LEARNING_RATE = 0.5


@dataclass(frozen=True, eq=False)
class Song:
    artist: str
    features: Features
    sung: Series


def read_songs(folder: Path, cache: Path | None) -> list[Song]:
    songs = []
    for source in sorted(path for path in folder.iterdir() if path.suffix in SOURCES):
        labels = json.loads(source.with_suffix(".json").read_text())
        if labels.get("vocal"):
            features = features_of(source, cqt.METHOD, cache)
            songs.append(Song(labels["artist"], features, on_windows(labels["vocal"], features)))
    return songs


def on_windows(spans: list[list[float]], features: Features) -> Series:
    cues = features["voice"]
    times = cues.start + np.arange(cues.values.shape[1]) / cues.rate
    inside = np.any([(start <= times) & (times < end) for start, end in spans], axis=0)
    return Series(inside[None], cues.rate, cues.start)


def fit(songs: list[Song]) -> voice.VoiceDetector:
    """Real AdaBoost. scikit-learn's cannot give each round its own few cues, and scores lower."""
    cues = np.vstack([voice.normalised_cues(song.features) for song in songs])
    sung = np.concatenate([song.sung.values[0] for song in songs])
    squares, weights, rounds = cues**2, np.ones(len(sung)), []
    for _ in range(ROUNDS):
        rounds.append(naive_bayes(cues, squares, np.array([~sung, sung]) * weights))
        quadratic, linear, constant = rounds[-1]
        support = np.tanh((squares @ quadratic + cues @ linear + constant) / 2)
        weights *= np.exp(-LEARNING_RATE * np.where(sung, support, -support))
    return voice.VoiceDetector(*map(np.array, zip(*rounds, strict=True)))


def naive_bayes(cues: Array, squares: Array, class_weights: Array) -> tuple[Array, Array, Array]:
    """Log odds of class 1 as coefficients of x squared, x and 1, on the most telling cues."""
    priors = class_weights.sum(axis=1, keepdims=True)
    means = class_weights @ cues / priors
    variances = class_weights @ squares / priors - means**2 + 1e-9
    pooled = variances.mean(axis=0)
    bhattacharyya = (means[1] - means[0]) ** 2 / (8 * pooled)
    bhattacharyya += np.log(pooled**2 / variances.prod(axis=0)) / 4
    chosen = bhattacharyya >= np.sort(bhattacharyya)[-CUES_PER_ROUND]
    quadratic, linear = -0.5 * chosen / variances, chosen * means / variances
    constant = np.log(priors[:, 0]) - (means**2 / variances + np.log(variances)) @ chosen / 2
    return quadratic[1] - quadratic[0], linear[1] - linear[0], constant[1] - constant[0]


def report_held_out(songs: list[Song]) -> None:
    artists = sorted({song.artist for song in songs})
    answers: dict[str, list[tuple[bool, bool]]] = {"windows": [], "sections": []}
    for artist in artists:
        detector = fit([song for song in songs if song.artist != artist])
        for song in (song for song in songs if song.artist == artist):
            heard = voice.sung_windows(song.features, detector)
            answers["windows"] += zip(song.sung.values[0], heard.values[0], strict=True)
            answers["sections"] += [
                (voice.is_sung(section, song.sung), voice.is_sung(section, heard))
                for section in cqt.analyze(song.features).sections
                if section.role != "silence"
            ]
    print(f"{len(songs)} songs, {len(artists)} artists")
    for unit, pairs in answers.items():
        truth, said = np.array(pairs).T
        right, baseline = (truth == said).mean(), truth.mean()
        print(f"{len(truth)} {unit}: {right:.1%} right, always 'vocal' {baseline:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cache", type=Path, help="keep features here between runs")
    parser.add_argument("--write", action="store_true", help="replace the shipped weights")
    args = parser.parse_args()
    songs = read_songs(args.folder, args.cache)
    if args.write:
        weights = {name: array.astype(np.float32) for name, array in asdict(fit(songs)).items()}
        np.savez_compressed(Path(voice.__file__).with_name(voice.WEIGHTS_FILE), **weights)
    report_held_out(songs)


if __name__ == "__main__":
    main()
