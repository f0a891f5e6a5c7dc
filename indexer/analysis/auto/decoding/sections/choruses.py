"""Whether a song has a chorus, and which sections those are."""

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.features.series import Array
from indexer.structure import ROLES, Role

SUNG_ROLES: tuple[Role, ...] = ("verse", "pre-chorus", "chorus", "bridge")

_SUNG = [ROLES.index(role) for role in SUNG_ROLES]
_VERSE, _CHORUS = ROLES.index("verse"), ROLES.index("chorus")


def find_choruses(probabilities: Array, lengths: Array, groups: Array) -> Array:
    """Whether each section is a chorus, from role `probabilities` of shape (sections, roles).

    If the song has a chorus, this is the set of sections with the best expected F-measure over
    time. `lengths` and `groups` give each section's length and group of like material.
    """
    if not _has_chorus(probabilities, groups):
        return np.zeros(len(probabilities), bool)
    chorus = probabilities[:, _CHORUS]
    order = np.argsort(-chorus, kind="stable")
    expected = (chorus * lengths)[order]
    f_measure = np.cumsum(expected) / (np.cumsum(lengths[order]) + expected.sum())
    return np.asarray(chorus >= chorus[order[f_measure.argmax()]])


def _has_chorus(probabilities: Array, groups: Array) -> bool:
    """Whether the song has a chorus at all.

    A bridge can sound like a chorus. But a verse-bridge song tends to open with two like sections
    and to end on a verse, so both count against a chorus.
    """
    config = CONFIG.choruses
    likeliest_two = np.sort(probabilities[:, _CHORUS])[-2:].mean()
    sung = np.flatnonzero(probabilities[:, _SUNG].sum(axis=1) > config.sung_probability)
    if not len(sung):
        sung = np.arange(len(groups))
    evidence = _log_odds(likeliest_two) - _log_odds(probabilities[sung[-1], _VERSE])
    if len(sung) > 2 and groups[sung[0]] == groups[sung[1]]:
        evidence -= config.opening_repeat_cost
    return bool(likeliest_two >= config.least_probability and evidence >= config.least_evidence)


def _log_odds(probability: float) -> float:
    """Log odds, smoothed so that a probability of 0 or 1 cannot outweigh all other evidence."""
    smoothing = CONFIG.choruses.smoothing
    return float(np.log((probability + smoothing) / (1 + smoothing - probability)))
