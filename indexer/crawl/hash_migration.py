"""Keeping the analyses and corrections that were stored under an earlier version of the hash."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from indexer.crawl.plan import Job
from indexer.crawl.sheets.split import part_digest
from indexer.crawl.walk import stamp_of
from indexer.crawl.workers import tasks
from indexer.crawl.workers.local import Runner
from indexer.crawl.workers.tasks import Inspection
from indexer.store import catalog, legacy_hashes
from indexer.store.catalog import AfterAnalysis, KnownFile, TrackRecord
from indexer.store.engine.retry import PatientDatabase
from indexer.store.legacy_hashes import Former
from indexer.store.results import DIGEST_VERSION, Failure


class Inheritance:
    """`by_digest` comes before a file's analysis, and `by_features` after it."""

    def __init__(
        self, database: PatientDatabase, runner: Runner, after_analysis: AfterAnalysis | None
    ) -> None:
        self._database, self._runner, self._after_analysis = database, runner, after_analysis

    def by_digest(
        self, job: Job, seen: Inspection, tracks: Sequence[TrackRecord], timeout: float
    ) -> None:
        formers = [d for d in self._former_digests(job, seen, timeout) if d != seen.digest]
        if seen.is_pieced:
            formers = [d for d in formers if not self._names_another_file(d, job)]
        if formers and _is_as_it_was(job):
            self._database.write(self._adopt, formers, seen, tracks)

    def by_features(self, track: TrackRecord, timeout: float) -> TrackRecord:
        """For a corrected track whose hash took in a tag that has been changed since."""
        result = track.result
        if not (result and result.features and self._has_former_audio):
            return track
        if isinstance(result.verdict, Failure):
            return track
        wanted = result.verdict.duration, result.recipe.extractor
        for digest, features in self._database.read(legacy_hashes.corrected_of_length, *wanted):
            holders = self._database.read(catalog.files_holding, digest)
            if digest == track.digest or any(map(_is_untouched, holders)):
                continue
            same = self._runner.run(tasks.sound_alike, features, result.features, timeout=timeout)
            if same is True:
                file_digest = next((file.digest for file in holders if file.digest), digest)
                return replace(track, former=Former(digest, file_digest))
        return track

    @cached_property
    def _has_former_audio(self) -> bool:
        return self._database.read(legacy_hashes.any_is_left)

    def _former_digests(self, job: Job, seen: Inspection, timeout: float) -> list[str]:
        known = job.known
        if (known and known.digest == seen.digest) or not self._has_former_audio:
            return []
        if known and known.digest and _is_untouched(known):
            return [known.digest] if known.digest_version < DIGEST_VERSION else []
        found = self._runner.run(
            tasks.former_digests, self._runner.locate(job.path), timeout=timeout
        )
        return [] if isinstance(found, Failure) else found

    def _names_another_file(self, digest: str, job: Job) -> bool:
        """The earlier hash of files joined end to end could be that of the first alone."""
        holders = self._database.read(catalog.files_with_digest, digest)
        return any(f.stamp.size != job.stamp.size and _is_untouched(f) for f in holders)

    def _adopt(
        self, connection: Any, formers: list[str], seen: Inspection, tracks: Sequence[TrackRecord]
    ) -> None:
        for former in formers:
            legacy_hashes.rename_files(connection, former, seen.digest)
            for track in tracks:
                old = part_digest(former, track.start, track.end)
                audio_id = legacy_hashes.adopt(connection, old, track.digest, seen.is_pieced)
                if audio_id and self._after_analysis:
                    self._after_analysis(connection, audio_id)


def _is_untouched(file: KnownFile) -> bool:
    now = stamp_of(file.path)
    return now is not None and now.unchanged_since(file.stamp) and not file.outcome


def _is_as_it_was(job: Job) -> bool:
    now = stamp_of(job.path)
    return now is not None and now.unchanged_since(job.stamp)
