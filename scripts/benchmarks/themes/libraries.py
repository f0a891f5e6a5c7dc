"""Databases of stored features, with no audio behind them."""

import os
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

from sqlalchemy import Connection, select, update

from benchmarks.themes import variations
from benchmarks.themes.corpus import Item
from indexer import Library
from indexer.analysis.registry import DEFAULT_METHOD
from indexer.features.profile import PROFILE
from indexer.features.series import Features
from indexer.store import catalog, schema, themes
from indexer.store.catalog import FileRecord, TrackRecord
from indexer.store.encoding import decode_features, encode_features
from indexer.store.engine.bulk import insert_rows
from indexer.store.engine.database import Database
from indexer.store.results import Recipe, Result
from indexer.structure import Analysis, Section, Span
from indexer.themes.index import update_index
from indexer.track import Stamp

ROOT = "/benchmark"
HALVED = "billboard/dev"  # a large library has their second halves, for the first to be sought in
_PLACEHOLDER = b"medley "
_BATCH = 2000


def path_of(name: str) -> str:
    return f"{ROOT}/{name}.mp3"


def library_of(items: Sequence[Item], work: Path, size: int) -> Path:
    """The corpus, filled up to `size` tracks with music that no query comes from. Built once.

    The added tracks have their index but no features: search them within `with_medleys`.
    """
    size = max(size, len(items))
    target, partial = work / f"{size}.db", work / f"{size}.part"
    if target.exists():
        return target
    partial.unlink(missing_ok=True)
    if size > len(items):
        shutil.copyfile(library_of(items, work, 0), partial)
    with Library(partial) as library:
        database = library._database
        if size == len(items):
            _add_items(database, items)
        else:
            _halve(database, items)
            _add_medleys(database, variations.Medleys(items), range(len(items) + 1, size + 1))
        started = time.process_time()
        update_index(database)
        print(f"indexed {size:,} tracks at {(time.process_time() - started) / size * 1e3:.1f} ms")
    return partial.rename(target)


@contextmanager
def with_medleys(path: Path, items: Sequence[Item], *, keep: bool = False) -> Iterator[None]:
    """Makes a medley's features when a search reads them. With `keep`, they are stored at the end.

    A search reads a few hundred, and making and compressing all would take many minutes.
    """
    medleys, made = variations.Medleys(items), set()

    def decode(data: bytes, **options: Any) -> Features:
        if not data.startswith(_PLACEHOLDER):
            return decode_features(data, **options)
        made.add(audio_id := int(data.removeprefix(_PLACEHOLDER)))
        return medleys.features(audio_id)

    with patch("indexer.themes.index.decode_features", decode):
        yield
    if keep:
        with closing(Database(path)) as database, database.write() as connection:
            for audio_id in made:
                data = encode_features(medleys.features(audio_id))
                row = update(schema.features).filter_by(audio_id=audio_id)
                connection.execute(row.values(data=data))


def _add_items(database: Database, items: Iterable[Item]) -> None:
    with database.write() as connection:
        for item in items:
            catalog.save_file(connection, _record(item.name, item.features))


def _halve(database: Database, items: Iterable[Item]) -> None:
    _add_items(database, [_second_half(item) for item in items if item.group == HALVED])


def _second_half(item: Item) -> Item:
    halves = {
        name: replace(series, values=series.values[:, series.values.shape[1] // 2 :])
        for name, series in item.features.series.items()
    }
    return replace(item, features=Features(item.features.duration / 2, halves))


def _record(name: str, features: Features) -> FileRecord:
    whole = Section(0.0, features.duration, "A")
    analysis = Analysis(features.duration, DEFAULT_METHOD, (whole,), (), (), Span(0, 1), 1.0)
    recipe = Recipe(DEFAULT_METHOD, 1, PROFILE.name, PROFILE.version)
    track = TrackRecord(name, result=Result(recipe, analysis, encode_features(features)))
    return FileRecord(os.fsencode(path_of(name)), ROOT.encode(), Stamp(1, 1, 1, 1), name, [track])


def _add_medleys(database: Database, medleys: variations.Medleys, audio_ids: range) -> None:
    for first in range(0, len(audio_ids), _BATCH):
        batch = audio_ids[first : first + _BATCH]
        with database.write() as connection:
            _insert_tracks(connection, batch)
            themes.replace_codes(connection, {id_: medleys.layers(id_) for id_ in batch})


def _insert_tracks(connection: Connection, audio_ids: range) -> None:
    """In bulk, on the pattern of each table's first row."""
    rows = [_own_values(id_) for id_ in audio_ids]
    for table in (schema.audio, schema.files, schema.tracks, schema.analyses, schema.features):
        pattern = connection.execute(select(table).limit(1)).one()._asdict()
        if table is schema.analyses:
            del pattern["id"]  # halving has used up more of these than of the others
        insert_rows(connection, table, [{k: r.get(k, v) for k, v in pattern.items()} for r in rows])


def _own_values(id_: int) -> dict:
    name = f"variation-{id_}"
    return {
        **dict.fromkeys(("id", "audio_id", "file_id"), id_),
        **dict.fromkeys(("digest", "title_key", "text_key"), name),
        "path": path_of(name).encode(),
        "duration": variations.SECONDS,
        "data": _PLACEHOLDER + str(id_).encode(),
    }
