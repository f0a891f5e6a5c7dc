"""A whole scan: plan, index what is new or changed, and mark what has gone."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from itertools import islice

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.audio.identity import length_limit_hours
from indexer.crawl.index_file import FileIndexer
from indexer.crawl.plan import Job, Plan
from indexer.crawl.report import ScanReport
from indexer.crawl.roots import PathArgument, Roots, real_path
from indexer.crawl.tasks import recipe_of
from indexer.crawl.workers import Runner
from indexer.errors import SongformError
from indexer.store import catalog
from indexer.store.catalog import FileRecord
from indexer.store.database import Database
from indexer.store.results import Failure
from indexer.track import CLIP_OUTCOME, Problem


def scan(
    database: Database,
    paths: Iterable[PathArgument],
    runner: Runner,
    *,
    method: str = DEFAULT_METHOD,
    retry: bool = False,
    progress: Callable[[ScanReport], None] | None = None,
) -> ScanReport:
    """Index the folders and files at `paths`, and close `runner`."""
    report, notify = ScanReport(), progress or (lambda _: None)
    recipe, max_hours = recipe_of(method), length_limit_hours()
    folders = [real_path(path) for path in paths]
    roots = _register(database, folders, report)
    plan = Plan(database, folders, recipe, retry, report)
    report.total = len(plan.jobs)
    notify(report)
    indexer = FileIndexer(database, runner, roots, recipe, retry, max_hours)
    # The runner closes first, which frees the threads when the scan is interrupted.
    with ThreadPoolExecutor(runner.slots) as threads, closing(runner):
        for record in _index_all(threads, indexer, plan.jobs):
            _count(report, record)
            notify(report)
    plan.mark_absent(roots)
    return report


def _register(database: Database, folders: Sequence[bytes], report: ScanReport) -> Roots:
    with database.write() as connection:
        for folder in folders:
            if os.path.isdir(folder):
                catalog.add_root(connection, folder)
            elif not os.path.exists(folder) and not catalog.knows(connection, folder):
                raise SongformError(f"{os.fsdecode(folder)}: no such file or folder")
        roots = Roots(catalog.root_paths(connection))
    report.warnings += [
        Problem(os.fsdecode(folder), "offline", "it is gone, or holds no audio files")
        for folder in folders
        if roots.is_offline(folder)
    ]
    return roots


def _index_all(
    threads: ThreadPoolExecutor, indexer: FileIndexer, jobs: Iterable[Job]
) -> Iterator[FileRecord]:
    waiting = iter(jobs)
    running: set[Future[FileRecord]] = set()
    # Other methods compile on first use, and workers that do so together corrupt numba's cache.
    is_warm = indexer.recipe.method == DEFAULT_METHOD
    while True:
        room = (indexer.runner.slots if is_warm else 1) - len(running)
        running |= {threads.submit(indexer.index, job) for job in islice(waiting, room)}
        if not running:
            return
        finished, running = wait(running, return_when=FIRST_COMPLETED)
        for record in map(Future.result, finished):
            is_warm |= any(track.result and track.result.features for track in record.tracks)
            yield record


def _count(report: ScanReport, record: FileRecord) -> None:
    path = os.fsdecode(record.path)
    results = [track.result for track in record.tracks if track.result]
    verdicts = [record.failure, *(result.verdict for result in results)]
    failures = [verdict for verdict in verdicts if isinstance(verdict, Failure)]
    report.done += 1
    report.failures += [Problem(path, *f) for f in failures if f.outcome != CLIP_OUTCOME]
    report.warnings += [Problem(path, "damaged", w) for result in results for w in result.warnings]
    if not failures:
        report.analysed += bool(results)
        report.updated += not results
