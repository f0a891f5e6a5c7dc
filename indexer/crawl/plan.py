"""Comparing folders with the database, to find which files need work and which have gone.

Memory must not grow with the library, so files and jobs wait on disk, and rows are read in batches.
"""

import os
import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import Any, Generic, NamedTuple, TypeVar

from indexer.crawl.path_spelling import spelling_on_disk
from indexer.crawl.report import ScanReport
from indexer.crawl.roots import Roots
from indexer.crawl.sheets.matching import SheetMatcher
from indexer.crawl.sheets.stray import StraySheets
from indexer.crawl.walk import Found, is_within, stamp_of, walk
from indexer.store import catalog
from indexer.store.catalog import FileRecord, KnownFile
from indexer.store.engine.retry import RetryingDatabase
from indexer.store.results import DIGEST_VERSION, Failure, Recipe
from indexer.track import (
    CLIP_OUTCOME,
    CUE_OUTCOME,
    INACCESSIBLE_OUTCOME,
    TAGS_VERSION,
    Problem,
    Stamp,
    State,
)

T = TypeVar("T")
_LAST_JOBS_PER_SLOT = 16
_BATCH = 500
_SPOOL_BYTES = 1 << 20


class Job(NamedTuple):
    """A file that must be read. `known` is its row in the database, or None if it is new."""

    path: bytes
    stamp: Stamp
    cue_stamp: str | None
    known: KnownFile | None


class Plan:
    """The work of one scan. Call `survey`, work through `jobs`, and then call `mark_absent`."""

    def __init__(
        self, database: RetryingDatabase, folders: Sequence[bytes], report: ScanReport
    ) -> None:
        self._database, self._report = database, report
        self._folders = _outermost(folders)
        sheets = SheetMatcher(Roots(database.read(catalog.root_paths)))
        self._strays = StraySheets(sheets, self._folders)
        self._seen, self._has_new_files = _IdSet(), False
        self._found: _Spool[list[Found]] = _Spool()
        self._jobs: _Spool[Job] = _Spool()

    def survey(self, recipe: Recipe, retry: bool) -> None:
        """Walk the folders, collect the files that must be read, and count them in the report."""
        # Finish the walk first, because a cue sheet may be found after its audio.
        self._found.extend(_batches(self._walk()))
        for batch in self._found:
            self._jobs.extend(self._compare(batch, recipe, retry))
        self._report.total = len(self._jobs)
        if self._has_new_files:
            everywhere = self._database.read(catalog.count_outdated, recipe)
            self._report.outdated_elsewhere = everywhere - self._report.outdated
        for path, reason in self._strays.unused.items():
            self._record_unused_sheet(path, Failure(CUE_OUTCOME, reason))

    def jobs(self, slots: int) -> Iterator[Job]:
        """Yield the jobs in the order of the walk, except that the last few go largest first.

        Ending on small files lets the `slots` workers finish together.
        """
        jobs = iter(self._jobs)
        yield from islice(jobs, max(len(self._jobs) - _LAST_JOBS_PER_SLOT * (slots - 1), 0))
        yield from sorted(jobs, key=lambda job: -job.stamp.size)

    def mark_absent(self, roots: Roots, vacated: Iterable[bytes] = ()) -> None:
        """Mark the known files that the walk did not find as missing or offline.

        This covers the scanned folders and the `vacated` roots, which files have moved out of. Call
        it last, when all moves are known.
        """
        folders = _outermost([*self._folders, *vacated])
        counts = self._database.read(self._mark_unseen, folders, roots)
        self._report.missing, self._report.offline = counts["missing"], counts["offline"]

    def mark_seen(self, file_id: int) -> None:
        """Note that the walk found this file, so that `mark_absent` leaves it alone."""
        self._seen.add(file_id)

    def close(self) -> None:
        self._found.close()
        self._jobs.close()

    def _walk(self) -> Iterator[Found]:
        def note(path: bytes, error: OSError) -> None:
            self._report.warnings.append(Problem(os.fsdecode(path), "skipped", f"{error.strerror}"))

        for folder in self._folders:
            yield from walk(folder, note, covered=self._folders, on_sheet=self._strays.note)

    def _compare(self, batch: Sequence[Found], recipe: Recipe, retry: bool) -> Iterator[Job]:
        known = self._database.read(catalog.look_up, [f.path for f in batch], recipe, retry)
        for found in batch:
            if found.path not in known:
                self._has_new_files = True
                yield Job(*self._strays.with_cue_stamp(found, None), None)
                continue
            file, is_waiting = known[found.path]
            job = Job(*self._strays.with_cue_stamp(found, file.cue_stamp), file)
            self.mark_seen(file.id)
            is_due = (retry or file.outcome == INACCESSIBLE_OUTCOME) if file.outcome else is_waiting
            if is_due or _has_changed(file, job):
                yield job
            elif _was_read_by_older_code(file):
                self._report.reread += 1
                yield job
            elif file.outcome != CLIP_OUTCOME:
                self._report.unchanged += 1
        self._set_states([(f.id, "present") for f, _ in known.values() if f.state != "present"])
        if waiting := [f.id for f, is_waiting in known.values() if is_waiting and not f.outcome]:
            self._report.outdated += self._database.read(catalog.count_outdated, recipe, waiting)

    def _record_unused_sheet(self, path: bytes, failure: Failure) -> None:
        if stamp := stamp_of(path):
            record = FileRecord(path, os.path.dirname(path), stamp, failure=failure)
            self.mark_seen(self._database.write(catalog.save_file, record))
            self._report.warnings.append(Problem(os.fsdecode(path), *failure))

    def _mark_unseen(self, connection: Any, folders: list[bytes], roots: Roots) -> Counter[State]:
        counts: Counter[State] = Counter()
        files = (file for folder in folders for file in catalog.files_under(connection, folder))
        for batch in _batches(file for file in files if file.id not in self._seen):
            states = {file: roots.state_of(file.path) for file in batch}
            obsolete = [f for f, state in states.items() if self._is_obsolete(connection, f, state)]
            if obsolete:
                self._database.write(catalog.delete_files, obsolete)
            left = [(file, state) for file, state in states.items() if file not in obsolete]
            self._set_states([(file.id, state) for file, state in left if state != file.state])
            counts.update(state for file, state in left if file.outcome != CLIP_OUTCOME)
        return counts

    def _is_obsolete(self, connection: Any, file: KnownFile, state: State) -> bool:
        """Whether a row that the walk did not find should be deleted.

        That is so for an old warning about a cue sheet, and for a second path to a file that the
        walk did find.
        """
        if file.outcome == CUE_OUTCOME or state != "present":
            return file.outcome == CUE_OUTCOME
        real = os.path.realpath(file.path)
        others = catalog.files_at(connection, [real, spelling_on_disk(real)])
        return any(other.id in self._seen for other in others)

    def _set_states(self, states: Sequence[tuple[int, State]]) -> None:
        if states:
            self._database.write(catalog.set_states, states)


