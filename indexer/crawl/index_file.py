"""Bringing one file up to date: workers read it, and one transaction records it."""

import os
import threading
from dataclasses import dataclass, field, replace
from weakref import WeakValueDictionary

from indexer.crawl import tasks
from indexer.crawl.plan import Job
from indexer.crawl.roots import Roots
from indexer.crawl.workers import Runner
from indexer.store import catalog, recordings
from indexer.store.catalog import FileRecord, KnownFile, TrackRecord
from indexer.store.database import Database
from indexer.store.results import Failure, Recipe, Result
from indexer.track import Stamp

# Time limits are generous: they are for a decoder that hangs, not for a slow machine.
_BASE_TIMEOUT = 300.0
_SLOWEST_BYTES_PER_SECOND = 500_000
_CHANGED = Failure("changed", "it changed while it was read; scan again")


@dataclass
class FileIndexer:
    """`index` may be called from several threads at once."""

    database: Database
    runner: Runner
    roots: Roots
    recipe: Recipe
    retry: bool
    max_hours: float
    _claims: WeakValueDictionary[str, threading.Semaphore] = field(
        default_factory=WeakValueDictionary
    )
    _claims_lock: threading.Lock = field(default_factory=threading.Lock)

    def index(self, job: Job) -> FileRecord:
        blank = FileRecord(job.path, self.roots.around(job.path)[-1], _stamp(job.path) or job.stamp)
        timeout = _BASE_TIMEOUT + blank.stamp.size / _SLOWEST_BYTES_PER_SECOND
        seen = self.runner.run(tasks.inspect_file, job.path, self.max_hours, timeout=timeout)
        if isinstance(seen, Failure):
            return self._save(job, replace(blank, failure=seen))
        digest = seen.identity.digest
        with self._claim(digest):
            result = self._analyse(job.path, digest, timeout + seen.identity.duration)
            track = TrackRecord(digest, seen.tags, result)
            return self._save(job, replace(blank, digest=digest, tracks=[track]))

    def _claim(self, digest: str) -> threading.Semaphore:
        """Copies of one recording wait for each other, so only the first is analysed."""
        with self._claims_lock:
            return self._claims.setdefault(digest, threading.Semaphore())

    def _analyse(self, path: bytes, digest: str, timeout: float) -> Result | None:
        with self.database.read() as connection:
            if not recordings.needs_analysis(connection, digest, self.recipe, self.retry):
                return None
            stored = recordings.stored_features(connection, digest, self.recipe)
        result = self.runner.run(tasks.analyse_file, path, self.recipe, stored, timeout=timeout)
        return Result(self.recipe, result) if isinstance(result, Failure) else result

    def _save(self, job: Job, record: FileRecord) -> FileRecord:
        # If the file changed or its drive dropped out, the digest and the result may not agree.
        now = _stamp(job.path)
        if now is None or not now.unchanged_since(record.stamp):
            return replace(record, tracks=(), failure=_CHANGED)
        origin = self._moved_from(record) if job.is_new else None
        with self.database.write() as connection:
            if origin:
                catalog.move_file(connection, origin.id, record.path)
            catalog.save_file(connection, record)
        return record

    def _moved_from(self, record: FileRecord) -> KnownFile | None:
        if record.digest is None:
            return None
        with self.database.read() as connection:
            twins = catalog.files_with_digest(connection, record.digest)
        twins.sort(key=lambda twin: twin.stamp.inode != record.stamp.inode)
        return next((twin for twin in twins if self._has_become(twin, record.stamp)), None)

    def _has_become(self, twin: KnownFile, stamp: Stamp) -> bool:
        # A twin on an offline drive is another copy, unless it is this very file renamed.
        same_file = (twin.stamp.inode, twin.stamp.mtime_ns) == (stamp.inode, stamp.mtime_ns)
        state = self.roots.state_of(twin.path)
        return state == "missing" or (state == "offline" and same_file)


def _stamp(path: bytes) -> Stamp | None:
    try:
        return Stamp.of(os.stat(path))
    except OSError:
        return None
