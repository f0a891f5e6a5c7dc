"""Audio for the page, kept in temporary files so that a browser can ask for any range of it."""

import os
import tempfile
import threading
import uuid
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from weakref import WeakValueDictionary

from indexer.render.clips.audio import verified_digest
from indexer.render.clips.cuts import ThumbnailOptions
from indexer.render.clips.thumbnails import render
from indexer.render.playback import write_loop, write_wav
from indexer.render.waveforms import OUTLINE_POINTS, loudness_outline
from indexer.search.find import analysis_of
from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.track import Stamp, Track

_MOST_BYTES = 500_000_000
_ALWAYS_KEPT = 3  # the track that plays, its loop or the next, and the one that is open


class Media:
    def __init__(self, database: Database) -> None:
        self._database, self._files = database, _Files()

    def audio(self, track: Track) -> Path:
        key = track.path, track.start, track.duration, self._version(track)
        return self._files.get(key, lambda path: self._write_audio(track, path))

    def waveform(self, track: Track, points: int = OUTLINE_POINTS) -> list[float]:
        return loudness_outline(self.audio(track), points)

    def loop(self, track: Track, span: Span) -> Path:
        """One pass of it."""
        whole = self.audio(track)
        return self._files.get((whole, span), lambda path: write_loop(whole, span, path))

    def thumbnail(self, track: Track, style: str) -> Path:
        analysis, options = analysis_of(self._database, track), ThumbnailOptions(style)

        def write(path: Path) -> None:
            path.write_bytes(render(self._database, track, analysis, options).data)

        return self._files.get((track.id, analysis, style, self._version(track)), write)

    def close(self) -> None:
        self._files.close()

    def _write_audio(self, track: Track, path: Path) -> None:
        verified_digest(self._database, track)
        write_wav(track, path)

    @staticmethod
    def _version(track: Track) -> Hashable:
        try:
            return Stamp.of(os.stat(track.path))
        except OSError:
            return None  # writing the file will say what is wrong


class _Files:
    """The most recently used files, each written once however many ask for it at a time."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="songform-", ignore_cleanup_errors=True)
        self._paths: dict[Hashable, Path] = {}
        self._writers: WeakValueDictionary[Hashable, threading.Semaphore] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable, write: Callable[[Path], None]) -> Path:
        with self._lock:
            writer = self._writers.setdefault(key, threading.Semaphore())
        with writer:
            with self._lock:
                path = self._paths.pop(key, None)
            if not (path and path.exists()):  # systems clear out old temporary files
                path = self._written(write)
            with self._lock:
                self._paths[key] = path
                self._drop_oldest()
            return path

    def close(self) -> None:
        self._folder.cleanup()

    def _written(self, write: Callable[[Path], None]) -> Path:
        path = Path(self._folder.name, uuid.uuid4().hex)
        path.parent.mkdir(mode=0o700, exist_ok=True)
        try:
            write(path)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        return path

    def _drop_oldest(self) -> None:
        total = 0
        for rank, (key, path) in enumerate(reversed([*self._paths.items()])):
            with suppress(OSError):  # it has gone, or is being played on Windows
                total += path.stat().st_size
                if total > _MOST_BYTES and rank >= _ALWAYS_KEPT:
                    path.unlink()
                    del self._paths[key]