def _has_changed(file: KnownFile, job: Job) -> bool:
    return not job.stamp.unchanged_since(file.stamp) or job.cue_stamp != file.cue_stamp


def _was_read_by_older_code(file: KnownFile) -> bool:
    has_old_tags = file.tags_version != TAGS_VERSION and not file.outcome
    return has_old_tags or file.digest_version != DIGEST_VERSION


def _outermost(folders: Sequence[bytes]) -> list[bytes]:
    """Leave out duplicates, and the folders that lie within another."""
    distinct = dict.fromkeys(folders)
    return [
        f for f in distinct if not any(f != other and is_within(f, other) for other in distinct)
    ]


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, _BATCH)):
        yield batch


class _Spool(Generic[T]):
    """A list that overflows into a temporary file. Add all the items before reading any."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_SPOOL_BYTES)  # noqa: SIM115 - `close` closes it
        self._count = 0

    def extend(self, items: Iterable[T]) -> None:
        for item in items:
            pickle.dump(item, self._file)
            self._count += 1

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[T]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))

    def close(self) -> None:
        self._file.close()


class _IdSet:
    """A set of row ids that takes about one bit for each id."""

    _PAGE = 4096

    def __init__(self) -> None:
        self._pages: dict[int, int] = {}

    def add(self, number: int) -> None:
        page, bit = divmod(number, self._PAGE)
        self._pages[page] = self._pages.get(page, 0) | 1 << bit

    def __contains__(self, number: int) -> bool:
        page, bit = divmod(number, self._PAGE)
        return bool(self._pages.get(page, 0) >> bit & 1)
