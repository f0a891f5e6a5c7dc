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
from indexer.store.engine.retry import RetryingDatabase
from indexer.store.legacy_hashes import LegacyDigests
from indexer.store.results import DIGEST_VERSION, Failure


class HashMigration:
    """Moves results that are stored under a legacy digest to the file's current digest.

    Call `by_digest` before a file is analysed, and `by_features` afterwards.
    """

    def __init__(
        self, database: RetryingDatabase, runner: Runner, after_analysis: AfterAnalysis | None
    ) -> None:
        self._database, self._runner, self._after_analysis = database, runner, after_analysis

    def by_digest(
        self, job: Job, inspection: Inspection, tracks: Sequence[TrackRecord], timeout: float
    ) -> None:
        """Migrate whatever is stored under a digest that the legacy hash gives this file."""
        legacy_digests = [
            d for d in self._legacy_digests(job, inspection, timeout) if d != inspection.digest
        ]
        if inspection.is_joined_or_resized:
            legacy_digests = [d for d in legacy_digests if not self._names_another_file(d, job)]
        if legacy_digests and _is_unchanged_since_read(job):
            self._database.write(self._migrate, legacy_digests, inspection, tracks)

    def by_features(self, track: TrackRecord, timeout: float) -> TrackRecord:
        """Recognise a corrected recording by its features, and return the track with `legacy` set.

        This is needed when the legacy hash included a tag that has since changed, so that the
        legacy digest cannot be computed again. With no match, the track is returned as it is.
        """
        result = track.result
        if not (result and result.features and self._has_legacy_audio):
            return track
        if isinstance(result.verdict, Failure):
            return track
        wanted = result.verdict.duration, result.recipe.extractor
        for digest, features in self._database.read(legacy_hashes.corrected_with_duration, *wanted):
            files = self._database.read(catalog.files_with_audio, digest)
            if digest == track.digest or any(map(_is_unchanged_on_disk, files)):
                continue
            same = self._runner.run(
                tasks.features_match, features, result.features, timeout=timeout
            )
            if same is True:
                file_digest = next((file.digest for file in files if file.digest), digest)
                return replace(track, legacy=LegacyDigests(digest, file_digest))
        return track

    @cached_property
    def _has_legacy_audio(self) -> bool:
        return self._database.read(legacy_hashes.has_legacy_audio)

    def _legacy_digests(self, job: Job, inspection: Inspection, timeout: float) -> list[str]:
        known = job.known
        if (known and known.digest == inspection.digest) or not self._has_legacy_audio:
            return []
        if known and known.digest and _is_unchanged_on_disk(known):
            return [known.digest] if known.digest_version < DIGEST_VERSION else []
        found = self._runner.run(
            tasks.legacy_digests_of, self._runner.locate(job.path), timeout=timeout
        )
        return [] if isinstance(found, Failure) else found

    def _names_another_file(self, digest: str, job: Job) -> bool:
        """Whether the legacy digest belongs to a different file that is still on disk.

        For files joined end to end, the legacy hash could cover only the first of them.
        """
        files = self._database.read(catalog.files_with_digest, digest)
        return any(f.stamp.size != job.stamp.size and _is_unchanged_on_disk(f) for f in files)

    def _migrate(
        self,
        connection: Any,
        legacy_digests: list[str],
        inspection: Inspection,
        tracks: Sequence[TrackRecord],
    ) -> None:
        for legacy in legacy_digests:
            legacy_hashes.migrate_files(connection, legacy, inspection.digest)
            for track in tracks:
                old = part_digest(legacy, track.start, track.end)
                audio_id = legacy_hashes.migrate_audio(
                    connection, old, track.digest, inspection.is_joined_or_resized
                )
                if audio_id and self._after_analysis:
                    self._after_analysis(connection, audio_id)


def _is_unchanged_on_disk(file: KnownFile) -> bool:
    now = stamp_of(file.path)
    return now is not None and now.unchanged_since(file.stamp) and not file.outcome


def _is_unchanged_since_read(job: Job) -> bool:
    now = stamp_of(job.path)
    return now is not None and now.unchanged_since(job.stamp)
