"""Which cue sheet in a folder belongs to which audio file."""

import os
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from indexer.audio.charset import decode_text
from indexer.audio.cue import CueError, Entry, parse_cue
from indexer.crawl.walk import AUDIO_NAME, SHEET_NAME
from indexer.text import printable
from indexer.track import CUE_EXPORT_REMARK

_LARGEST_SHEET_BYTES = 1 << 20


@dataclass
class Sheet:
    """What a sheet says of one file. One that is broken has `notes` and no `entries`."""

    name: str = ""
    entries: Sequence[Entry] = ()
    notes: list[str] = field(default_factory=list)


def read_sheets(folder: bytes) -> dict[bytes, Sheet]:
    """By the name of the audio file. Of several sheets for a file, the first sound one counts."""
    with os.scandir(folder) as listing:
        names = sorted(entry.name for entry in listing if entry.is_file())
    audio = _AudioFiles([name for name in names if AUDIO_NAME.fullmatch(name)])
    sheets: dict[bytes, Sheet] = {}
    for name in filter(SHEET_NAME.fullmatch, names if audio.names else ()):
        for owner, sheet in _read_sheet(folder, name, audio).items():
            known = sheets.setdefault(owner, Sheet())
            if not sheet.entries:
                known.notes += sheet.notes
            elif not known.entries:
                sheets[owner] = Sheet(sheet.name, sheet.entries, known.notes + sheet.notes)
    return sheets


def refusal(sheet_name: str, reason: object) -> str:
    return printable(f"the cue sheet {sheet_name} was not used: {reason}")


class _AudioFiles:
    def __init__(self, names: Sequence[bytes]) -> None:
        self.names = names
        self.stems = [unicodedata.normalize("NFC", _stem(os.fsdecode(name))) for name in names]
        self._by_name = {_key(name): name for name in names}
        self._by_stem: dict[str, list[bytes]] = {}
        for name in names:
            self._by_stem.setdefault(_stem(_key(name)), []).append(name)

    def called(self, name: str | bytes) -> list[bytes]:
        """The file of that name, and any that it has been converted to."""
        return self._by_stem.get(_stem(_key(name)), [])

    def beside(self, sheet_name: bytes) -> list[bytes]:
        """The files that `album.cue` or `album.flac.cue` is named after, or else the only one."""
        exact = self._by_name.get(_stem(_key(sheet_name)))
        alone = list(self.names) if len(self.names) == 1 else []
        return [exact] if exact else self.called(sheet_name) or alone


def _read_sheet(folder: bytes, name: bytes, audio: _AudioFiles) -> Mapping[bytes, Sheet]:
    shown = printable(name)
    try:
        text, guess = decode_text(_read_bytes(os.path.join(folder, name)), audio.stems)
        if text.startswith(CUE_EXPORT_REMARK):
            return {}
        owners = _owners(parse_cue(text), name, audio)
    except (CueError, PermissionError) as error:
        note = refusal(shown, getattr(error, "strerror", error))
        return {owner: Sheet(notes=[note]) for owner in audio.beside(name) or audio.names[:1]}
    notes = [f"the cue sheet {shown} was read as {guess}; if that is wrong, save it as UTF-8"]
    return {owner: Sheet(shown, entries, notes * bool(guess)) for owner, entries in owners.items()}


def _read_bytes(path: bytes) -> bytes:
    with open(path, "rb") as file:
        data = file.read(_LARGEST_SHEET_BYTES + 1)
    if len(data) > _LARGEST_SHEET_BYTES:
        raise CueError("it is over 1 MB")
    return data


def _owners(
    files: Mapping[str, list[Entry]], sheet_name: bytes, audio: _AudioFiles
) -> dict[bytes, list[Entry]]:
    owners = {owner: entries for name, entries in files.items() for owner in audio.called(name)}
    if len(files) == 1:
        # Many rips name CDImage.wav, or a file that was renamed later along with its sheet.
        (entries,) = files.values()
        owners = owners or dict.fromkeys(audio.beside(sheet_name), entries)
    if not owners:
        raise CueError(f"{next(iter(files))} is not in its folder")
    return owners


def _key(name: str | bytes) -> str:
    return unicodedata.normalize("NFC", printable(name)).casefold()


def _stem(name: str) -> str:
    return name.rpartition(".")[0] or name
