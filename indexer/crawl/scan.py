"""A whole scan: plan, index what is new or changed, and mark what has gone."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from itertools import chain, islice
from typing import Any

from indexer.analysis.registry import DEFAULT_METHOD, check_method_name
from indexer.audio.damage import outcome_of
from indexer.config import is_screening, length_limit_hours
from indexer.crawl.index_file import FileIndexer, FileResult, ScanOptions
from indexer.crawl.moves import follow_roots
from indexer.crawl.plan import Job, Plan
from indexer.crawl.report import ScanReport
from indexer.crawl.roots import PathArgument, Roots, real_path
from indexer.crawl.workers.local import Runner, WorkerError
from indexer.crawl.workers.tasks import recipe_of
from indexer.errors import SongformError
from indexer.store import catalog
from indexer.store.catalog import AfterAnalysis, FileRecord
from indexer.store.engine.database import Database
from indexer.store.engine.retry import RetryingDatabase
from indexer.store.results import Failure, Recipe
from indexer.text import about_part, counted
from indexer.track import CLIP_OUTCOME, CUE_OUTCOME, Problem

_START_TIMEOUT = 900.0  # importing a method may compile it
_WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not end a wait
# Jobs are queued ahead, so that the threads keep working while a batch is saved.
_MAX_QUEUED = 250
_DONE_FOR_EACH_QUEUED = 4  # the queue grows with the files done, as a short scan needs none
_log = logging.getLogger(__name__)


def scan(
    database: Database,
    paths: Iterable[PathArgument],
    runner: Runner,
    *,
    method: str = DEFAULT_METHOD,
    retry: bool = False,
    progress: Callable[[ScanReport], None] | None = None,
    follow_up: Callable[[Database], None] | None = None,
    after_analysis: AfterAnalysis | None = None,
) -> ScanReport:
    """Index the folders and files at `paths`, or else all the roots, and then close `runner`.

    `progress` is called once the work is planned, and after each file. If anything was analysed,
    `follow_up` is called when the last files leave a worker idle, and again at the end.
    `after_analysis(connection, audio_id)` runs in the transaction that stores a new analysis of
    corrected audio.
    """
    report, notify = ScanReport(), progress or (lambda _: None)
    # The thread pool closes last: after an interrupt, closing the rest unblocks its threads.
    with ThreadPoolExecutor(runner.slots) as threads, ExitStack() as stack:
        stack.callback(runner.close)
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        retrying = stack.enter_context(closing(RetryingDatabase(database)))
        max_hours, screen = length_limit_hours(), is_screening()
        named = [real_path(path) for path in paths]
        folders = named or _known_folders(retrying, runner)
        report.folders = [os.fsdecode(folder) for folder in folders]
        roots = Roots(retrying.write(_register_roots, folders))
        report.warnings += _offline_warnings(
            roots, named or retrying.read(_with_indexed_files, folders)
        )
        recipe = _load_method(runner, check_method_name(method))
        plan = stack.enter_context(closing(Plan(retrying, folders, report)))
        plan.survey(recipe, retry)
        _warn_of_extra_work(report)
        notify(report)
        options = ScanOptions(recipe, retry, max_hours, screen, after_analysis)
        indexer = stack.enter_context(closing(FileIndexer(retrying, runner, roots, options)))
        first_slot_freed_at = max(1, report.total - runner.slots + 1)
        jobs = plan.jobs(runner.slots)
        batches = _read_all(threads, indexer.read, jobs, runner.slots, method)
        for record, file_id in chain.from_iterable(map(indexer.save, batches)):
            if file_id:
                plan.mark_seen(file_id)
            _add_to_report(report, record)
            notify(report)
            if follow_up and report.analysed and report.done in (first_slot_freed_at, report.total):
                retrying.run(follow_up)
        plan.mark_absent(roots, indexer.moves.vacated)
    return report


def _known_folders(database: RetryingDatabase, runner: Runner) -> list[bytes]:
    roots = database.read(catalog.root_paths)
    folders = [real_path(root) if os.path.isdir(root) else root for root in roots]
    runner.check(folders)
    return folders


def _with_indexed_files(connection: Any, folders: Sequence[bytes]) -> list[bytes]:
    """Leave out the folders with no indexed files, such as one that a library has moved from."""
    return [folder for folder in folders if catalog.holds_files(connection, folder)]


def _warn_of_extra_work(report: ScanReport) -> None:
    if report.outdated or report.outdated_elsewhere:
        most = counted(report.outdated + report.outdated_elsewhere, "track")
        _log.warning(
            "decoding %s again, as this version takes more from the audio than was stored; "
            "corrections are kept, and an interrupted scan resumes",
            f"up to {most}" if report.outdated_elsewhere else most,
        )
    if report.reread:
        files = counted(report.reread, "file")
        _log.warning("reading the tags of %s again, as this version reads more of them", files)


def _register_roots(connection: Any, folders: Sequence[bytes]) -> list[bytes]:
    """Record the folders as roots, and return all the roots."""
    follow_roots(connection, folders)
    for folder in folders:
        if os.path.isdir(folder):
            catalog.add_root(connection, folder)
        elif not os.path.exists(folder) and not catalog.is_known(connection, folder):
            raise SongformError(f"{os.fsdecode(folder)}: no such file or folder")
    return catalog.root_paths(connection)


def _offline_warnings(roots: Roots, folders: Sequence[bytes]) -> list[Problem]:
    return [
        Problem(os.fsdecode(folder), "offline", "it is gone, or holds no audio files")
        for folder in folders
        if roots.is_offline(folder)
    ]


def _load_method(runner: Runner, method: str) -> Recipe:
    """Get the method's recipe from a worker, so that this process never imports the method."""
    recipe = runner.run(recipe_of, method, timeout=_START_TIMEOUT)
    if isinstance(recipe, Failure):
        raise WorkerError(f"a worker could not load the method {method}: {recipe.reason}")
    return recipe


