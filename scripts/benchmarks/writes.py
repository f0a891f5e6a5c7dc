"""How many tracks a second a scan records, on SQLite and Postgres, if its workers answer at once.

Every track gets the whole, real result of one song. Building the theme index is left out.
"""

import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from benchmarks.measuring import add_method, engines
from benchmarks.size import make_files
from indexer import Library
from indexer.corrections.history import rebuild
from indexer.crawl.scan import scan
from indexer.crawl.workers import tasks
from indexer.crawl.workers.local import LocalWorkers
from indexer.track import Tags


class InstantWorkers(LocalWorkers):
    """Answers every file with one song's result, so that only the scan's own work is left."""

    def __init__(self, slots: int, song: Path, method: str) -> None:
        super().__init__(slots)
        self._recipe = tasks.recipe_of(method)
        self._results = tasks.analyse_file(bytes(song), self._recipe, [0], {0: None}, screen=False)

    def run(self, task: Callable[..., Any], *arguments: Any, timeout: float) -> Any:
        if task is tasks.inspect_file:
            return tasks.Inspection(arguments[0].hex(), 200, Tags("Song", "Artist", "Album"))
        return self._recipe if task is tasks.recipe_of else self._results


def server_cpu(library: Library) -> float:
    """Of the server's processes for this library's open connections."""
    if library._database.file:
        return 0.0
    with library._database.read() as connection:
        listed = "SELECT pid FROM pg_stat_activity WHERE datname = current_database()"
        pids = connection.exec_driver_sql(listed).scalars().all()
    seconds = 0.0
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            seconds += sum(psutil.Process(pid).cpu_times()[:2])
    return seconds


def add_arguments(parser: ArgumentParser) -> None:
    add_method(parser)
    parser.add_argument("song", type=Path)
    parser.add_argument("--tracks", type=int, default=5000)
    parser.add_argument("--jobs", type=int, default=32, help="tasks in flight")


def run(options: Namespace) -> None:
    workers = InstantWorkers(options.jobs, options.song, options.method)
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch).resolve()
        make_files(home / "music", options.tracks)
        for engine, new_database in engines(home):
            with Library(new_database()) as library:
                server, wall, cpu = server_cpu(library), time.perf_counter(), time.process_time()
                count = scan(
                    library._database,
                    [home / "music"],
                    workers,
                    method=options.method,
                    after_analysis=rebuild,
                ).analysed
                wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
                server = server_cpu(library) - server
            print(
                f"{engine}: {count / wall:.0f} tracks a second; CPU ms for each: "
                f"{1000 * cpu / count:.2f} in the scan, {1000 * server / count:.2f} in the server"
            )
