"""The methods of `Library` that a player needs."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

from indexer.errors import UsageError
from indexer.library.queries import Queries
from indexer.structure import Span

if TYPE_CHECKING:
    from pathlib import Path

    from indexer.render.cache import FileCache
    from indexer.search.query import TrackQuery

_MOST_POINTS = 200_000
_making_a_cache = threading.Lock()


class Playback(Queries):
    """Playing and drawing"""

    _files: FileCache | None = None

    def audio(self, track: TrackQuery) -> Path:
        """Decode one track to a temporary WAV file, in 16-bit stereo, and return its path.

        Every stored time is exact in that file. It is deleted when the library is closed, or
        earlier to make room: the latest 500 MB are kept, and always the last three files.
        """
        from indexer.render.playback import wav_file

        return wav_file(self._database, self._cache(), self.track(track))

    def loop(self, track: TrackQuery, start: float, end: float) -> Path:
        """Write a passage as a temporary WAV file that repeats without a click. See `audio`."""
        from indexer.render.playback import loop_file

        return loop_file(self._database, self._cache(), self.track(track), Span(start, end))

    def waveform(self, track: TrackQuery, *, points: int = 2000) -> list[float]:
        """Measure the level of `points` equal parts of one track. The loudest part is 1.

        >>> levels = library.waveform("anthem", points=100)
        >>> len(levels), max(levels)
        (100, 1.0)
        """
        from indexer.render.waveforms import waveform_of_wav

        if not 1 <= points <= _MOST_POINTS:
            raise UsageError(f"a waveform has from 1 to {_MOST_POINTS} points")
        return waveform_of_wav(self.audio(track), points)

    def rough_waveform(self, track: TrackQuery) -> list[float] | None:
        """Get a waveform from the stored features, or None if they hold no levels.

        It is less exact than `waveform`, but it is quick and needs no audio file.
        """
        from indexer.render.waveforms import stored_waveform

        return stored_waveform(self._database, self.track(track))

    def cover(self, track: TrackQuery) -> bytes | None:
        """Get the cover of one track as a JPEG of at most 256 pixels a side, or None."""
        from indexer.render.covers import small_cover

        return small_cover(self.track(track).path)

    def close(self) -> None:
        if self._files:
            self._files.close()
            self._files = None
        super().close()

    def _cache(self) -> FileCache:
        from indexer.render.cache import FileCache

        with _making_a_cache:
            self._files = self._files or FileCache()
            return self._files
