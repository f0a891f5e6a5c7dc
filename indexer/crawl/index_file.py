"""Indexing files: workers hash and analyse them, and those that are ready are saved together."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from indexer.crawl.batching import Batcher
from indexer.crawl.hash_migration import HashMigration
from indexer.crawl.moves import MoveDetector
from indexer.crawl.plan import Job
from indexer.crawl.roots import Roots
from indexer.crawl.sheets.matching import Sheet, SheetMatcher
from indexer.crawl.sheets.split import split
from indexer.crawl.sheets.stray import sheet_elsewhere
from indexer.crawl.walk import stamp_of
from indexer.crawl.workers import tasks
from indexer.crawl.workers.local import Runner, WorkerError
from indexer.store import catalog, recordings
from indexer.store.catalog import AfterAnalysis, FileRecord, TrackRecord
from indexer.store.engine.retry import RetryingDatabase
from indexer.store.results import Failure, Recipe, Result
from indexer.track import INACCESSIBLE_OUTCOME

# Time limits are generous: they are for a decoder that hangs, not for a slow machine.
_BASE_TIMEOUT = 300.0
_SLOWEST_BYTES_PER_SECOND = 500_000
_CHANGED = Failure("changed", "it changed while it was read; scan again")
_GONE = _CHANGED._replace(reason="it or its drive went away during the scan; scan again")


class ScanOptions(NamedTuple):
    """The settings of one scan. With `screen`, noise and speech are refused and not analysed."""

    recipe: Recipe
    retry: bool
    max_hours: float
    screen: bool
    after_analysis: AfterAnalysis | None = None


class FileResult(NamedTuple):
    """What reading a file gave. `is_new` means that its path is not in the database."""

    record: FileRecord
    is_new: bool


class SavedFile(NamedTuple):
    """A file after saving. `file_id` is None if it changed while it was read, so was not saved."""

    record: FileRecord
    file_id: int | None = None


class DigestLocks:
    """A lock for each digest, so that only the first copy of a recording is analysed.

    A digest is locked once its file has been hashed, and released once that file has been saved.
    """

    def __init__(self) -> None:
        self._locked: set[str] = set()
        self._changed = threading.Condition()
        self._is_closed = False

    def acquire(self, digest: str) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed or digest not in self._locked)
            if self._is_closed:
                raise WorkerError("the scan was stopped")
            self._locked.add(digest)

    def release(self, digests: Iterable[str]) -> None:
        with self._changed:
            self._locked.difference_update(digests)
            self._changed.notify_all()

    def close(self) -> None:
        """Make every `acquire`, waiting or later, raise `WorkerError`."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()


class FileIndexer:
    """Reads files through the workers, and saves the results.

    `read` may be called from several threads at once. Every result must be passed to `save`, which
    releases the lock on its digest.
    """

    def __init__(
        self, database: RetryingDatabase, runner: Runner, roots: Roots, options: ScanOptions
    ) -> None:
        self._database, self._runner, self._roots, self._options = database, runner, roots, options
        self._digest_locks, self._lookups = DigestLocks(), Batcher(self._awaiting_analysis)
        self._sheets = SheetMatcher(roots)
        self._hash_migration = HashMigration(database, runner, options.after_analysis)
        self.moves = MoveDetector(database, roots)

    def read(self, job: Job) -> FileResult:
        return FileResult(self._read_record(job), is_new=not job.known)

    def save(self, files: Sequence[FileResult]) -> list[SavedFile]:
        """Save the files in one transaction, except any that changed while they were read."""
        # If a file changed or its drive dropped out, the digest and the result may not agree.
        changes = {record.path: _change_since_read(record) for record, _ in files}
        unchanged = [file for file in files if not changes[file.record.path]]
        moves = self.moves.find([record for record, is_new in unchanged if is_new])
        records, after_analysis = [file.record for file in unchanged], self._options.after_analysis
        ids = self._database.write(catalog.save_files, records, moves, after_analysis)
        self._digest_locks.release(record.digest for record, _ in files if record.digest)
        return [
            SavedFile(replace(record, tracks=(), failure=change))
            if (change := changes[record.path])
            else SavedFile(record, ids[record.path])
            for record, _ in files
        ]

    def close(self) -> None:
        self._digest_locks.close()

    def _read_record(self, job: Job) -> FileRecord:
        job = job._replace(stamp=stamp_of(job.path) or job.stamp)
        root = self._roots.containing(job.path)[-1]
        blank = FileRecord(job.path, root, job.stamp, cue_stamp=job.cue_stamp)
        timeout = _BASE_TIMEOUT + job.stamp.size / _SLOWEST_BYTES_PER_SECOND
        path = self._runner.locate(job.path)
        inspection = self._runner.run(
            tasks.inspect_file, path, self._options.max_hours, timeout=timeout
        )
        if isinstance(inspection, Failure):
            return replace(blank, failure=inspection)
        if isinstance(sheet := self._sheet_for(job), Failure):
            return replace(blank, failure=sheet)
        tracks, notes = split(inspection, sheet)
        self._digest_locks.acquire(inspection.digest)
        self._hash_migration.by_digest(job, inspection, tracks, timeout)
        tracks = self._analyse(path, tracks, timeout + inspection.duration)
        tracks = [self._hash_migration.by_features(track, timeout) for track in tracks]
        return replace(
            blank, digest=inspection.digest, tracks=tracks, warning="; ".join(notes) or None
        )

    def _sheet_for(self, job: Job) -> Sheet | Failure:
        if job.cue_stamp is None:
            return Sheet()
        try:
            return self._sheets.sheet_for(job.path, sheet_elsewhere(job.cue_stamp))
        except OSError as error:
            return Failure(INACCESSIBLE_OUTCOME, f"reading its cue sheet: {error.strerror}")

    def _awaiting_analysis(self, files: Sequence[list[str]]) -> list[dict[int, bytes | None]]:
        recipe, retry = self._options.recipe, self._options.retry
        return self._database.read(recordings.awaiting_analysis, files, recipe, retry)

    def _analyse(self, path: bytes, tracks: list[TrackRecord], timeout: float) -> list[TrackRecord]:
        """Return the tracks, with a `result` on each one that needed analysis."""
        recipe, screen = self._options.recipe, self._options.screen
        digests, starts = [t.digest for t in tracks], [t.start for t in tracks]
        if not (due := self._lookups.call(digests)):
            return tracks
        results = self._runner.run(
            tasks.analyse_file, path, recipe, starts, due, screen, timeout=timeout
        )
        if isinstance(results, Failure):
            results = dict.fromkeys(due, Result(recipe, results))
        return [replace(track, result=results.get(i)) for i, track in enumerate(tracks)]


def _change_since_read(record: FileRecord) -> Failure | None:
    if (now := stamp_of(record.path)) is None:
        return _GONE
    return None if now.unchanged_since(record.stamp) else _CHANGED
