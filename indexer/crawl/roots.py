"""Telling a file that has been deleted from one whose drive is not mounted."""

import os
from collections.abc import Iterable

from indexer.crawl.walk import is_within, walk
from indexer.track import State

PathArgument = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def real_path(path: PathArgument) -> bytes:
    return os.path.realpath(os.path.expanduser(os.fsencode(path)))


class Roots:
    """The folders that have been scanned. A root is offline if it is gone or holds no audio."""

    def __init__(self, paths: Iterable[bytes]) -> None:
        self.paths = sorted(paths, key=len, reverse=True)
        self._offline: dict[bytes, bool] = {}

    def containing(self, path: bytes) -> list[bytes]:
        """The roots that contain a file, deepest first. If none does, the file's own folder."""
        roots = [root for root in self.paths if is_within(path, root)]
        return roots or [os.path.dirname(path)]

    def is_offline(self, root: bytes) -> bool:
        if root not in self._offline:
            self._offline[root] = next(walk(root, lambda *_: None), None) is None
        return self._offline[root]

    def state_of(self, path: bytes) -> State:
        """Check on disk whether a file is present, missing or offline."""
        try:
            os.stat(path)
        except (FileNotFoundError, NotADirectoryError):
            return "offline" if self.is_offline(self.containing(path)[0]) else "missing"
        except OSError:
            return "offline"  # the file cannot be reached, but it may still exist
        return "present"
