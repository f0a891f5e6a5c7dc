"""Finding the other encodings of recordings, such as the FLAC that has replaced an MP3.

The theme index picks a few candidates of about the same duration, and their stored features decide.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from indexer.features.offset import MOST_OFFSET_SECONDS, SERIES, offset_between
from indexer.features.series import Array, Features
from indexer.store import carrying, theme_segments, themes
from indexer.store.encoding import FeatureFormatError, decode_features
from indexer.store.engine.database import Database
from indexer.themes import codebook
from indexer.themes.index import Kind, layer_name, update_index

_LAYER = layer_name(Kind.HARMONY, 10)  # one code a second
_FOLD_SECONDS = 37  # a prime, so that few songs repeat at this interval
_LEAST_SIMILARITY = 0.3  # real recordings score under 0.25 with others, and over 0.4 with a copy
_MOST_CANDIDATES = 8


def reencodings(database: Database, audio_ids: Sequence[int]) -> list[tuple[int, int, float]]:
    """Each pair of one of `audio_ids` and present audio of the same recording, with its offset.

    The offset is the number of seconds by which the music comes later in the present audio.
    """
    update_index(database)
    with database.read() as connection:
        durations = {id_: f.duration for id_, f in _stored(connection, audio_ids, names=())}
        pairs = []
        for old_id, candidates in _candidates(connection, durations).items():
            stored = dict(_stored(connection, [old_id, *candidates], names=SERIES))
            if old := stored.pop(old_id, None):
                pairs += [(old_id, id_, offset_between(old, new)) for id_, new in stored.items()]
    return [(old_id, new_id, offset) for old_id, new_id, offset in pairs if offset is not None]


def _stored(
    connection: Any, audio_ids: Sequence[int], names: Sequence[str]
) -> Iterator[tuple[int, Features]]:
    """Each audio's features. Theme search reports damaged ones, so here they are only skipped."""
    for audio_id in audio_ids:
        try:
            data = themes.features_of(connection, [audio_id]).get(audio_id, b"")
            yield audio_id, decode_features(data, names=names)
        except FeatureFormatError:
            continue


def _candidates(connection: Any, durations: Mapping[int, float]) -> dict[int, list[int]]:
    """For each audio id in `durations`, the present audio whose harmony is most like its own."""
    codes = theme_segments.codes_of(connection, _LAYER, list(durations))
    if not codes:
        return {}
    rotations = {id_: _rotations(_fingerprint(each)) for id_, each in codes.items()}
    shortest = min(durations.values()) - MOST_OFFSET_SECONDS
    longest = max(durations.values()) + MOST_OFFSET_SECONDS
    found = defaultdict(list)
    for batch in carrying.present_audio(connection, _LAYER, shortest, longest):
        lengths = np.array([audio.duration for audio in batch])
        is_near = {id_: np.abs(lengths - durations[id_]) <= MOST_OFFSET_SECONDS for id_ in codes}
        fingerprints = np.zeros((len(batch), _FOLD_SECONDS * 12), np.float32)
        for row in np.flatnonzero(np.any(list(is_near.values()), axis=0)):
            fingerprints[row] = _fingerprint(batch[row].codes).ravel()
        for old_id, is_wanted in is_near.items():
            rows = np.flatnonzero(is_wanted)
            similarities = (fingerprints[rows] @ rotations[old_id].T).max(axis=1)
            for place in np.flatnonzero(similarities >= _LEAST_SIMILARITY):
                found[old_id].append((similarities[place], batch[rows[place]].id))
    return {
        old_id: [id_ for _, id_ in sorted(scored, reverse=True)[:_MOST_CANDIDATES]]
        for old_id, scored in found.items()
    }


def _fingerprint(codes: bytes) -> Array:
    """The sum of the chroma of every `_FOLD_SECONDS` in turn: shape (`_FOLD_SECONDS`, 12), norm 1.

    It has one size for any duration, and a later start only rotates its rows.
    """
    fold_bytes = _FOLD_SECONDS * codebook.CODE.itemsize
    padded = np.frombuffer(codes + bytes(-len(codes) % fold_bytes), codebook.CODE)
    folded = codebook.vectors().take(padded.reshape(-1, _FOLD_SECONDS), axis=0).sum(axis=0)
    folded -= folded.mean(axis=0)
    return np.asarray(folded / (np.linalg.norm(folded) or 1))


def _rotations(fingerprint: Array) -> Array:
    return np.array([np.roll(fingerprint, n, axis=0).ravel() for n in range(_FOLD_SECONDS)])
