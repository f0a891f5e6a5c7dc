"""Comparing folders with the database: which files need work, and which have gone."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from indexer.crawl.report import ScanReport
from indexer.crawl.roots import Roots
from indexer.crawl.walk import Found, is_within, walk
from indexer.store import catalog
from indexer.store.database import Database
from indexer.store.results import Recipe
from indexer.track import CLIP_OUTCOME, INACCESSIBLE_OUTCOME, Problem, Stamp, State

_BATCH = 500


class Job(NamedTuple):
    path: bytes
    stamp: Stamp
    is_new: bool


class Plan:
    """Walks `folders` on creation, and fills `jobs`."""

    def __init__(
        self,
        database: Database,
        folders: Sequence[bytes],
        recipe: Recipe,
        retry: bool,
        report: ScanReport,
    ) -> None:
        self._database, self._report = database, report
        self._folders = _outermost(folders)
        self._seen: set[int] = set()
        self.jobs: list[Job] = []
        found = self._walk()
        while batch := list(islice(found, _BATCH)):
            self._compare(batch, recipe, retry)

    def mark_absent(self, roots: Roots) -> None:
        """Mark the files that the walk did not meet. Call it last, when moves are known."""
        with self._database.read() as connection:
            unseen = [
                (file, roots.state_of(file.path))
                for folder in self._folders
                for file in catalog.files_under(connection, folder)
                if file.id not in self._seen
            ]
        self._set_states([(file.id, state) for file, state in unseen if state != file.state])
        states = [state for file, state in unseen if file.outcome != CLIP_OUTCOME]
        self._report.missing = states.count("missing")
        self._report.offline = states.count("offline")

    def _walk(self) -> Iterator[Found]:
        def note(path: bytes, error: OSError) -> None:
            self._report.warnings.append(Problem(os.fsdecode(path), "skipped", f"{error.strerror}"))

        for folder in self._folders:
            yield from walk(folder, note, covered=self._folders)

    def _compare(self, batch: Sequence[Found], recipe: Recipe, retry: bool) -> None:
        with self._database.read() as connection:
            known = catalog.look_up(connection, [path for path, _ in batch], recipe, retry)
        for path, stamp in batch:
            if path not in known:
                self.jobs.append(Job(path, stamp, is_new=True))
                continue
            file, awaits_analysis = known[path]
            self._seen.add(file.id)
            is_due = (
                (retry or file.outcome == INACCESSIBLE_OUTCOME) if file.outcome else awaits_analysis
            )
            if is_due or not stamp.unchanged_since(file.stamp):
                self.jobs.append(Job(path, stamp, is_new=False))
            elif file.outcome != CLIP_OUTCOME:
                self._report.unchanged += 1
        self._set_states([(f.id, "present") for f, _ in known.values() if f.state != "present"])

    def _set_states(self, states: Sequence[tuple[int, State]]) -> None:
        if states:
            with self._database.write() as connection:
                catalog.set_states(connection, states)


def _outermost(folders: Sequence[bytes]) -> list[bytes]:
    distinct = dict.fromkeys(folders)
    return [
        f for f in distinct if not any(f != other and is_within(f, other) for other in distinct)
    ]
