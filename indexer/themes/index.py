"""The index: each track's harmony and melody as codebook indices, at a few frame rates."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any

from indexer.store import theme_segments, themes
from indexer.store.database import Database, DisconnectedError, StoreError
from indexer.store.encoding import FeatureFormatError, decode_features
from indexer.text import counted
from indexer.themes import codebook, segments
from indexer.themes.chromagrams import Chromagrams, Stream, chromagrams_of

# Coarsest first. A tune changes too quickly to be seen once a second.
STEPS = {Stream.HARMONY: (10, 5, 3), Stream.MELODY: (4, 2)}
# The layers that have an inverted file.
INVERTED_STEPS = {Stream.HARMONY: 5, Stream.MELODY: 4}

_VERSION = 1  # raise it when the codes or shingles change, and every index rebuilds itself
_ANY_LAYER = Stream.MELODY, 2  # a recording has all of its layers or none
_SERIES = ("chroma", "bass", "melody")  # those that `chromagrams_of` reads
_BATCH = 200
_NOTICEABLE = 1000
_log = logging.getLogger(__name__)


def layer_name(stream: Stream, step: int) -> str:
    return f"{stream.name.lower()}/{step}/v{_VERSION}"


def update_index(database: Database) -> None:
    """Index the features that have been stored since the last call."""
    with database.read() as connection:
        waiting = themes.audio_without_layer(connection, layer_name(*_ANY_LAYER))
    if len(waiting) >= _NOTICEABLE:
        _log.warning("adding %s to the theme index", counted(len(waiting), "track"))
    for first in range(0, len(waiting), _BATCH):
        # Reading inside the write keeps a scan from replacing the features in between.
        with _writing(database) as connection:
            stored = decoded(themes.features_of(connection, waiting[first : first + _BATCH]))
            themes.replace_codes(connection, {id_: layers_of(chroma) for id_, chroma in stored})
    if database.sqlite and database.sqlite.is_read_only:
        return
    try:
        _update_segments(database, is_announced=len(waiting) >= _NOTICEABLE)
    except DisconnectedError:
        raise
    except StoreError as error:  # a role that may only read, or a full disk
        _log.warning("theme search is slow until its index can be written: %s", error)


def _writing(database: Database) -> AbstractContextManager[Any]:
    if not (database.sqlite and database.sqlite.is_read_only):
        return database.write()
    database.sqlite.use_copy()
    return database.alter()


def _update_segments(database: Database, is_announced: bool) -> None:
    layers = [layer_name(stream, step) for stream, step in INVERTED_STEPS.items()]
    with database.read() as connection:
        former = theme_segments.fitted_sizes(connection).keys() - layers
        censuses = {layer: segments.Census.taken(connection, layer) for layer in layers}
    if former:
        with database.write() as connection:
            theme_segments.drop_quantisers(connection, former)
    due = {layer: census for layer, census in censuses.items() if census.is_due}
    loose = max((len(census.loose) for census in due.values()), default=0)
    if loose > segments.MOST_WITHOUT_INDEX and not is_announced:
        _log.warning("adding %s to the theme index", counted(loose, "track"))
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
    return {
        layer_name(stream, step): codebook.encode(chroma.downsampled(stream, step)).tobytes()
        for stream, steps in STEPS.items()
        for step in steps
    }
