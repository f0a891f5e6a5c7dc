"""Bringing files up to date: workers read each, and one transaction records all that are ready."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from indexer.crawl.batching import Combiner
from indexer.crawl.claims import Claims
from indexer.crawl.hash_migration import Inheritance
from indexer.crawl.moves import Moves
from indexer.crawl.plan import Job
from indexer.crawl.roots import Roots
from indexer.crawl.sheets.matching import Sheet, Sheets
from indexer.crawl.sheets.split import split
from indexer.crawl.sheets.stray import sheet_elsewhere
from indexer.crawl.walk import stamp_of
from indexer.crawl.workers import tasks
from indexer.crawl.workers.local import Runner
from indexer.store import catalog, recordings
from indexer.store.catalog import AfterAnalysis, FileRecord, TrackRecord
from indexer.store.engine.retry import PatientDatabase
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


class Read(NamedTuple):
    record: FileRecord
    is_new: bool


class Indexed(NamedTuple):
    """`file_id` is None if the record could not be trusted, and was not saved."""

    record: FileRecord
    file_id: int | None = None


class FileIndexer:
    """`read` may be called from several threads at once. What it returns must go to `save`."""

    def __init__(
        self, database: PatientDatabase, runner: Runner, roots: Roots, choices: Choices
    ) -> None:
        self._database, self._runner, self._roots, self._choices = database, runner, roots, choices
        self._claims, self._due = Claims(), Combiner(self._awaiting_analysis)
        self._sheets = Sheets(roots)
        self._inheritance = Inheritance(database, runner, choices.after_analysis)
        self.moves = Moves(database, roots)

    def read(self, job: Job) -> Read:
        return Read(self._record_of(job), is_new=not job.known)

    def save(self, files: Sequence[Read]) -> list[Indexed]:
        # If a file changed or its drive dropped out, the digest and the result may not agree.
        doubts = {record.path: _doubt_about(record) for record, _ in files}
        trusted = [file for file in files if not doubts[file.record.path]]
        moves = self.moves.find([record for record, is_new in trusted if is_new])
        records, after_analysis = [file.record for file in trusted], self._choices.after_analysis
        ids = self._database.write(catalog.save_files, records, moves, after_analysis)
        self._claims.release(record.digest for record, _ in files if record.digest)
        return [
            Indexed(replace(record, tracks=(), failure=doubt))
            if (doubt := doubts[record.path])
            else Indexed(record, ids[record.path])
            for record, _ in files
        ]

    def close(self) -> None:
        self._claims.close()

    def _record_of(self, job: Job) -> FileRecord:
        job = job._replace(stamp=stamp_of(job.path) or job.stamp)
        root = self._roots.around(job.path)[-1]
        blank = FileRecord(job.path, root, job.stamp, cue_stamp=job.cue_stamp)
        timeout = _BASE_TIMEOUT + job.stamp.size / _SLOWEST_BYTES_PER_SECOND
        path = self._runner.locate(job.path)
        seen = self._runner.run(tasks.inspect_file, path, self._choices.max_hours, timeout=timeout)
        if isinstance(seen, Failure):
            return replace(blank, failure=seen)
        if isinstance(sheet := self._sheet_of(job), Failure):
            return replace(blank, failure=sheet)
        tracks, notes = split(seen, sheet)
        self._claims.take(seen.digest)
        self._inheritance.by_digest(job, seen, tracks, timeout)
        tracks = self._analysed(path, tracks, timeout + seen.duration)
        tracks = [self._inheritance.by_features(track, timeout) for track in tracks]
        return replace(blank, digest=seen.digest, tracks=tracks, warning="; ".join(notes) or None)

    def _sheet_of(self, job: Job) -> Sheet | Failure:
        if job.cue_stamp is None:
            return Sheet()
        try:
            return self._sheets.of(job.path, sheet_elsewhere(job.cue_stamp))
        except OSError as error:
            return Failure(INACCESSIBLE_OUTCOME, f"reading its cue sheet: {error.strerror}")

    def _awaiting_analysis(self, files: Sequence[list[str]]) -> list[dict[int, bytes | None]]:
        recipe, retry = self._choices.recipe, self._choices.retry
        return self._database.read(recordings.awaiting_analysis, files, recipe, retry)

    def _analysed(
        self, path: bytes, tracks: list[TrackRecord], timeout: float
    ) -> list[TrackRecord]:
        recipe, screen = self._choices.recipe, self._choices.screen
        digests, starts = [t.digest for t in tracks], [t.start for t in tracks]
        if not (due := self._due.ask(digests)):
            return tracks
        results = self._runner.run(
            tasks.analyse_file, path, recipe, starts, due, screen, timeout=timeout
        )
        if isinstance(results, Failure):
            results = dict.fromkeys(due, Result(recipe, results))
        return [replace(track, result=results.get(i)) for i, track in enumerate(tracks)]


def _doubt_about(record: FileRecord) -> Failure | None:
    if (now := stamp_of(record.path)) is None:
        return _GONE
    return None if now.unchanged_since(record.stamp) else _CHANGED
