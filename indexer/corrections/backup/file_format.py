"""The backup file: JSON Lines, with a header and then one line for each corrected recording."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from indexer.corrections import changes
from indexer.corrections.validation import checked_sections
from indexer.errors import SongformError, UsageError
from indexer.store.backups import CorrectedRecording
from indexer.store.corrections import Correction, History
from indexer.store.results import DIGEST_VERSION
from indexer.version import __version__

_FORMAT, _VERSION = "songform-backup", 1
HEADER_BYTES = 1000
_LONGEST_SECONDS = 100 * 3600


class BackupError(SongformError):
    """A file cannot be restored: it is not a backup, is damaged, or is from a newer songform."""


def encode(recordings: Sequence[CorrectedRecording]) -> bytes:
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "songform": __version__,
        "saved_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "recordings": len(recordings),
    }
    lines = [header, *map(_to_line, recordings)]
    return "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines).encode()


def is_backup(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a backup, even a damaged one."""
    return _FORMAT.encode() in start[:HEADER_BYTES].replace(b"\0", b"")  # UTF-16 has the NULs


def decode(data: bytes) -> list[CorrectedRecording]:
    """Every value is checked, because the file may have been damaged or edited."""
    if not is_backup(data):
        raise BackupError("it is not a file that `songform backup` wrote")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise BackupError("it is damaged: it is not UTF-8") from None
    lines = [(n, line) for n, line in enumerate(re.split(r"\r*\n|\r", text), 1) if line.strip()]
    recordings, expected = [], None
    for number, line in lines:
        try:
            if expected is None:
                expected = _recordings_in_header(json.loads(line))
            else:
                recordings.append(_from_line(json.loads(line)))
        except UsageError as error:
            raise BackupError(f"line {number}: {error}") from None
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise BackupError(f"line {number} is damaged") from None
    if len(recordings) != expected:
        counts = f"its first line counts {expected} recordings, and it has {len(recordings)}"
        raise BackupError(f"it is not whole: {counts}")
    return recordings


def _to_line(recording: CorrectedRecording) -> dict[str, Any]:
    fields = recording._asdict()
    return {
        name: fields[name] for name in fields if name != "history"
    } | recording.history.to_dict()


def _recordings_in_header(header: dict[str, Any]) -> int:
    if header["version"] > _VERSION:
        raise UsageError("the backup is from a newer songform; upgrade songform to restore it")
    return int(header["recordings"])


def _from_line(line: dict[str, Any]) -> CorrectedRecording:
    digest, version, duration = line["digest"], int(line["digest_version"]), line["duration"]
    if not re.fullmatch("[0-9a-f]{1,1000}", digest) or version < 1:
        raise UsageError("the digest is not valid")
    if version > DIGEST_VERSION:
        raise UsageError("the digest is from a newer songform; upgrade songform to restore it")
    history = History(
        tuple(map(_correction, line["corrections"])),
        tuple(tuple(map(_correction, step)) for step in line["undone"] if step),
    )
    name, path = (line[key] and str(line[key]) for key in ("name", "path"))
    return CorrectedRecording(digest, version, name, path, duration and float(duration), history)


def _correction(values: dict[str, Any]) -> Correction:
    correction = Correction.from_dict(values)
    checked: dict[str, Any] = {
        "removed_form_names": changes.checked_names(correction.removed_form_names)
    }
    if correction.sections:
        if not correction.sections[-1].end <= _LONGEST_SECONDS:
            raise UsageError("the sections are longer than any track")
        ending = float(correction.sections[-1].end)
        checked["sections"] = tuple(checked_sections(correction.sections, ending))
    if correction.bpm is not None:
        checked["bpm"] = changes.checked_bpm(correction.bpm)
    if correction.meter is not None:
        checked["meter"] = changes.checked_meter(correction.meter)
    if correction.downbeat is not None:
        checked["downbeat"] = changes.checked_downbeat(correction.downbeat, _LONGEST_SECONDS)
    if correction.key is not None:
        checked["key"] = changes.checked_key(correction.key)
    if correction.saved_at and not correction.saved_at.tzinfo:
        checked["saved_at"] = correction.saved_at.replace(tzinfo=UTC)
    return replace(correction, **checked)
