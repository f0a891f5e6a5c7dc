"""Writing output files atomically, under names that are safe and unique."""

import os
import re
import unicodedata
import uuid
from collections.abc import Callable
from itertools import chain, count
from pathlib import Path

from indexer.errors import SongformError
from indexer.text import printable
from indexer.track import Track

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_MAX_STEM_BYTES = 180


class OutputError(SongformError):
    """A folder or file cannot be written."""


class OutputFolder:
    """A folder for one command's output. It never uses a name twice, even in another case."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder).expanduser()
        self._taken: set[str] = set()

    def write(
        self, stem: str, suffix: str, data: bytes, may_replace: Callable[[Path], bool]
    ) -> Path:
        """Write `<stem><suffix>`, or `<stem> (2)<suffix>` and so on if that name is taken.

        An existing file is replaced only if `may_replace` returns true for its path.
        """
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            path = self._free_path(stem, suffix, may_replace)
            _write_atomically(path, data)
        except OSError as error:
            raise OutputError(f"cannot write to {self._folder}: {error.strerror}") from error
        self._taken.add(path.name.casefold())
        return path

    def _free_path(self, stem: str, suffix: str, may_replace: Callable[[Path], bool]) -> Path:
        stems = chain([stem], (f"{stem} ({number})" for number in count(2)))
        names = (_encodable(each + suffix) for each in stems)
        paths = (self._folder / name for name in names if name.casefold() not in self._taken)
        return next(path for path in paths if not os.path.lexists(path) or may_replace(path))


def safe_stem(text: str) -> str:
    """Any text as a file name that is visible, stays in its folder and is legal on any system."""
    name = _FORBIDDEN.sub("_", unicodedata.normalize("NFC", printable(text)))
    name = name.lstrip(" ._-=").encode()[:_MAX_STEM_BYTES].decode(errors="ignore").rstrip(" .")
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name) else name or "track"


def stem_of(track: Track) -> str:
    """The stem for a track's output files.

    It is the audio file's stem, by which other tools pair the files. A track that shares its audio
    file with other tracks uses "Artist - Title".
    """
    return safe_stem(path_as_utf8(Path(track.path).stem) if track.is_whole_file else track.name)


def path_as_utf8(path: str) -> str:
    """The path as text that gives the path's exact bytes when written as UTF-8, in any locale."""
    return os.fsencode(path).decode("utf-8", "surrogateescape")


def _encodable(name: str) -> str:
    """The file name, spelled in UTF-8 if the locale's encoding lacks one of its characters."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8", "surrogateescape"))
    return name


def _write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
