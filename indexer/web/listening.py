"""The routes that give a track's sound, its waveform and its cover."""

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from indexer.errors import UsageError
from indexer.render.covers import small_cover
from indexer.render.waveforms import OUTLINE_POINTS, stored_outline
from indexer.store.engine.database import Database
from indexer.web.exchange import TRACK, as_json, number_of, span_of, track_of
from indexer.web.loops import repeated
from indexer.web.media import Media

_MOST_POINTS = 200_000
# A list asks for fifty covers again at each letter that is typed.
_KEPT_A_MINUTE = {"Cache-Control": "private, max-age=60"}


class Listening:
    def __init__(self, database: Database, media: Media) -> None:
        self._database, self._media = database, media

    def routes(self) -> list[Route]:
        return [
            Route(f"{TRACK}/audio", self.audio),
            Route(f"{TRACK}/loop", self.loop),
            Route(f"{TRACK}/outline", self.outline),
            Route(f"{TRACK}/waveform", self.waveform),
            Route(f"{TRACK}/cover", self.cover),
        ]

    def audio(self, request: Request) -> Response:
        path = self._media.audio(track_of(self._database, request))
        return FileResponse(path, media_type="audio/wav")

    def loop(self, request: Request) -> Response:
        path = self._media.loop(track_of(self._database, request), span_of(request))
        return repeated(path, request.headers.get("range"))

    def outline(self, request: Request) -> Response:
        """A rough waveform that needs no audio, or null."""
        return as_json(stored_outline(self._database, track_of(self._database, request)))

    def waveform(self, request: Request) -> Response:
        points = number_of(request, "points") or OUTLINE_POINTS
        if points > _MOST_POINTS:
            raise UsageError(f"a waveform has up to {_MOST_POINTS} points")
        return as_json(self._media.waveform(track_of(self._database, request), points))

    def cover(self, request: Request) -> Response:
        picture = small_cover(track_of(self._database, request).path)
        return Response(picture, 200 if picture else 204, _KEPT_A_MINUTE, "image/jpeg")
