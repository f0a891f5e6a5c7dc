"""Queries, rescans and writes in a large library, on SQLite and Postgres.

Its files are empty, and their tracks are made up. They have no rows of sections or features, which
neither `ls` nor a rescan reads. The write rate is that of whole, real results.
"""

import os
import random
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import Any

from sqlalchemy import insert

from benchmarks.measuring import add_method, engines, songform
from fixtures.music import play
from fixtures.sounds import write
from indexer import Library
from indexer.crawl import tasks
from indexer.crawl.scan import scan
from indexer.crawl.workers import LocalWorkers
from indexer.store import catalog, schema
from indexer.store.results import Recipe
from indexer.track import Stamp, Tags

QUERIES = ("form:=AABA", "form:AABA", "form:~AABA --limit 20", "form:~ABCDEFABCDEF --limit 20")
WRITTEN_TRACKS = 300


def make_files(folder: Path, count: int) -> list[bytes]:
    paths = [folder / f"artist {n // 100}/album {n // 10}/{n:06} song.mp3" for n in range(count)]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    return list(map(bytes, paths))


def made_up_form(rng: random.Random) -> str:
    parts = rng.choices(range(6), weights=[8, 7, 3, 1.5, 0.7, 0.3], k=rng.randint(3, 13))
    order = list(dict.fromkeys(parts))
    return "".join("ABCDEF"[order.index(part)] for part in parts)


def rows_of(number: int, path: bytes, recipe: Recipe) -> Iterator[dict[str, Any]]:
    """For the tables audio, files, tracks and analyses."""
    form, digest = made_up_form(random.Random(number)), f"{number:064x}"
    tags = {"title": f"song {number}", "artist": f"artist {number // 100}", "album": "album"}
    keys = {f"{name}_key": tags.get(name, "") for name in ("title", "artist", "album", "genre")}
    keys["text_key"] = "\n".join([*tags.values(), os.fsdecode(path[-40:])])
    yield {"id": number, "digest": digest}
    stamp = Stamp.of(os.stat(path))._asdict()
    yield {"id": number, "path": path, "digest": digest, "state": "present", **stamp}
    yield {"file_id": number, "audio_id": number, "position": 0, "start_time": 0, **tags, **keys}
    yield {
        "audio_id": number,
        "method": recipe.method,
        "version": recipe.version,
        "extractor_version": recipe.extractor_version,
        "duration": 200,
        "confidence": 0.5,
        "thumbnail_start": 40,
        "thumbnail_end": 60,
        "form": form,
        "section_count": len(form),
        "phrase_form": form.lower() * 2,
        "roles": ",verse,chorus" * 4,
        "traits": ",chorus,",
        "section_confidence": 0.5,
    }


def fill(url: str, root: Path, paths: list[bytes], first: int, recipe: Recipe) -> None:
    tables = (schema.audio, schema.files, schema.tracks, schema.analyses)
    columns = zip(*(rows_of(n, p, recipe) for n, p in enumerate(paths, first)), strict=True)
    with Library(url) as library, library._database.write() as connection:
        catalog.add_root(connection, bytes(root))
        for table, rows in zip(tables, columns, strict=True):
            connection.execute(insert(table), list(rows))
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("ANALYZE")  # as the server would within a minute


def report_rescan(url: str, folder: Path, method: str) -> None:
    cost = songform("--db", url, "scan", folder, "--method", method)
    print(f"  rescan: {cost.wall:.1f} s, {cost.own_memory:.0f} MB; {cost.output.strip()}")


def report_queries(url: str, runs: int) -> None:
    for query in QUERIES:
        costs = [songform("--db", url, "ls", *query.split()) for _ in range(runs)]
        wall, cpu = median(c.wall for c in costs), median(c.cpu for c in costs)
        print(
            f"  ls {query}: {wall:.2f} s ({cpu:.2f} CPU s), {costs[0].output.count(chr(10))} lines"
        )


def report_first_scan(url: str, folder: Path, method: str) -> None:
    """Every file is planned before the first is recorded, so that is late enough to stop."""
    with Library(url) as library:
        arguments = ("--db", url, "scan", folder, "--method", method)
        cost = songform(*arguments, stop_when=lambda: len(library.status().failures) > 100)
    print(f"  first scan of {folder.name}: {cost.own_memory:.0f} MB")


class InstantWorkers(LocalWorkers):
    """Answers every file with one song's result, so that only the scan's own work is left."""

    def __init__(self, song: Path, recipe: Recipe) -> None:
        super().__init__(8)
        self._recipe = recipe
        self._results = tasks.analyse_file(bytes(song), recipe, [0], {0: None}, screen=False)

    def run(self, task: Callable[..., Any], *arguments: Any, timeout: float) -> Any:
        if task is tasks.inspect_file:
            return tasks.Inspection(arguments[0].hex(), 200, Tags("Song", "Artist", "Album"))
        return self._recipe if task is tasks.recipe_of else self._results


def report_write_rate(url: str, folder: Path, workers: InstantWorkers, method: str) -> None:
    with closing(Library(url)) as library:
        wall, cpu = time.perf_counter(), time.process_time()
        count = scan(library._database, [folder], workers, method=method).analysed
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"  writes: {count / wall:.0f} tracks a second, {1000 * cpu / count:.1f} CPU ms each")


def add_arguments(parser: ArgumentParser) -> None:
    add_method(parser)
    parser.add_argument("--tracks", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=7, help="of each query")


def run(options: Namespace) -> None:
    method, recipe, tenth = options.method, tasks.recipe_of(options.method), options.tracks // 10
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch).resolve()
        music, part, fresh = home / "all", home / "all/a tenth", home / "fresh"
        few, many = make_files(part, tenth), make_files(music / "rest", options.tracks - tenth)
        make_files(fresh, WRITTEN_TRACKS)
        song = write(home / "song.flac", play("ABABCABB", tempo=90, rate=11025)[None], rate=11025)
        workers = InstantWorkers(song, recipe)
        for engine, new_database in engines(home):
            print(engine)
            fill(url := new_database(), music, few, 1, recipe)
            report_rescan(url, part, method)
            fill(url, music, many, tenth + 1, recipe)
            report_rescan(url, music, method)
            report_queries(url, options.runs)
            report_first_scan(new_database(), part, method)
            report_first_scan(new_database(), music, method)
            report_write_rate(new_database(), fresh, workers, method)
