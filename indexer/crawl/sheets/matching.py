"""Matching cue sheets with the audio files that they describe."""

import os
import posixpath
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from indexer.audio.charset import decode_text
from indexer.audio.containers.extensions import AUDIO_NAME, CUE_SHEET_NAME, VIDEO_NAME
from indexer.audio.cue_sheets import CueError, Entry, parse_cue
from indexer.crawl.path_spelling import fold_name
from indexer.crawl.roots import Roots
from indexer.crawl.walk import is_within
from indexer.text import printable
from indexer.track import CUE_EXPORT_REMARK

_LARGEST_SHEET_BYTES = 1 << 20


@dataclass
class Sheet:
    """What a cue sheet says of one file. `notes` are warnings. A broken one has no `entries`."""

    name: str = ""
    entries: Sequence[Entry] = ()
    notes: list[str] = field(default_factory=list)


class SheetMatcher:
    """Reads the cue sheets of one scan. A sheet may name files anywhere within its own root."""

    def __init__(self, roots: Roots) -> None:
        self._roots = roots
        self._folder = lru_cache(maxsize=16)(_Folder)
        self._matches = lru_cache(maxsize=256)(self._match_or_warn)

    def sheet_for(self, path: bytes, elsewhere: bytes | None = None) -> Sheet:
        """The first usable sheet for the audio file, with the warnings of all its sheets.

        The sheets in the file's folder are tried first, and then the sheet at the path `elsewhere`.
        """
        chosen = Sheet()
        for sheet_path in [*self._folder(os.path.dirname(path)).sheets, *filter(None, [elsewhere])]:
            sheet = self._matches(sheet_path).get(path, Sheet())
            if not sheet.entries:
                chosen = Sheet(chosen.name, chosen.entries, chosen.notes + sheet.notes)
            elif not chosen.entries:
                chosen = Sheet(sheet.name, sheet.entries, chosen.notes + sheet.notes)
        return chosen

    def match(self, sheet_path: bytes) -> dict[bytes, Sheet]:
        """Map the path of each audio file that the sheet describes to its part of the sheet.

        Raises `CueError` if none of those files is found. A sheet that songform exported is
        ignored.
        """
        folder, shown = self._folder(os.path.dirname(sheet_path)), _display_name(sheet_path)
        text, guess = decode_text(read_sheet(sheet_path), folder.stems)
        if text.startswith(CUE_EXPORT_REMARK):
            return {}
        entries, absent = self._entries_by_file(parse_cue(text, keep_folders=True), sheet_path)
        guessed = f"the cue sheet {shown} was read as {guess}; if that is wrong, save it as UTF-8"
        matches = {path: Sheet(shown, e, [guessed] if guess else []) for path, e in entries.items()}
        if absent:
            more = f" and {len(absent) - 1} more" if len(absent) > 1 else ""
            note = f"the cue sheet {shown} also names {absent[0]}{more}, not found"
            next(iter(matches.values())).notes.append(printable(note))
        return matches

    def _match_or_warn(self, sheet_path: bytes) -> Mapping[bytes, Sheet]:
        """Call `match`. If the sheet is unusable, attach a warning to the likeliest audio file."""
        try:
            return self.match(sheet_path)
        except (CueError, PermissionError) as error:
            note = unused_sheet_warning(
                _display_name(sheet_path), getattr(error, "strerror", error)
            )
        folder = self._folder(os.path.dirname(sheet_path))
        return {
            path: Sheet(notes=[note])
            for path in folder.files_for_sheet(sheet_path) or folder.audio[:1]
        }

    def _entries_by_file(
        self, files: Mapping[str, list[Entry]], sheet_path: bytes
    ) -> tuple[dict[bytes, list[Entry]], list[str]]:
        """Return the sheet's entries by audio path, and the file names that were not found."""
        found = {name: self._find(name, sheet_path) for name in files}
        folder, first = os.path.dirname(sheet_path), next(iter(files))
        if len(files) == 1 and not found[first]:
            # Many rips name CDImage.wav, or a file that was renamed later along with its sheet.
            found[first] = self._folder(folder).files_for_sheet(sheet_path)
        if not any(found.values()):
            raise CueError(_why_not_found(first, self._folder(folder)))
        entries = {path: files[name] for name, paths in found.items() for path in paths}
        return entries, [name for name, paths in found.items() if not paths]

    def _find(self, name: str, sheet_path: bytes) -> list[bytes]:
        """Find the audio files that a FILE line of the sheet refers to."""
        own, root = os.path.dirname(sheet_path), self._roots.containing(sheet_path)[-1]
        named = os.path.join(own, posixpath.dirname(name).encode(errors="replace"))
        places = [os.path.normpath(named), own]
        if posixpath.isabs(name) or name[1:2] == ":":
            # An absolute path may be from the ripper's machine, or lead to another copy.
            places.reverse()
        if not self._folder(own).audio:
            places.append(os.path.dirname(own))
        folders = (self._folder(p) for p in places if is_within(p, root) and os.path.isdir(p))
        return next(filter(None, (f.files_named(posixpath.basename(name)) for f in folders)), [])


