"""The beats of POP909's arrangements, which the corpus does not carry."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from training.rendering.arrangement import Arrangement, read_arrangement

_PERIODS_SECONDS = 60 / np.arange(58, 132, 0.05)


def with_fitted_beats(labels: Path) -> Arrangement | None:
    """A steady grid that fits the notes, if bars of four on it also fit the labelled phrases."""
    piece = read_arrangement(labels)
    onsets = piece.notes["start"][::3]
    phrases = np.array([s["start"] for s in json.loads(labels.read_text())["sections"][1:]])
    turns = np.exp(2j * np.pi * onsets / _PERIODS_SECONDS[:, None])
    fit = np.abs((turns**2).mean(axis=1)) + np.abs((turns**4).mean(axis=1))
    period = _PERIODS_SECONDS[(fit + np.abs(turns.mean(axis=1))).argmax()]
    bars = (phrases - phrases[0]) / period / 4
    if fit.max() < 0.8 or np.abs(bars - bars.round()).max() > 0.03:
        return None
    beats = np.arange(phrases[0] % (4 * period), onsets.max(), period)
    return replace(piece, beats=beats, downbeats=beats[::4])
