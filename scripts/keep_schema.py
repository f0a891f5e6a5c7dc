"""Keep the newest schema, with a little made-up data, as SQL for the tests to upgrade.

Run it when a release has a new migration: .venv-dev/bin/python scripts/keep_schema.py
"""

import sqlite3
import tempfile
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from fixtures.postgres import running_server
from fixtures.stored import analysis_of, record_of
from indexer import Library
from indexer.features.series import Features, Series
from indexer.store import catalog
from indexer.store.catalog import FileRecord
from indexer.store.encoding import encode_features
from indexer.store.engine import migrate
from indexer.store.results import Failure
from indexer.structure import Alternative

FOLDER = Path(__file__).parents[1] / "tests/store/schemas"


def records() -> list[FileRecord]:
    """An album with a good and a failed track, under a name that is not UTF-8, and a bad file."""
    roles = ["verse", "verse", "bridge", "verse"]
    analysis = replace(
        analysis_of(
            "AABA", phrases="ababcdab", role=roles, bars=[4] * 4, name=["Head", *[None] * 3]
        ),
        beats=tuple(0.625 * beat for beat in range(64)),
        downbeats=tuple(2.5 * bar for bar in range(16)),
        bpm=96.0,
        meter=4,
        key="F# minor",
        form_probability=0.5,
        alternatives=(Alternative("AABB", 0.25),),
    )
    tags = {"title": "Déjà", "artist": "Кино", "year": 1988, "composer": "Цой", "tag_bpm": 95.5}
    album = record_of(b"/music/caf\xe9.flac", analysis, **tags)
    (track,) = album.tracks
    assert track.result
    features = encode_features(Features(40.0, {"chroma": Series(np.eye(12, dtype="u1"), 10.0)}))
    good = replace(track.result, features=features, warnings=("skipped 1 damaged packet",))
    failed = replace(track.result, verdict=Failure("silent", "the audio is silent"))
    tracks = [
        replace(track, result=good, end=40.0),
        replace(track, digest="second", result=failed, start=40.0),
    ]
    bad = FileRecord(b"/music/bad.mp3", album.root, album.stamp, failure=Failure("empty", "empty"))
    return [replace(album, tracks=tracks, cue_stamp="0" * 16), bad]


def fill(url: str) -> str:
    with Library(url) as library:
        with library._database.write() as connection:
            catalog.add_root(connection, b"/music")
            for record in records():
                catalog.save_file(connection, record)
        ((track, analysis),) = library.show()
        library.correct(track, analysis.sections)
        library.correct(track, bpm="double", key="A")
        library.correct(track, meter=3)
        library.undo(track)
    return url


def keep(engine: str, lines: Iterable[str]) -> None:
    path = FOLDER / f"{migrate.revisions()[-1]}.{engine}.sql"
    path.write_text("".join(f"{line.rstrip()}\n" for line in lines), "utf-8")
    print(path)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = fill(f"{folder}/library.db")
        with closing(sqlite3.connect(file)) as connection:
            keep("sqlite", connection.iterdump())
    with running_server() as server:
        keep("postgres", server.dump(fill(server.new_database())))


if __name__ == "__main__":
    main()
