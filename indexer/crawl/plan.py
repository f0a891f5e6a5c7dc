"""Comparing folders with the database: which files need work, and which have gone.

Memory must not grow with the library, so jobs wait in a file and rows pass in batches.
"""

import os
import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import Any, NamedTuple, TypeVar

from indexer.crawl.report import ScanReport
from indexer.crawl.roots import Roots
from indexer.crawl.walk import Found, is_within, walk
from indexer.store import catalog
from indexer.store.catalog import KnownFile
from indexer.store.patience import PatientDatabase
from indexer.store.results import Recipe
from indexer.track import CLIP_OUTCOME, INACCESSIBLE_OUTCOME, Problem, Stamp, State

T = TypeVar("T")
_BATCH = 500
_LAST_JOBS_PER_SLOT = 16
_SPOOL_BYTES = 1 << 20


class Job(NamedTuple):
    path: bytes
    stamp: Stamp
    cue_stamp: str | None
    is_new: bool


class Plan:
    """Call `survey`, work through `jobs`, and then `mark_absent`."""

    def __init__(
        self, database: PatientDatabase, folders: Sequence[bytes], report: ScanReport
    ) -> None:
        self._database, self._report = database, report
        self._folders = _outermost(folders)
        self._seen = _IdSet()
        self._spool = SpooledTemporaryFile(_SPOOL_BYTES)  # noqa: SIM115 - until `close`

    def survey(self, recipe: Recipe, retry: bool) -> None:
        """Walk the folders, and count in the report what needs a closer look."""
        for batch in _batches(self._walk()):
            for job in self._compare(batch, recipe, retry):
                pickle.dump(job, self._spool)
                self._report.total += 1

    def jobs(self, slots: int) -> Iterator[Job]:
        """In the order of the walk, but ending on small files, so that workers finish together."""
        self._spool.seek(0)
        jobs = (pickle.load(self._spool) for _ in range(self._report.total))
        yield from islice(jobs, max(self._report.total - _LAST_JOBS_PER_SLOT * (slots - 1), 0))
        yield from sorted(jobs, key=lambda job: -job.stamp.size)

    def mark_absent(self, roots: Roots) -> None:
        """Mark the files that the walk did not meet. Call it last, when moves are known."""
        counts = self._database.read(self._mark_unseen, roots)
        self._report.missing, self._report.offline = counts["missing"], counts["offline"]

    def close(self) -> None:
        self._spool.close()

    def _walk(self) -> Iterator[Found]:
        def note(path: bytes, error: OSError) -> None:
            self._report.warnings.append(Problem(os.fsdecode(path), "skipped", f"{error.strerror}"))

        for folder in self._folders:
            yield from walk(folder, note, covered=self._folders)

    def _compare(self, batch: Sequence[Found], recipe: Recipe, retry: bool) -> Iterator[Job]:
        known = self._database.read(catalog.look_up, [f.path for f in batch], recipe, retry)
        for found in batch:
            if found.path not in known:
                yield Job(*found, is_new=True)
                continue
            file, awaits_analysis = known[found.path]
            self._seen.add(file.id)
            is_due = (
                (retry or file.outcome == INACCESSIBLE_OUTCOME) if file.outcome else awaits_analysis
            )
            if is_due or _has_changed(file, found):
                yield Job(*found, is_new=False)
            elif file.outcome != CLIP_OUTCOME:
                self._report.unchanged += 1
        self._set_states([(f.id, "present") for f, _ in known.values() if f.state != "present"])

    def _mark_unseen(self, connection: Any, roots: Roots) -> Counter[State]:
        counts: Counter[State] = Counter()
        files = (f for folder in self._folders for f in catalog.files_under(connection, folder))
        unseen = ((file, roots.state_of(file.path)) for file in files if file.id not in self._seen)
        for batch in _batches(unseen):
            self._set_states([(file.id, state) for file, state in batch if state != file.state])
            counts.update(state for file, state in batch if file.outcome != CLIP_OUTCOME)
        return counts

    def _set_states(self, states: Sequence[tuple[int, State]]) -> None:
        if states:
            self._database.write(catalog.set_states, states)


class _IdSet:
    """Row ids, at about a bit each."""

    _PAGE = 4096

    def __init__(self) -> None:
        self._pages: dict[int, int] = {}

    def add(self, number: int) -> None:
        page, bit = divmod(number, self._PAGE)
        self._pages[page] = self._pages.get(page, 0) | 1 << bit

    def __contains__(self, number: int) -> bool:
        page, bit = divmod(number, self._PAGE)
        return bool(self._pages.get(page, 0) >> bit & 1)


def _has_changed(file: KnownFile, found: Found) -> bool:
    return not found.stamp.unchanged_since(file.stamp) or found.cue_stamp != file.cue_stamp


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, _BATCH)):
        yield batch


def _outermost(folders: Sequence[bytes]) -> list[bytes]:
    distinct = dict.fromkeys(folders)
    return [
        f for f in distinct if not any(f != other and is_within(f, other) for other in distinct)
    ]
