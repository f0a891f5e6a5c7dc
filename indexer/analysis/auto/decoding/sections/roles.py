"""Which section is the chorus, the verse and so on."""

from collections.abc import Sequence

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.sections.choruses import SUNG_ROLES, find_choruses
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.series import Array
from indexer.structure import ROLES, Role

_SUNG = [ROLES.index(role) for role in SUNG_ROLES]
_VERSE, _PRE_CHORUS, _CHORUS, _BRIDGE = _SUNG
_INTRO, _INTERLUDE, _CODA, _PART, _SILENCE = (
    ROLES.index(role) for role in ("intro", "interlude", "coda", "part", "silence")
)


def shared_by_letter(frame_roles: Array, boundaries: Sequence[int], same_label: Array) -> Array:
    """Each segment's role probabilities (segments, roles), from `frame_roles` (frames, roles).

    Segments of the same material pool their evidence on which sung role they have. The probability
    that a segment is sung at all, or is an intro, a solo or a coda, is not shared.
    """
    totals = np.add.reduceat(frame_roles, boundaries[:-1])
    roles = totals / np.diff(boundaries)[:, None]
    pooled = np.maximum(same_label, np.eye(len(roles))) ** 2 @ totals[:, _SUNG]
    pooled *= (roles[:, _SUNG].sum(axis=1) / (pooled.sum(axis=1) + 1e-9))[:, None]
    roles[:, _SUNG] += CONFIG.roles.letter_share * (pooled - roles[:, _SUNG])
    return np.asarray(roles)


def section_roles(
    probabilities: Array, spans: Sequence[tuple[int, int]], groups: Array, track: TrackFeatures
) -> list[tuple[Role, float]]:
    """Each section's role and its probability, from `probabilities` (sections, roles)."""
    silent_shares = np.array([track.silent[start:end].mean() for start, end in spans])
    is_music = silent_shares <= CONFIG.silence.section_share
    if not is_music.any():
        return [("silence", 1.0)] * len(spans)
    probabilities = probabilities[is_music]
    # Chroma alone has no level, so only the networks can tell a silent end from a quiet one.
    doubtful = slice(1, -1) if track.level is None else slice(None)
    probabilities[doubtful, _SILENCE] = 0
    if _is_sung_in_strict_time(track):
        probabilities = _without_parts(probabilities)
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    lengths = np.diff(spans)[is_music, 0]
    is_song = _is_song(lengths @ probabilities, track) and len(lengths) > 1
    roles = iter(_consistent_roles(probabilities, lengths, groups[is_music], is_song=is_song))
    return [next(roles) if music else ("silence", 1.0) for music in is_music]


def _is_sung_in_strict_time(track: TrackFeatures) -> bool:
    """Whether much of the track is sung and it keeps one tempo. Such a track is always a song."""
    return bool(
        track.voice is not None
        and (track.voice > CONFIG.voice.sure_probability).mean() >= CONFIG.roles.least_sung_share
        and _steady_share(track) >= CONFIG.roles.least_steady_share
    )


def _is_song(role_totals: Array, track: TrackFeatures) -> bool:
    """Whether the sections get a song's roles, such as verse, or are just parts.

    A track with rubato needs more evidence, because it may be an art song, which has parts.
    """
    config = CONFIG.roles
    has_rubato = track.level is not None and _steady_share(track) < config.rubato_steady_share
    odds = config.not_a_song_odds_in_rubato if has_rubato else config.not_a_song_odds
    return bool(role_totals[_PART] <= odds * role_totals[_SUNG].sum())


def _steady_share(track: TrackFeatures) -> float:
    """The share of the track that is at its median tempo, or 0 if it has no beats."""
    if track.bar_rate is None:
        return 0.0
    deviation = np.abs(track.bar_rate / np.median(track.bar_rate) - 1)
    return float(np.mean(deviation < CONFIG.roles.tempo_tolerance))


def _without_parts(probabilities: Array) -> Array:
    """The probabilities, with that of `part` shared in proportion among a song's inner roles."""
    body, shared = [*_SUNG, _INTERLUDE], probabilities.copy()
    shared[:, body] *= 1 + shared[:, _PART, None] / (shared[:, body].sum(axis=1)[:, None] + 1e-9)
    shared[:, _PART] = 0
    return shared


def _consistent_roles(
    probabilities: Array, lengths: Array, groups: Array, *, is_song: bool
) -> list[tuple[Role, float]]:
    """Each section's role and its probability, with intros only first and codas only last."""
    if is_song:
        roles = _song_roles(probabilities, lengths, groups)
    else:
        probabilities = _moved(probabilities, [*_SUNG, _INTERLUDE], _PART)
        roles = probabilities.argmax(axis=1)
    body = np.flatnonzero(~np.isin(roles, (_INTRO, _CODA, _SILENCE)))
    if not len(body):
        body = np.array([lengths.argmax()])
        roles[body] = _PART
    place = np.arange(len(roles))
    is_misplaced = ((roles == _INTRO) & (place > body[0])) | ((roles == _CODA) & (place < body[-1]))
    roles[is_misplaced] = _PART if _PART in roles else _INTERLUDE
    return [(ROLES[role], float(row[role])) for role, row in zip(roles, probabilities, strict=True)]


def _song_roles(probabilities: Array, lengths: Array, groups: Array) -> Array:
    is_chorus, scores = find_choruses(probabilities, lengths, groups), probabilities.copy()
    if not is_chorus.any():
        scores = _moved(scores, [_PRE_CHORUS], _BRIDGE)
    scores[:, _CHORUS], scores[:, _PART] = is_chorus, 0
    return np.asarray(scores.argmax(axis=1))


def _moved(probabilities: Array, sources: list[int], target: int) -> Array:
    """The probabilities, with those of the roles `sources` moved to the role `target`."""
    moved = probabilities.copy()
    moved[:, target] += moved[:, sources].sum(axis=1)
    moved[:, sources] = 0
    return moved
