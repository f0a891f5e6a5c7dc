"""Which section is the chorus, the verse and so on."""

from collections.abc import Sequence

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.series import Array
from indexer.structure import ROLES, Role

SUNG_ROLES: tuple[Role, ...] = ("verse", "pre-chorus", "chorus", "bridge")

_SUNG = _VERSE, _PRE_CHORUS, _CHORUS, _BRIDGE = [ROLES.index(role) for role in SUNG_ROLES]
_INTRO, _INTERLUDE, _CODA, _PART, _SILENCE = (
    ROLES.index(role) for role in ("intro", "interlude", "coda", "part", "silence")
)


def section_roles(
    probabilities: Array, spans: Sequence[tuple[int, int]], track: TrackFeatures
) -> list[tuple[Role, float]]:
    """Each section's role and its probability, from `probabilities` (sections, roles)."""
    is_music = np.array([track.silent[start:end].mean() <= 0.8 for start, end in spans])
    if not is_music.any():
        return [("silence", 1.0)] * len(spans)
    probabilities = probabilities[is_music]
    # Chroma alone has no level, so only the networks can tell a silent end from a quiet one.
    doubtful = slice(1, -1) if track.level is None else slice(None)
    probabilities[doubtful, _SILENCE] = 0
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    roles = iter(_consistent_roles(probabilities, np.diff(spans)[is_music, 0]))
    return [next(roles) if music else ("silence", 1.0) for music in is_music]


def _consistent_roles(probabilities: Array, lengths: Array) -> list[tuple[Role, float]]:
    """A track is a song or not, has a chorus or not, and has its intro and coda at its ends."""
    overall = lengths @ probabilities
    if overall[_PART] > CONFIG.roles.not_a_song_odds * overall[_SUNG].sum() or len(lengths) == 1:
        probabilities = _moved(probabilities, [*_SUNG, _INTERLUDE], _PART)
        roles = probabilities.argmax(axis=1)
    else:
        roles = _song_roles(probabilities, lengths)
    body = np.flatnonzero(~np.isin(roles, (_INTRO, _CODA, _SILENCE)))
    if not len(body):
        body = np.array([lengths.argmax()])
        roles[body] = _PART
    link = _PART if _PART in roles else _INTERLUDE
    place = np.arange(len(roles))
    roles[((roles == _INTRO) & (place > body[0])) | ((roles == _CODA) & (place < body[-1]))] = link
    return [(ROLES[role], float(row[role])) for role, row in zip(roles, probabilities, strict=True)]


def _song_roles(probabilities: Array, lengths: Array) -> Array:
    is_chorus, scores = _choruses(probabilities[:, _CHORUS], lengths), probabilities.copy()
    if not is_chorus.any():
        scores = _moved(scores, [_PRE_CHORUS], _BRIDGE)
    scores[:, _CHORUS], scores[:, _PART] = is_chorus, 0
    return np.asarray(scores.argmax(axis=1))


def _choruses(probabilities: Array, lengths: Array) -> Array:
    """Which sections to call chorus: none, or the set with the best expected F-measure."""
    if np.sort(probabilities)[-2:].mean() < CONFIG.roles.least_chorus_probability:
        return np.zeros(len(probabilities), bool)
    order = np.argsort(-probabilities, kind="stable")
    expected = (probabilities * lengths)[order]
    f_measure = np.cumsum(expected) / (np.cumsum(lengths[order]) + expected.sum())
    return np.asarray(probabilities >= probabilities[order[f_measure.argmax()]])


def _moved(probabilities: Array, sources: list[int], target: int) -> Array:
    moved = probabilities.copy()
    moved[:, target] += moved[:, sources].sum(axis=1)
    moved[:, sources] = 0
    return moved
