"""Which section is the chorus, the verse and so on."""

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.features.series import Array
from indexer.structure import ROLES, Role

_SONG_ROLES = [ROLES.index(role) for role in ("verse", "pre-chorus", "chorus", "bridge")]
_INTRO, _CHORUS, _INTERLUDE, _CODA, _PART, _SILENCE = (
    ROLES.index(role) for role in ("intro", "chorus", "interlude", "coda", "part", "silence")
)


def choose_roles(probabilities: Array, lengths: Array) -> list[Role]:
    """One role per section from `probabilities` (sections, roles), consistent over the track."""
    probabilities = probabilities.copy()
    overall = lengths @ probabilities
    if (
        overall[_PART] > CONFIG.roles.not_a_song_odds * overall[_SONG_ROLES].sum()
        or len(probabilities) == 1
    ):
        _move(probabilities, [*_SONG_ROLES, _INTERLUDE], _PART)
    else:
        probabilities[:, _PART] = 0
        probabilities[:, _CHORUS] = _choruses(probabilities[:, _CHORUS], lengths)
    probabilities[1:-1, _SILENCE] = 0
    roles = probabilities.argmax(axis=1)
    body = np.flatnonzero(~np.isin(roles, (_INTRO, _CODA, _SILENCE)))
    if not len(body):
        body = np.array([lengths.argmax()])
        roles[body] = _PART
    link = _PART if _PART in roles else _INTERLUDE
    place = np.arange(len(roles))
    roles[((roles == _INTRO) & (place > body[0])) | ((roles == _CODA) & (place < body[-1]))] = link
    return [ROLES[role] for role in roles]


def _choruses(probabilities: Array, lengths: Array) -> Array:
    """Which sections to call chorus: none, or the set with the best expected F-measure."""
    if np.sort(probabilities)[-2:].mean() < CONFIG.roles.least_chorus_probability:
        return np.zeros(len(probabilities), bool)
    order = np.argsort(-probabilities, kind="stable")
    expected = (probabilities * lengths)[order]
    f_measure = np.cumsum(expected) / (np.cumsum(lengths[order]) + expected.sum())
    return np.asarray(probabilities >= probabilities[order[f_measure.argmax()]])


def _move(probabilities: Array, sources: list[int], target: int) -> None:
    probabilities[:, target] += probabilities[:, sources].sum(axis=1)
    probabilities[:, sources] = 0
