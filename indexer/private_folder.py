"""A temporary folder for a process that runs for a long time."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path


class PrivateFolder:
    """A temporary folder that is deleted by `remove`, or at the latest when the program ends.

    Systems clear out old temporary files, and any user can then make a folder or a link of the
    same name. So check `exists` before each use of `path`.
    """

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="songform-"))
        self._identity = self.path.lstat()
        # While the folder is open, no other can get its inode number. Windows cannot open one.
        descriptor = None if os.name == "nt" else os.open(self.path, os.O_RDONLY)
        self._finalizer = weakref.finalize(self, _remove, self.path, self._identity, descriptor)

    def exists(self) -> bool:
        """Whether `path` is still the folder that this object made."""
        return self._finalizer.alive and _is_same(self.path, self._identity)

    def remove(self) -> None:
        """Delete the folder and its files. Anything that has taken its name is left alone."""
        self._finalizer()


def _is_same(path: Path, identity: os.stat_result) -> bool:
    try:
        return os.path.samestat(path.lstat(), identity)
    except OSError:
        return False


def _remove(path: Path, identity: os.stat_result, descriptor: int | None) -> None:
    if _is_same(path, identity):
        shutil.rmtree(path, ignore_errors=True)
    if descriptor is not None:
        os.close(descriptor)
