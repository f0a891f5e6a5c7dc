"""From probabilities for segments and pairs to groups, roles and confidences."""

import numpy as np

from indexer.features.series import Array
from indexer.structure import ROLES, Role

_SAME = 0.5
_SONG_ROLES = [ROLES.index(role) for role in ("verse", "pre-chorus", "chorus", "bridge")]
_INTRO, _CHORUS, _INTERLUDE, _CODA, _PART, _SILENCE = (
    ROLES.index(role) for role in ("intro", "chorus", "interlude", "coda", "part", "silence")
)
_NOT_A_SONG = 0.2  # odds; nearly every training song stays far below them
_LEAST_CHORUS = 0.35


def group(alike: Array) -> Array:
    """A group number per segment, by average-link clustering."""
    groups, sizes = np.arange(len(alike)), np.ones(len(alike))
    link = alike.astype(np.float64)
    np.fill_diagonal(link, -np.inf)
    while link.max() > _SAME:
        kept, merged = sorted(divmod(int(link.argmax()), len(link)))
        total = sizes[kept] + sizes[merged]
        link[kept] = link[:, kept] = (
            link[kept] * sizes[kept] + link[merged] * sizes[merged]
        ) / total
        link[merged] = link[:, merged] = -np.inf
        groups[groups == merged], sizes[kept] = kept, total
    return groups


def choose_roles(chances: Array, lengths: Array) -> list[Role]:
    """One role per section from `chances` (sections, roles), consistent over the track."""
    chances = chances.copy()
    overall = lengths @ chances
    if overall[_PART] > _NOT_A_SONG * overall[_SONG_ROLES].sum() or len(chances) == 1:
        _move(chances, [*_SONG_ROLES, _INTERLUDE], _PART)
    else:
        chances[:, _PART] = 0
        chances[:, _CHORUS] = _choruses(chances[:, _CHORUS], lengths)
    chances[1:-1, _SILENCE] = 0
    roles = chances.argmax(axis=1)
    body = np.flatnonzero(~np.isin(roles, (_INTRO, _CODA, _SILENCE)))
    if not len(body):
        body = np.array([lengths.argmax()])
        roles[body] = _PART
    link = _PART if _PART in roles else _INTERLUDE
    place = np.arange(len(roles))
    roles[((roles == _INTRO) & (place > body[0])) | ((roles == _CODA) & (place < body[-1]))] = link
    return [ROLES[role] for role in roles]


def confidences(well_cut: Array, alike: Array, groups: Array) -> Array:
    """Per section, the chance that it is cut rightly, times how surely it is lettered."""
    same = groups[:, None] == groups
    others = ~np.eye(len(groups), dtype=bool)
    mates = (same & others).sum(axis=1)
    belongs = np.where(mates, (alike * (same & others)).sum(axis=1) / np.maximum(mates, 1), 1)
    return np.asarray(well_cut * np.minimum(belongs, 1 - (alike * ~same).max(axis=1)))


def _choruses(chances: Array, lengths: Array) -> Array:
    """Which sections to call chorus: none, or the set with the best expected F-measure."""
    if np.sort(chances)[-2:].mean() < _LEAST_CHORUS:
        return np.zeros(len(chances), bool)
    order = np.argsort(-chances, kind="stable")
    expected = (chances * lengths)[order]
    f_measure = np.cumsum(expected) / (np.cumsum(lengths[order]) + expected.sum())
    return np.asarray(chances >= chances[order[f_measure.argmax()]])


def _move(chances: Array, sources: list[int], target: int) -> None:
    chances[:, target] += chances[:, sources].sum(axis=1)
    chances[:, sources] = 0
