"""The index: each track's harmony and melody as codebook indices, at a few frame rates."""

import logging
from collections.abc import Iterator, Mapping

from indexer.store import themes
from indexer.store.database import Database
from indexer.store.encoding import FeatureFormatError, decode_features
from indexer.text import counted
from indexer.themes import codebook
from indexer.themes.chromagrams import Chromagrams, Stream, chromagrams_of

# Coarsest first. A tune changes too quickly to be seen once a second.
STEPS = {Stream.HARMONY: (10, 5, 3), Stream.MELODY: (4, 2)}

_VERSION = 1  # raise it when the codes change, and every index rebuilds itself
_ANY_LAYER = Stream.MELODY, 2  # a recording has all of its layers or none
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
        with database.write() as connection:
            stored = decoded(themes.features_of(connection, waiting[first : first + _BATCH]))
            themes.replace_codes(connection, {id_: layers_of(chroma) for id_, chroma in stored})


def decoded(stored: Mapping[int, bytes]) -> Iterator[tuple[int, Chromagrams]]:
    for audio_id, data in stored.items():
        try:
            yield audio_id, chromagrams_of(decode_features(data))
        except FeatureFormatError as error:
            _log.warning("theme search skips audio %d: %s", audio_id, error)


def layers_of(chroma: Chromagrams) -> dict[str, bytes]:
    return {
        layer_name(stream, step): codebook.encode(chroma.downsampled(stream, step)).tobytes()
        for stream, steps in STEPS.items()
        for step in steps
    }
