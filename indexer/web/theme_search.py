"""The routes that search the library for a passage, a tune, or a track's themes and versions."""

import io
import tempfile
import threading
import wave
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import SongformError, UsageError
from indexer.library import Library
from indexer.themes.hits import Hit
from indexer.web.exchange import TRACK, as_json, body_of, headline, span_of, track_of

_MOST_HITS = 200
_NEAREST_TO_A_TUNE = 12
_LARGEST_RECORDING = 12_000_000  # two minutes of mono at 48 kHz


class ThemeSearch:
    def __init__(self, library: Library) -> None:
        self._library, self._database = library, library._database
        self._searching = threading.Lock()  # a search can fill a core and much memory

    def routes(self) -> list[Route]:
        return [
            Route(f"{TRACK}/theme", self.passage),
            Route(f"{TRACK}/themes", self.themes),
            Route(f"{TRACK}/versions", self.versions),
            Route("/notes", self.notes),
            Route("/hum", self.hum, methods=["POST"]),
        ]

    def passage(self, request: Request) -> Response:
        span, track = span_of(request), track_of(self._database, request)
        with self._searching:
            return as_json(_listed(self._library.theme(track, start=span.start, end=span.end)))

    def themes(self, request: Request) -> Response:
        with self._searching:
            themes = self._library.themes(track_of(self._database, request))
        return as_json(
            [theme.to_dict() | _listed(theme.occurrences, "occurrences") for theme in themes]
        )

    def versions(self, request: Request) -> Response:
        with self._searching:
            versions = self._library.versions(track_of(self._database, request))[:_MOST_HITS]
        return as_json([each.to_dict() | {"track": headline(each.track)} for each in versions])

    def notes(self, request: Request) -> Response:
        notes = request.query_params.get("notes", "")
        with self._searching:
            return as_json(_listed(self._library.theme(notes=notes, limit=_NEAREST_TO_A_TUNE)))

    async def hum(self, request: Request) -> Response:
        recording = await body_of(request, "recording", _LARGEST_RECORDING)
        return as_json(_listed(await run_in_threadpool(self._nearest_to, recording)))

    def _nearest_to(self, recording: bytes) -> list[Hit]:
        with self._searching, tempfile.TemporaryDirectory(prefix="songform-") as folder:
            path = Path(folder, "recording.wav")
            _copy_samples(recording, path)
            try:
                return self._library.theme(path, limit=_NEAREST_TO_A_TUNE)
            except SongformError as error:  # the temporary name means nothing to the user
                raise SongformError(str(error).replace(str(path), "the recording")) from error


def _copy_samples(recording: bytes, path: Path) -> None:
    """Under a new header, so that the decoder meets nothing but PCM from the network."""
    try:
        with wave.open(io.BytesIO(recording)) as source:
            shape, frames = source.getparams(), source.readframes(source.getnframes())
    except (wave.Error, EOFError, RuntimeError):
        shape = None
    if not (shape and shape.nchannels <= 2 and shape.sampwidth == 2):
        raise UsageError("send the recording as 16-bit WAV")
    if not (frames and 8000 <= shape.framerate <= 192_000):
        raise UsageError("the recording is empty, or its sample rate is not from 8 to 192 kHz")
    with path.open("wb") as file, wave.open(file, "wb") as copy:
        copy.setparams(shape._replace(nframes=0))
        copy.writeframes(frames)


def _listed(hits: Sequence[Hit], name: str = "hits") -> dict[str, Any]:
    shown = [hit.to_dict() | {"track": headline(hit.track)} for hit in hits[:_MOST_HITS]]
    return {name: shown, "total": len(hits)}
