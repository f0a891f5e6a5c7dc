"""Merging a backup into a library, in one transaction."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from indexer.corrections.backup import file_format
from indexer.corrections.backup.file_format import BackupError
from indexer.corrections.history import rebuild
from indexer.errors import AudioError
from indexer.store import backups, corrections
from indexer.store.backups import CorrectedRecording
from indexer.store.corrections import Correction, History
from indexer.store.engine.database import Database
from indexer.store.results import DIGEST_VERSION
from indexer.text import printable


@dataclass
class RestoreReport:
    """What `restore` did with each recording in a backup.

    `restored` is the number that got the backup's corrections, and `unchanged` the number that had
    them already. `replaced` names the restored recordings that had another correction, which
    `undo` goes back to, or whose correction had been undone. `kept` names the recordings that were
    left alone, because their correction in the library is newer. `waiting` is the number of
    recordings whose audio is not in the library. Their corrections apply once it is scanned.
    """

    restored: int = 0
    unchanged: int = 0
    waiting: int = 0
    replaced: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def restore(
    database: Database, file: str | os.PathLike[str] | BinaryIO, overwrite: bool
) -> RestoreReport:
    recordings = [_under_current_digest(database, each) for each in _read(file)]
    report = RestoreReport()
    with database.write() as connection:
        for recording in recordings:
            _restore_one(connection, recording, overwrite, report)
    return report


def _read(file: str | os.PathLike[str] | BinaryIO) -> list[CorrectedRecording]:
    if not isinstance(file, str | os.PathLike):
        return _decode(file, "the backup")
    name = printable(os.fspath(file))
    try:
        with Path(file).expanduser().open("rb") as opened:
            return _decode(opened, name)
    except OSError as error:
        raise BackupError(f"{name}: {error.strerror}") from None


def _decode(file: BinaryIO, name: str) -> list[CorrectedRecording]:
    start = file.read(file_format.HEADER_BYTES)
    try:
        # Another kind of file, such as a database, may be too large to read whole.
        return file_format.decode(start + file.read() if file_format.is_backup(start) else start)
    except BackupError as error:
        raise BackupError(f"{name}: {error}. Nothing was restored") from None


def _restore_one(
    connection: Any, recording: CorrectedRecording, overwrite: bool, report: RestoreReport
) -> None:
    audio_id = backups.audio_id_for(connection, recording)
    local, saved = corrections.history(connection, audio_id), recording.history
    name = recording.name or f"the recording {recording.digest[:12]}"
    if not backups.has_track(connection, audio_id):
        report.waiting += 1
    if local != History() and local.current.is_like(saved.current):
        report.unchanged += 1
        return
    is_behind = saved.corrections[: len(local.corrections)] == local.corrections
    if not (is_behind or overwrite or _is_newer(saved.current, local.current)):
        report.kept.append(name)
        return
    report.restored += 1
    if not is_behind or local.undone:
        report.replaced.append(name)
    corrections.save_history(connection, audio_id, _merged(local, saved, is_behind))
    rebuild(connection, audio_id)


def _is_newer(saved: Correction, local: Correction) -> bool:
    """A correction with no time is from before songform 0.3, and so older than any with one."""
    return saved.saved_at is not None and (not local.saved_at or saved.saved_at > local.saved_at)


def _merged(local: History, saved: History, is_behind: bool) -> History:
    """A history that ends as `saved` does, and from which nothing of `local` is missing."""
    if local == History():
        return saved
    if is_behind:
        in_force = saved.corrections
    else:
        unknown = [each for each in saved.corrections[:-1] if each not in local.corrections]
        in_force = (*local.corrections, *unknown, saved.current)
    seen, undone = set(in_force), []
    for step in (*local.undone, *saved.undone):
        if unseen := tuple(correction for correction in step if correction not in seen):
            undone.append(unseen)
            seen.update(unseen)
    return History(in_force, tuple(undone))


def _under_current_digest(database: Database, recording: CorrectedRecording) -> CorrectedRecording:
    """Recognise a recording that songform 0.1 hashed, among tracks that are scanned already.

    A scan does this itself for the files that it reads later.
    """
    if recording.digest_version == DIGEST_VERSION:
        return recording
    from indexer.audio.content_hash import legacy_digests
    from indexer.crawl.sheets.split import part_digest

    with database.read() as connection:
        candidates = backups.tracks_like(connection, recording)
    for path, start, end, digest in candidates:
        try:
            legacy = [part_digest(each, start, end) for each in legacy_digests(path)]
        except (AudioError, OSError):
            continue
        if recording.digest in legacy:
            return recording._replace(digest=digest, digest_version=DIGEST_VERSION)
    return recording