def _read_all(
    threads: ThreadPoolExecutor,
    read: Callable[[Job], FileResult],
    jobs: Iterator[Job],
    slots: int,
    method: str,
) -> Iterator[list[FileResult]]:
    """Run `read` on each job, and yield the finished results as soon as there are any.

    A batch is therefore large only when saving is slower than reading.
    """
    started: list[Future[FileResult]] = []
    ready: list[FileResult] = []
    # Methods other than the default may compile on first use, and workers that compile at the same
    # time corrupt numba's cache. So those run one job at a time until one has extracted features.
    is_warm, done = method == DEFAULT_METHOD, 0
    while True:
        queued = min(done // _DONE_FOR_EACH_QUEUED, _MAX_QUEUED)
        room = (slots + queued if is_warm else 1) - len(started)
        started += [threads.submit(read, job) for job in islice(jobs, room)]
        if ready:
            yield ready
        if not started:
            return
        finished, _ = wait(started, _WAKE_SECONDS, FIRST_COMPLETED)
        ready = [future.result() for future in started if future in finished]
        started = [future for future in started if future not in finished]
        done += len(ready)
        is_warm |= any(t.result and t.result.features for r in ready for t in r.record.tracks)


def _add_to_report(report: ScanReport, record: FileRecord) -> None:
    path = os.fsdecode(record.path)
    results = [track.result for track in record.tracks if track.result]
    failures = [failure for failure in _failures(record) if failure.outcome != CLIP_OUTCOME]
    report.done += 1
    report.failures += [Problem(path, *failure) for failure in failures]
    report.warnings += [Problem(path, outcome_of(w), w) for r in results for w in r.warnings]
    if record.warning and not record.failure:
        report.warnings.append(Problem(path, CUE_OUTCOME, record.warning))
    report.analysed += any(not isinstance(result.verdict, Failure) for result in results)
    report.updated += not results and not record.failure


def _failures(record: FileRecord) -> Iterator[Failure]:
    if record.failure:
        yield record.failure
    for track in record.tracks:
        if track.result and isinstance(verdict := track.result.verdict, Failure):
            yield verdict._replace(reason=about_part(track.start, track.end) + verdict.reason)
