"""A cache of temporary files, for audio that is slow to decode and is asked for many times."""

import threading
import uuid
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from weakref import WeakValueDictionary

from indexer.private_folder import PrivateFolder

_MOST_BYTES = 500_000_000
_ALWAYS_KEPT = 3  # the track that plays, its loop or the next track, and the track that is open


class FileCache:
    """Keeps the most recently used files. Each is written once, however many threads ask for it."""

    def __init__(self) -> None:
        self._folder = PrivateFolder()
        self._paths: dict[Hashable, Path] = {}
        self._writers: WeakValueDictionary[Hashable, threading.Semaphore] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable, write: Callable[[Path], None]) -> Path:
        """The file for `key`. If there is none yet, `write` is called with the path to fill."""
        with self._lock:
            writer = self._writers.setdefault(key, threading.Semaphore())
        with writer:
            while True:
                with self._lock:
                    folder = self._own_folder()
                    path = self._paths.pop(key, None)
                if not (path and path.exists()):  # systems clear out old temporary files
                    path = _written(folder, write)
                with self._lock:
                    if folder.exists():  # else it was cleared away during the writing
                        self._paths[key] = path
                        self._drop_oldest()
                        return path

    def close(self) -> None:
        self._folder.remove()

    def _own_folder(self) -> PrivateFolder:
        """The cache's folder, which is a new and empty one if the last has been cleared away."""
        if not self._folder.exists():
            self._folder = PrivateFolder()
            self._paths.clear()
        return self._folder

    def _drop_oldest(self) -> None:
        total = 0
        for rank, (key, path) in enumerate(reversed([*self._paths.items()])):
            with suppress(OSError):  # the file has gone, or is being played on Windows
                total += path.stat().st_size
                if total > _MOST_BYTES and rank >= _ALWAYS_KEPT:
                    path.unlink()
                    del self._paths[key]


def _written(folder: PrivateFolder, write: Callable[[Path], None]) -> Path:
    path = folder.path / uuid.uuid4().hex
    try:
        write(path)
    except BaseException:
        if folder.exists():
            path.unlink(missing_ok=True)
        raise
    return path
