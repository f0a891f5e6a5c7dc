"""Finding the audio files under a folder."""

import hashlib
import os
import re
import stat
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from indexer.audio.containers.extensions import AUDIO_NAME, CUE_SHEET_NAME, may_be_audio
from indexer.track import Stamp

# A leading dot does not mark a system folder: ".38 Special" and "...And Justice for All" are music.
_SYSTEM_FOLDER = re.compile(
    rb"\.Trash.*|\.git|\.AppleDouble|\.snapshots?|\.stversions|\.zfs|\.venv.*|__MACOSX|@eaDir"
    rb"|[#@]recycle|#snapshot|\$RECYCLE\.BIN|System Volume Information|lost\+found"
    rb"|\.Spotlight-V100|\.fseventsd|\.TemporaryItems|\.DocumentRevisions-V100",
    re.IGNORECASE,
)
_JUNCTION_TAG = 0xA0000003
OnError = Callable[[bytes, OSError], None]
OnSheet = Callable[[bytes, bool], None]


class Found(NamedTuple):
    """An audio file. `cue_stamp` changes with the cue sheets in its folder, or is None if none."""

    path: bytes
    stamp: Stamp
    cue_stamp: str | None


def is_within(path: bytes, folder: bytes) -> bool:
    return path == folder or path.startswith(os.path.join(folder, b""))


def walk(
    root: bytes,
    on_error: OnError,
    covered: Sequence[bytes] = (),
    on_sheet: OnSheet = lambda *_: None,
) -> Iterator[Found]:
    """Yield each audio file under `root` once, however many links lead to it.

    Links are followed last, and only to places that have not been reached already. `covered` lists
    the folders that other walks will visit. Those and `root` must be real paths. `on_sheet` is
    called with each cue sheet's path, and with whether there is audio beside it.
    """
    if os.path.isdir(root):
        yield from _Walk({root, *covered}, on_error, on_sheet).run(root)
    else:
        neighbours = _list_folder(os.path.dirname(root), lambda *_: None)
        yield from _stat(root, sheets_stamp(_sheets(neighbours)), on_error)


def stamp_of(path: bytes) -> Stamp | None:
    """The file's size, times and inode, or None if it is not an accessible regular file."""
    return next((found.stamp for found in _stat(path, None, lambda *_: None)), None)


def sheets_stamp(paths: Iterable[bytes]) -> str | None:
    """A short hash of the names, sizes and times of cue sheets, or None if there are none."""
    sheets = [(os.path.basename(path), stamp[:3]) for path in paths if (stamp := stamp_of(path))]
    return hashlib.sha256(repr(sheets).encode()).hexdigest()[:16] if sheets else None


class _Walk:
    def __init__(self, reached: set[bytes], on_error: OnError, on_sheet: OnSheet) -> None:
        self._reached, self._on_error, self._on_sheet = reached, on_error, on_sheet
        self._links: deque[tuple[bytes, str | None]] = deque()

    def run(self, root: bytes) -> Iterator[Found]:
        yield from self._folder(root, root, set())
        while self._links:
            link, cue_stamp = self._links.popleft()
            target = os.path.realpath(link)
            if not self._reached.isdisjoint(_with_parents(target)) or is_within(root, target):
                continue
            if os.path.isdir(target):
                yield from self._folder(link, target, self._reached)
                self._reached.add(target)
            elif may_be_audio(link):
                yield from _stat(link, cue_stamp, self._on_error)
                self._reached.add(target)

    def _folder(self, folder: bytes, real: bytes, avoided: set[bytes]) -> Iterator[Found]:
        entries = _list_folder(folder, self._on_error)
        sheets = _sheets(entries)
        cue_stamp = sheets_stamp(sheets)
        for sheet in sheets:
            self._on_sheet(sheet, any(AUDIO_NAME.fullmatch(entry.name) for entry in entries))
        for entry in entries:
            real_entry = os.path.join(real, entry.name)
            if _SYSTEM_FOLDER.fullmatch(entry.name) or real_entry in avoided:
                continue
            if entry.is_symlink() or _is_junction(entry):
                self._links.append((entry.path, cue_stamp))
            elif entry.is_dir():
                yield from self._folder(entry.path, real_entry, avoided)
            elif AUDIO_NAME.fullmatch(entry.name) or may_be_audio(
                entry.path
            ):  # the name is quicker
                yield from _stat(entry.path, cue_stamp, self._on_error)


def _is_junction(entry: os.DirEntry[bytes]) -> bool:
    """Whether the entry is a junction, which is Windows's other kind of link to a folder."""
    if sys.platform != "win32":
        return False
    return getattr(entry.stat(follow_symlinks=False), "st_reparse_tag", 0) == _JUNCTION_TAG


def _sheets(entries: Iterable[os.DirEntry[bytes]]) -> list[bytes]:
    return [e.path for e in entries if CUE_SHEET_NAME.fullmatch(e.name) and os.path.isfile(e.path)]


def _list_folder(folder: bytes, on_error: OnError) -> list[os.DirEntry[bytes]]:
    try:
        with os.scandir(folder) as listing:
            return sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        on_error(folder, error)
        return []


def _stat(path: bytes, cue_stamp: str | None, on_error: OnError) -> Iterator[Found]:
    try:
        status = os.stat(path)
    except FileNotFoundError:
        return  # a dangling link, or a file removed just now
    except OSError as error:
        on_error(path, error)
        return
    if stat.S_ISREG(status.st_mode):
        yield Found(path, Stamp.of(status), cue_stamp)


def _with_parents(path: bytes) -> Iterator[bytes]:
    yield path
    if (parent := os.path.dirname(path)) != path:
        yield from _with_parents(parent)
