"""The voice detector: boosted naive Bayes on half-second windows (section 5.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources

import numpy as np
from scipy import ndimage

from indexer.features.level import audible
from indexer.features.series import Array, Features, Series
from indexer.structure import Role, Section, Span

WEIGHTS_FILE = "voice.npz"
CONTEXT_WINDOWS = 7


@dataclass(frozen=True, eq=False)
class VoiceDetector:
    """A sum of boosted Gaussian naive Bayes classifiers, as `scripts/training/voice.py` fits it.

    Classifier k's log odds of "sung" are `quadratic[k] @ x**2 + linear[k] @ x + constant[k]`.
    """

    quadratic: Array
    linear: Array
    constant: Array

    def decision_function(self, inputs: Array) -> Array:
        """Positive where a window holds a voice, from the rows of `normalised_features`."""
        log_odds = inputs**2 @ self.quadratic.T + inputs @ self.linear.T + self.constant
        scores: Array = np.tanh(log_odds / 2).sum(axis=1)
        return scores


@cache
def shipped_detector() -> VoiceDetector:
    with (resources.files(__package__) / WEIGHTS_FILE).open("rb") as file:
        return VoiceDetector(**np.load(file))


def normalised_features(features: Features) -> Array:
    """The detector's inputs, of shape (windows, features).

    Each voice feature is given as it is and relative to the track's median, and each of those again
    as a moving mean.
    """
    means, deviations = np.split(features["voice"].values.astype(float), 2)
    spreads = np.log(deviations + 0.01)
    centred = [rows - np.median(rows, axis=1, keepdims=True) for rows in (means, spreads)]
    # The first plain mean is left out, since it is the recording's gain.
    rows = np.vstack([*centred, means[1:], spreads])
    return np.vstack([rows, ndimage.uniform_filter1d(rows, CONTEXT_WINDOWS, axis=1)]).T


def sung_windows(features: Features, detector: VoiceDetector) -> Series:
    """Whether each half second is sung, as a series of shape (1, windows)."""
    voice, level = features["voice"], features["level"]
    sung = detector.decision_function(normalised_features(features)) > 0
    centres = (voice.start + np.arange(len(sung)) / voice.rate) * level.rate
    is_audible = audible(level).take(centres.astype(int), mode="clip")
    return replace(voice, values=(sung & is_audible)[None])


def is_sung(span: Span, windows: Series) -> bool:
    """The majority vote of the windows in a span."""
    votes = windows.values[0, round(span.start * windows.rate) : round(span.end * windows.rate)]
    return bool(2 * votes.sum() > len(votes))


def with_voice(sections: Sequence[Section], windows: Series) -> list[Section]:
    """Mark what is sung. Instrumental music heard only once is an intro, interlude or coda."""
    marked = [replace(section, sung=is_sung(section, windows)) for section in sections]
    if len(marked) < 2 or not any(section.sung for section in marked):
        return marked
    labels = [section.label for section in marked]
    by_position: list[Role] = ["interlude"] * len(marked)
    by_position[0], by_position[-1] = "intro", "coda"
    return [
        replace(section, role=_unrepeated_role(section, role))
        if labels.count(section.label) == 1
        else section
        for section, role in zip(marked, by_position, strict=True)
    ]


def _unrepeated_role(section: Section, by_position: Role) -> Role:
    if not section.sung:
        return by_position
    return "part" if section.role in ("intro", "interlude", "coda") else section.role
