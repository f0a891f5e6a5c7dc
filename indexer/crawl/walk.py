"""Finding the audio files under a folder."""

import hashlib
import os
import re
import stat
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from indexer.track import Stamp

# The extension only decides what is looked at; the content decides the format.
AUDIO_NAME = re.compile(
    rb"(?!\._).*\.(aac|aif|aifc|aiff|alac|ape|caf|flac|m4a|m4b|m4p|mka|mp2|mp3|mp4|mpc|oga|ogg"
    rb"|opus|tta|w64|wav|wma|wv)",
    re.IGNORECASE | re.DOTALL,
)
SHEET_NAME = re.compile(rb"(?!\._).*\.cue", re.IGNORECASE | re.DOTALL)
# Not every name with a leading dot: ".38 Special" and "...And Justice for All" are music.
_SYSTEM_FOLDER = re.compile(
    rb"\.Trash.*|\.git|\.AppleDouble|\.snapshots?|\.stversions|\.zfs|\.venv.*|__MACOSX|@eaDir"
    rb"|[#@]recycle|#snapshot|\$RECYCLE\.BIN|System Volume Information|lost\+found",
    re.IGNORECASE,
)
OnError = Callable[[bytes, OSError], None]
_Links = deque[tuple[bytes, str | None]]


class Found(NamedTuple):
    """`cue_stamp` changes with any cue sheet in the file's folder, and is None if it has none."""

    path: bytes
    stamp: Stamp
    cue_stamp: str | None


def is_within(path: bytes, folder: bytes) -> bool:
    return path == folder or path.startswith(os.path.join(folder, b""))


def walk(root: bytes, on_error: OnError, covered: Sequence[bytes] = ()) -> Iterator[Found]:
    """Each real audio file once. `root` is a real path, as are the folders `covered` elsewhere.

    Links are followed last, and only to places that nothing else has reached.
    """
    if not os.path.isdir(root):
        neighbours = _list_folder(os.path.dirname(root), lambda *_: None)
        yield from _stat(root, _cue_stamp(neighbours), on_error)
        return
    reached = {root, *covered}
    links: _Links = deque()
    yield from _walk_folder(root, root, set(), links, on_error)
    while links:
        link, cue_stamp = links.popleft()
        target = os.path.realpath(link)
        if not reached.isdisjoint(_with_parents(target)) or is_within(root, target):
            continue
        if os.path.isdir(target):
            yield from _walk_folder(link, target, reached, links, on_error)
            reached.add(target)
        elif AUDIO_NAME.fullmatch(os.path.basename(link)):
            yield from _stat(link, cue_stamp, on_error)
            reached.add(target)


def _walk_folder(
    folder: bytes, real: bytes, reached: set[bytes], links: _Links, on_error: OnError
) -> Iterator[Found]:
    entries = _list_folder(folder, on_error)
    cue_stamp = _cue_stamp(entries)
    for entry in entries:
        real_entry = os.path.join(real, entry.name)
        if _SYSTEM_FOLDER.fullmatch(entry.name) or real_entry in reached:
            continue
        if entry.is_symlink():
            links.append((entry.path, cue_stamp))
        elif entry.is_dir():
            yield from _walk_folder(entry.path, real_entry, reached, links, on_error)
        elif AUDIO_NAME.fullmatch(entry.name):
            yield from _stat(entry.path, cue_stamp, on_error)


def _list_folder(folder: bytes, on_error: OnError) -> list[os.DirEntry[bytes]]:
    try:
        with os.scandir(folder) as listing:
            return sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        on_error(folder, error)
        return []


def _cue_stamp(entries: Iterable[os.DirEntry[bytes]]) -> str | None:
    sheets = [
        (entry.name, found.stamp[:3])
        for entry in entries
        if SHEET_NAME.fullmatch(entry.name)
        for found in _stat(entry.path, None, lambda *_: None)
    ]
    return hashlib.sha256(repr(sheets).encode()).hexdigest()[:16] if sheets else None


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
