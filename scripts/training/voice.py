"""Fits the voice detector of the `cqt` method, and measures it with each artist held out."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from indexer.analysis import cqt
from indexer.analysis.cqt import voice
from indexer.audio.decode import decode
from indexer.features.published import constant_q
from indexer.features.series import Array, Features, Series

ROUNDS = 120
FEATURES_PER_ROUND = 4
LEARNING_RATE = 0.5


@dataclass(frozen=True, eq=False)
class Song:
    artist: str
    features: Features
    sung: Series


def fit_voice(recorded: Path, out: Path) -> None:
    """Write the weights to the file `out`, and print the held-out accuracy.

    `recorded` holds audio files, each beside an `<id>.json` with `artist` and `vocal` spans.
    """
    songs = _read_songs(recorded)
    if len({song.artist for song in songs}) < 2:
        raise SystemExit(f"{recorded} needs songs with `vocal` labels by two artists or more")
    weights = {name: array.astype(np.float32) for name, array in asdict(_fit(songs)).items()}
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("wb") as file:
        np.savez_compressed(file, **weights)
    _report_held_out(songs)


def _read_songs(folder: Path) -> list[Song]:
    songs = []
    for source in sorted(path for path in folder.glob("*") if path.suffix != ".json"):
        beside = source.with_suffix(".json")
        labels = json.loads(beside.read_text(encoding="utf-8")) if beside.exists() else {}
        if labels.get("vocal"):
            features = constant_q.extract(decode(source, rate=constant_q.SAMPLE_RATE).samples)
            songs.append(Song(labels["artist"], features, _on_windows(labels["vocal"], features)))
    return songs


def _on_windows(spans: list[list[float]], features: Features) -> Series:
    windows = features["voice"]
    times = windows.start + np.arange(windows.values.shape[1]) / windows.rate
    inside = np.any([(start <= times) & (times < end) for start, end in spans], axis=0)
    return Series(inside[None], windows.rate, windows.start)


def _fit(songs: list[Song]) -> voice.VoiceDetector:
    """Real AdaBoost. scikit-learn's cannot give each round its own few features."""
    inputs = np.vstack([voice.normalised_features(song.features) for song in songs])
    sung = np.concatenate([song.sung.values[0] for song in songs])
    squares, weights, rounds = inputs**2, np.ones(len(sung)), []
    for _ in range(ROUNDS):
        rounds.append(_naive_bayes(inputs, squares, np.array([~sung, sung]) * weights))
        quadratic, linear, constant = rounds[-1]
        scores = np.tanh((squares @ quadratic + inputs @ linear + constant) / 2)
        weights *= np.exp(-LEARNING_RATE * np.where(sung, scores, -scores))
    return voice.VoiceDetector(*map(np.array, zip(*rounds, strict=True)))


def _naive_bayes(inputs: Array, squares: Array, class_weights: Array) -> tuple[Array, Array, Array]:
    """Log odds of class 1 as coefficients of x squared, x and 1, on the most telling features."""
    priors = class_weights.sum(axis=1, keepdims=True)
    means = class_weights @ inputs / priors
    variances = class_weights @ squares / priors - means**2 + 1e-9
    pooled = variances.mean(axis=0)
    bhattacharyya = (means[1] - means[0]) ** 2 / (8 * pooled)
    bhattacharyya += np.log(pooled**2 / variances.prod(axis=0)) / 4
    chosen = bhattacharyya >= np.sort(bhattacharyya)[-FEATURES_PER_ROUND]
    quadratic, linear = -0.5 * chosen / variances, chosen * means / variances
    constant = np.log(priors[:, 0]) - (means**2 / variances + np.log(variances)) @ chosen / 2
    return quadratic[1] - quadratic[0], linear[1] - linear[0], constant[1] - constant[0]


def _report_held_out(songs: list[Song]) -> None:
    artists = sorted({song.artist for song in songs})
    answers: dict[str, list[tuple[bool, bool]]] = {"windows": [], "sections": []}
    for artist in artists:
        detector = _fit([song for song in songs if song.artist != artist])
        for song in (song for song in songs if song.artist == artist):
            detected = voice.sung_windows(song.features, detector)
            answers["windows"] += zip(song.sung.values[0], detected.values[0], strict=True)
            answers["sections"] += [
                (voice.is_sung(section, song.sung), voice.is_sung(section, detected))
                for section in cqt.analyze(song.features).sections
                if section.role != "silence"
            ]
    print(f"{len(songs)} songs, {len(artists)} artists")
    for unit, pairs in answers.items():
        truth, said = np.array(pairs).T
        right, baseline = (truth == said).mean(), truth.mean()
        print(f"{len(truth)} {unit}: {right:.1%} right, always 'vocal' {baseline:.1%}")
