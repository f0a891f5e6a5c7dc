"""Bringing one file up to date: workers read it, and one transaction records it."""

import threading
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakValueDictionary

from indexer.crawl import tasks
from indexer.crawl.inheritance import Inheritance
from indexer.crawl.moves import Moves
from indexer.crawl.plan import Job
from indexer.crawl.roots import Roots
from indexer.crawl.sheets import Sheet, Sheets
from indexer.crawl.split import split
from indexer.crawl.stray_sheets import sheet_elsewhere
from indexer.crawl.walk import stamp_of
from indexer.crawl.workers import Runner
from indexer.store import catalog, recordings
from indexer.store.catalog import AfterAnalysis, FileRecord, TrackRecord
from indexer.store.patience import PatientDatabase
from indexer.store.results import Failure, Recipe, Result
from indexer.track import INACCESSIBLE_OUTCOME

# Time limits are generous: they are for a decoder that hangs, not for a slow machine.
_BASE_TIMEOUT = 300.0
_SLOWEST_BYTES_PER_SECOND = 500_000
_CHANGED = Failure("changed", "it changed while it was read; scan again")
_GONE = _CHANGED._replace(reason="it or its drive went away during the scan; scan again")


class Choices(NamedTuple):
    recipe: Recipe
    retry: bool
    max_hours: float
    screen: bool
    after_analysis: AfterAnalysis | None = None


class Indexed(NamedTuple):
    """`file_id` is None if the record could not be trusted, and was not saved."""

    record: FileRecord
    file_id: int | None = None


class FileIndexer:
    """`index` may be called from several threads at once."""

    def __init__(
        self, database: PatientDatabase, runner: Runner, roots: Roots, choices: Choices
    ) -> None:
        self._database, self._runner, self._roots, self._choices = database, runner, roots, choices
        self._claims: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
        self._claims_lock = threading.Lock()
        self._sheets = Sheets(roots)
        self._inheritance = Inheritance(database, runner, choices.after_analysis)
        self.moves = Moves(database, roots)

    def index(self, job: Job) -> Indexed:
        job = job._replace(stamp=stamp_of(job.path) or job.stamp)
        root = self._roots.around(job.path)[-1]
        blank = FileRecord(job.path, root, job.stamp, cue_stamp=job.cue_stamp)
        timeout = _BASE_TIMEOUT + job.stamp.size / _SLOWEST_BYTES_PER_SECOND
        path = self._runner.locate(job.path)
        seen = self._runner.run(tasks.inspect_file, path, self._choices.max_hours, timeout=timeout)
        if isinstance(seen, Failure):
            return self._save(job, replace(blank, failure=seen))
        if isinstance(sheet := self._sheet_of(job), Failure):
            return self._save(job, replace(blank, failure=sheet))
        tracks, notes = split(seen, sheet)
        with self._claim(seen.digest):
            self._inheritance.by_digest(job, seen, tracks, timeout)
            tracks = self._analysed(path, tracks, timeout + seen.duration)
            tracks = [self._inheritance.by_features(track, timeout) for track in tracks]
            warning = "; ".join(notes) or None
            return self._save(
                job, replace(blank, digest=seen.digest, tracks=tracks, warning=warning)
            )

    def _sheet_of(self, job: Job) -> Sheet | Failure:
        if job.cue_stamp is None:
            return Sheet()
        try:
            return self._sheets.of(job.path, sheet_elsewhere(job.cue_stamp))
        except OSError as error:
            return Failure(INACCESSIBLE_OUTCOME, f"reading its cue sheet: {error.strerror}")

    def _claim(self, digest: str) -> threading.Semaphore:
        """Copies of one recording wait for each other, so only the first is analysed."""
        with self._claims_lock:
            return self._claims.setdefault(digest, threading.Semaphore())

    def _analysed(
        self, path: bytes, tracks: list[TrackRecord], timeout: float
    ) -> list[TrackRecord]:
        recipe, retry, _, screen, _ = self._choices
        digests, starts = [t.digest for t in tracks], [t.start for t in tracks]
        if not (due := self._database.read(recordings.awaiting_analysis, digests, recipe, retry)):
            return tracks
        results = self._runner.run(
            tasks.analyse_file, path, recipe, starts, due, screen, timeout=timeout
        )
        if isinstance(results, Failure):
            results = dict.fromkeys(due, Result(recipe, results))
        return [replace(track, result=results.get(i)) for i, track in enumerate(tracks)]

    def _save(self, job: Job, record: FileRecord) -> Indexed:
        # If the file changed or its drive dropped out, the digest and the result may not agree.
        now = stamp_of(job.path)
        if now is None or not now.unchanged_since(record.stamp):
            return Indexed(replace(record, tracks=(), failure=_CHANGED if now else _GONE))
        origin = None if job.known else self.moves.origin_of(record)
        moved, after_analysis = origin.id if origin else None, self._choices.after_analysis
        return Indexed(
            record, self._database.write(catalog.save_file, record, moved, after_analysis)
        )
