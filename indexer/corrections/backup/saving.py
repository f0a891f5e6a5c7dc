"""Writing a backup, without ever destroying a file that holds more."""

import os
from pathlib import Path
from typing import BinaryIO

from indexer.corrections.backup import file_format
from indexer.corrections.backup.file_format import BackupError
from indexer.render.output import OutputError, OutputFolder
from indexer.store.backups import CorrectedRecording, corrected_recordings
from indexer.store.engine.database import Database
from indexer.text import counted, printable


def back_up(database: Database, file: str | os.PathLike[str] | BinaryIO, overwrite: bool) -> int:
    """Returns the number of recordings in the backup."""
    with database.read() as connection:
        recordings = corrected_recordings(connection)
    data = file_format.encode(recordings)
    if not isinstance(file, str | os.PathLike):
        file.write(data)
        file.flush()
        return len(recordings)
    path = Path(os.path.realpath(os.path.expanduser(file)))  # a link to a backup stays a link
    if path.exists():
        _check_replaceable(path, recordings, overwrite)
    OutputFolder(path.parent).write(path.name, "", data, may_replace=lambda _: True)
    return len(recordings)


def _check_replaceable(path: Path, recordings: list[CorrectedRecording], overwrite: bool) -> None:
    name = printable(str(path))
    if not path.is_file():
        raise OutputError(f"{name} is not a file; name the file to write the backup in")
    with path.open("rb") as file:
        start = file.read(file_format.HEADER_BYTES)
        if start and not file_format.is_backup(start):
            raise OutputError(f"{name} exists and is not a backup; choose another name")
        if overwrite or not start:
            return
        data = start + file.read()
    advice = "choose another name, or replace it with --overwrite"
    try:
        earlier = file_format.decode(data)
    except BackupError as error:
        raise OutputError(f"{name} was kept, as it cannot be read ({error}); {advice}") from None
    # Typing backup for restore on a new machine must not wipe out the only copy.
    if lost := {each.digest for each in earlier} - {each.digest for each in recordings}:
        raise OutputError(
            f"{name} was kept, as it has corrections of {counted(len(lost), 'recording')} that "
            f"this library lacks; restore it first, {advice}"
        )
