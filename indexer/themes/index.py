"""The index: each track's harmony and melody as codebook indices, at a few frame rates."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from enum import Enum, auto
from typing import Any

from indexer.features.series import Array
from indexer.store import theme_segments, themes
from indexer.store.encoding import FeatureFormatError, decode_features
from indexer.store.engine.database import Database, DisconnectedError, StoreError
from indexer.text import counted
from indexer.themes import codebook, segments
from indexer.themes.chromagrams import Chromagrams, Stream, chromagrams_of
from indexer.themes.frames import normalised, pooled
from indexer.themes.melodies import melody_of


class Kind(Enum):
    """Passages are matched with the first two. A `TUNE` is the melody without its rests."""

    HARMONY = auto()
    MELODY = auto()
    TUNE = auto()


# Coarsest first. A melody changes too quickly to be seen once a second.
STEPS = {Kind.HARMONY: (10, 5, 3), Kind.MELODY: (4, 2), Kind.TUNE: (3, 2)}
# The layers that have an inverted file.
INVERTED_STEPS = {Kind.HARMONY: 5, Kind.TUNE: 3}

_VERSION = 2  # raise it when the codes or shingles change, and every index rebuilds itself
_ANY_LAYER = Kind.MELODY, 2  # a recording has all of its layers or none
_SERIES = ("chroma", "bass", "melody")  # those that `chromagrams_of` reads
_BATCH = 200
_NOTICEABLE = 1000
_log = logging.getLogger(__name__)


def layer_name(kind: Kind, step: int) -> str:
    return f"{kind.name.lower()}/{step}/v{_VERSION}"


def update_index(database: Database, *, is_pruned: bool = False) -> None:
    """Index the features that have been stored since the last call.

    The index looks for recordings that have gone, which do no harm, only if there are new features
    or the library `is_pruned`. If the index cannot be written, a warning says what that costs.
    """
    waiting = _unindexed(database)
    if len(waiting) >= _NOTICEABLE:
        _log.warning("adding %s to the theme index", counted(len(waiting), "track"))
    try:
        _add_codes(database, waiting)
    except DisconnectedError:
        raise
    except StoreError as error:  # a role that may only read, or a full disk
        left_out = counted(len(_unindexed(database)), "track")
        _log.warning(
            "theme search leaves out %s until its index can be written: %s", left_out, error
        )
        return
    if database.sqlite and database.sqlite.is_read_only:
        return
    try:
        if waiting or is_pruned or _has_many_pending(database):
            _update_segments(database, is_announced=len(waiting) >= _NOTICEABLE)
    except DisconnectedError:
        raise
    except StoreError as error:  # a role that may only read, or a full disk
        _log.warning("theme search is slow until its index can be written: %s", error)


def _unindexed(database: Database) -> list[int]:
    with database.read() as connection:
        return themes.audio_without_layer(connection, layer_name(*_ANY_LAYER))


def _add_codes(database: Database, audio_ids: list[int]) -> None:
    for first in range(0, len(audio_ids), _BATCH):
        # Reading inside the write keeps a scan from replacing the features in between.
        with _writing(database) as connection:
            stored = decoded(themes.features_of(connection, audio_ids[first : first + _BATCH]))
            themes.replace_codes(connection, {id_: layers_of(chroma) for id_, chroma in stored})


def _writing(database: Database) -> AbstractContextManager[Any]:
    if not (database.sqlite and database.sqlite.is_read_only):
        return database.write()
    database.sqlite.use_copy()
    return database.alter()


def _inverted_layers() -> list[str]:
    return [layer_name(kind, step) for kind, step in INVERTED_STEPS.items()]


def _has_many_pending(database: Database) -> bool:
    """Every search asks, and this is far quicker than reading a `LayerState`."""
    with database.read() as connection:
        pending = (theme_segments.pending_audio(connection, layer) for layer in _inverted_layers())
        return max(map(len, pending)) > segments.MOST_PENDING


def _update_segments(database: Database, is_announced: bool) -> None:
    layers = _inverted_layers()
    with database.read() as connection:
        former = theme_segments.fitted_sizes(connection).keys() - layers
        states = {layer: segments.LayerState.read(connection, layer) for layer in layers}
    if former:
        with database.write() as connection:
            theme_segments.drop_quantisers(connection, former)
    due = {layer: state for layer, state in states.items() if state.is_due}
    pending = max((len(state.pending) for state in due.values()), default=0)
    if pending > segments.MOST_WITHOUT_INDEX and not is_announced:
        _log.warning("adding %s to the theme index", counted(pending, "track"))
    for layer in due:
        while segments.advance(database, layer):
            pass


def decoded(stored: Mapping[int, bytes]) -> Iterator[tuple[int, Chromagrams]]:
    for audio_id, data in stored.items():
        try:
            yield audio_id, chromagrams_of(decode_features(data, names=_SERIES))
        except FeatureFormatError as error:
            _log.warning("theme search skips audio %d: %s", audio_id, error)


def layers_of(chroma: Chromagrams) -> dict[str, bytes]:
    tune = melody_of(0, chroma).probabilities

    def frames(kind: Kind, step: int) -> Array:
        if kind is Kind.TUNE:
            return normalised(pooled(tune, step))
        return chroma.downsampled(Stream[kind.name], step)

    return {
        layer_name(kind, step): codebook.encode(frames(kind, step)).tobytes()
        for kind, steps in STEPS.items()
        for step in steps
    }
