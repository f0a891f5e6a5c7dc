"""What all requests to one server share."""

import os
import threading
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from indexer import Library, Track

if TYPE_CHECKING:
    from indexer import Clip

_CLIPS_KEPT = 4


class Service:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.searching = threading.Lock()  # a theme search can fill a core and much memory
        self.indexing = threading.Lock()
        self.stopping = threading.Event()
        self._kept_clip = lru_cache(_CLIPS_KEPT)(self._new_clip)

    def clip(self, track: Track, **options: Any) -> "Clip":
        """`Library.clip`. The latest clips are kept, as a browser asks for each several times."""
        if options.get("style") == "full":  # too large to keep
            return self.library.clip(track, **options)
        analysis = self.library.analysis(track, method=options.get("method"))
        return self._kept_clip(track, (analysis, _version_of(track.path)), **options)

    def _new_clip(self, track: Track, _cache_key: object, **options: Any) -> "Clip":
        return self.library.clip(track, **options)


def _version_of(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None  # cutting the clip will say what is wrong
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