def unused_sheet_warning(sheet_name: str, reason: object) -> str:
    return printable(f"the cue sheet {sheet_name} was not used: {reason}")


def read_sheet(path: bytes) -> bytes:
    with open(path, "rb") as file:
        data = file.read(_LARGEST_SHEET_BYTES + 1)
    if len(data) > _LARGEST_SHEET_BYTES:
        raise CueError("it is over 1 MB")
    return data


class _Folder:
    """The audio files and cue sheets in one folder, indexed by name."""

    def __init__(self, path: bytes) -> None:
        with os.scandir(path) as listing:
            files = sorted((entry.name, entry.path) for entry in listing if entry.is_file())
        self.audio = [path for name, path in files if AUDIO_NAME.fullmatch(name)]
        self.sheets = [path for name, path in files if CUE_SHEET_NAME.fullmatch(name)]
        names = (os.fsdecode(os.path.basename(path)) for path in self.audio)
        self.stems = [unicodedata.normalize("NFC", _stem(name)) for name in names]
        self.keys = {_key(name) for name, _ in files}
        videos = [path for name, path in files if VIDEO_NAME.fullmatch(name)]
        self._by_name = {_key(os.path.basename(path)): path for path in self.audio + videos}
        self._by_stem: dict[str, list[bytes]] = {}
        for audio in self.audio:
            self._by_stem.setdefault(_stem(_key(os.path.basename(audio))), []).append(audio)

    def files_named(self, name: str | bytes) -> list[bytes]:
        """The file of that name, and any audio files that differ from it only in extension."""
        exact = filter(None, [self._by_name.get(_key(name))])
        return list(dict.fromkeys([*self._by_stem.get(_stem(_key(name)), []), *exact]))

    def files_for_sheet(self, sheet_path: bytes) -> list[bytes]:
        """The files that `album.cue` or `album.flac.cue` is named after, or else the only audio."""
        name = os.path.basename(sheet_path)
        exact = self._by_name.get(_stem(_key(name)))
        only_file = self.audio if len(self.audio) == 1 else []
        return [exact] if exact else self.files_named(name) or only_file


def _why_not_found(name: str, folder: _Folder) -> str:
    if _key(posixpath.basename(name)) in folder.keys:
        return f"{name} is not in a format that songform reads"
    return (
        f"{name} is not among the files scanned" if "/" in name else f"{name} is not in its folder"
    )


def _display_name(sheet_path: bytes) -> str:
    return printable(os.path.basename(sheet_path))


def _key(name: str | bytes) -> str:
    return fold_name(printable(name))


def _stem(name: str) -> str:
    return name.rpartition(".")[0] or name
