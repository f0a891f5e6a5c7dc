"""Databases of stored features, with no audio behind them."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from sqlalchemy import Connection, func, insert, select

from benchmarks.themes import variations
from benchmarks.themes.corpus import Item
from indexer import Library
from indexer.analysis.registry import DEFAULT_METHOD
from indexer.features.profile import PROFILE
from indexer.features.series import Features
from indexer.store import catalog, schema, themes
from indexer.store.catalog import FileRecord, TrackRecord
from indexer.store.database import Database
from indexer.store.encoding import decode_features, encode_features
from indexer.store.results import Recipe, Result
from indexer.store.theme_schema import theme_codes
from indexer.structure import Analysis, Section, Span
from indexer.themes.index import update_index
from indexer.track import Stamp

ROOT = "/benchmark"
_MOST_MEDLEYS = 10_000
_BATCH = 200


def path_of(name: str) -> str:
    return f"{ROOT}/{name}.mp3"


def library_of(items: Sequence[Item], work: Path, size: int) -> Path:
    """The corpus, filled up to `size` tracks with music that no query comes from. Built once."""
    size = max(size, len(items))
    target, partial = work / f"{size}.db", work / f"{size}.part"
    if target.exists():
        return target
    partial.unlink(missing_ok=True)
    if size > len(items):
        smaller = _MOST_MEDLEYS if size > _MOST_MEDLEYS else 0
        shutil.copyfile(library_of(items, work, smaller), partial)
    with Library(partial) as library:
        database = library._database
        if size == len(items):
            _add_items(database, items)
        elif size <= _MOST_MEDLEYS:
            sources = [
                i.features
                for i in items
                if i.group not in ("performances", "recorded", "classical")
            ]
            _add_variations(database, variations.medleys(sources, size - len(items)))
        else:
            _add_variations(
                database, islice(_reshuffles(database, len(items)), size - _MOST_MEDLEYS)
            )
    return partial.rename(target)


def _add_items(database: Database, items: Iterable[Item]) -> None:
    with database.write() as connection:
        for item in items:
            catalog.save_file(connection, _record(item.name, item.features))
    update_index(database)


def _record(name: str, features: Features) -> FileRecord:
    whole = Section(0.0, features.duration, "A")
    analysis = Analysis(features.duration, DEFAULT_METHOD, (whole,), (), (), Span(0, 1), 1.0)
    recipe = Recipe(DEFAULT_METHOD, 1, PROFILE.name, PROFILE.version)
    track = TrackRecord(name, result=Result(recipe, analysis, encode_features(features)))
    return FileRecord(os.fsencode(path_of(name)), ROOT.encode(), Stamp(1, 1, 1, 1), name, [track])


def _reshuffles(database: Database, originals: int) -> Iterator[variations.Stored]:
    random = np.random.default_rng(1)
    for audio_id in range(originals + 1, _MOST_MEDLEYS + 1):
        with database.read() as connection:
            chroma = decode_features(themes.features_of(connection, [audio_id])[audio_id])["chroma"]
            rows = connection.execute(select(theme_codes).filter_by(audio_id=audio_id))
            layers = {row.layer: row.codes for row in rows}
        yield from (variations.reshuffled(chroma.values, layers, random) for _ in range(10))


def _add_variations(database: Database, stored: Iterator[variations.Stored]) -> None:
    while batch := list(islice(stored, _BATCH)):
        with database.write() as connection:
            first = connection.scalar(select(func.max(schema.audio.c.id))) + 1
            by_id = dict(enumerate(batch, first))
            _insert_tracks(connection, {id_: data for id_, (data, _) in by_id.items()})
            themes.replace_codes(connection, {id_: codes for id_, (_, codes) in by_id.items()})


def _insert_tracks(connection: Connection, features: dict[int, bytes]) -> None:
    """In bulk, on the pattern of each table's first row: `save_file` takes milliseconds a track."""
    for table in (schema.audio, schema.files, schema.tracks, schema.analyses, schema.features):
        pattern = connection.execute(select(table).limit(1)).one()._asdict()
        rows = [_own_values(id_, data) for id_, data in features.items()]
        connection.execute(
            insert(table), [{k: row.get(k, v) for k, v in pattern.items()} for row in rows]
        )


def _own_values(id_: int, data: bytes) -> dict:
    name = f"variation-{id_}"
    return {
        **dict.fromkeys(("id", "audio_id", "file_id"), id_),
        **dict.fromkeys(("digest", "title_key", "text_key"), name),
        "path": path_of(name).encode(),
        "duration": variations.SECONDS,
        "data": data,
    }
