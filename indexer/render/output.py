"""Writing files under safe, unique names, whole or not at all."""

import os
import re
import unicodedata
import uuid
from collections.abc import Callable
from itertools import count
from pathlib import Path

from indexer.errors import SongformError
from indexer.text import printable
from indexer.track import Track

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_STEM_BYTES = 180


class OutputError(SongformError):
    """A folder or file that cannot be written."""


class OutputFolder:
    """Within one run, no name is given out twice, even where the file system ignores case."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder).expanduser()
        self._taken: set[str] = set()

    def write(
        self, stem: str, suffix: str, data: bytes, may_replace: Callable[[Path], bool]
    ) -> Path:
        """Write `<stem><suffix>`, or `<stem> (2)<suffix>` and so on if that is not free."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            path = self._free_path(stem, suffix, may_replace)
            _write_atomically(path, data)
        except OSError as error:
            raise OutputError(f"cannot write to {self._folder}: {error.strerror}") from error
        self._taken.add(path.name.casefold())
        return path

    def _free_path(self, stem: str, suffix: str, may_replace: Callable[[Path], bool]) -> Path:
        names = (_spellable(f"{stem}{f' ({n})' * (n > 1)}{suffix}") for n in count(1))
        paths = (self._folder / name for name in names if name.casefold() not in self._taken)
        return next(path for path in paths if not os.path.lexists(path) or may_replace(path))


def safe_stem(text: str) -> str:
    """Any text as a file name that is visible, stays in its folder and is legal on any system."""
    name = _FORBIDDEN.sub("_", unicodedata.normalize("NFC", printable(text)))
    name = name.lstrip(" ._-=").encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore").rstrip(" .")
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name) else name or "track"


def stem_of(track: Track) -> str:
    """The audio file's name, by which other tools pair the two, unless tracks share the file."""
    return safe_stem(path_as_utf8(Path(track.path).stem) if track.is_whole_file else track.name)


def path_as_utf8(path: str) -> str:
    """Text that is the path's own bytes once written, whatever the locale."""
    return os.fsencode(path).decode("utf-8", "surrogateescape")


def _spellable(name: str) -> str:
    """In UTF-8, where the locale's encoding lacks one of its letters."""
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
