"""What the page asks for. These routes are the page's own, and may change with it."""

import json
import threading
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from indexer.corrections import history
from indexer.errors import UsageError
from indexer.library import Library
from indexer.render.cuts import ThumbnailOptions
from indexer.render.thumbnails import clip_stem
from indexer.search.find import NoSuchTrackError, analysis_of, count_forms, find
from indexer.store import structures
from indexer.structure import ROLES, Section
from indexer.text import parse_time, printable
from indexer.track import TAG_NAMES, Track
from indexer.web.media import Media

PAGE_SIZE = 50
_FORMS_OFFERED = 8
_MOST_HITS = 200
_LARGEST_BODY = 1_000_000
_MOST_DIGITS = 9


class Api:
    """Starlette runs each plain method in a thread."""

    def __init__(self, library: Library, media: Media) -> None:
        self._library, self._database, self._media = library, library._database, media
        self._searching = threading.Lock()  # a theme search can fill a core and much memory

    def routes(self) -> list[Route]:
        track = "/tracks/{id:int}"
        return [
            Route("/tracks", self.tracks),
            Route("/forms", self.forms),
            Route(track, self.track),
            Route(f"{track}/audio", self.audio),
            Route(f"{track}/waveform", self.waveform),
            Route(f"{track}/thumbnail", self.thumbnail),
            Route(f"{track}/theme", self.theme),
            Route(f"{track}/corrections", self.correct, methods=["POST"]),
            Route(f"{track}/corrections", self.undo, methods=["DELETE"]),
        ]

    def tracks(self, request: Request) -> Response:
        offset = (max(_number(request, "page") or 1, 1) - 1) * PAGE_SIZE
        found = find(self._database, request.query_params.get("q", ""), None, PAGE_SIZE + 1, offset)
        with self._database.read() as connection:
            sections = structures.sections_of(connection, found)
        rows = [
            _headline(track) | {"sections": list(map(vars, sections.get(track.id, ())))}
            for track in found[:PAGE_SIZE]
        ]
        return as_json({"tracks": rows, "more": len(found) > PAGE_SIZE, "size": PAGE_SIZE})

    def forms(self, request: Request) -> Response:
        query = request.query_params.get("q", "")
        total, forms = count_forms(self._database, query, _FORMS_OFFERED)
        return as_json({"total": total, "forms": list(forms.items())})

    def track(self, request: Request) -> Response:
        return self._details(self._track(request))

    def audio(self, request: Request) -> Response:
        return FileResponse(self._media.audio(self._track(request)), media_type="audio/wav")

    def waveform(self, request: Request) -> Response:
        return as_json(self._media.waveform(self._track(request)))

    def thumbnail(self, request: Request) -> Response:
        track = self._track(request)
        options = ThumbnailOptions(request.query_params.get("style", "chorus"))
        if options.style == "full":
            raise UsageError("the page's clips are of the styles chorus and summary")
        clip, name = self._media.thumbnail(track, options), clip_stem(track, options) + ".mp3"
        return FileResponse(clip, media_type="audio/mpeg", filename=name)

    def theme(self, request: Request) -> Response:
        start, end = (parse_time(request.query_params.get(name, "")) for name in ("from", "to"))
        with self._searching:
            hits = self._library.theme(self._track(request), start=start, end=end)
        shown = [hit.to_dict() | {"track": _headline(hit.track)} for hit in hits[:_MOST_HITS]]
        return as_json({"hits": shown, "total": len(hits)})

    async def correct(self, request: Request) -> Response:
        sections, after = _sections(await _body(request)), _number(request, "after")

        def save() -> Response:
            track = self._track(request)
            return self._details(history.correct(self._database, track, sections, after))

        return await run_in_threadpool(save)

    def undo(self, request: Request) -> Response:
        everything, after = "all" in request.query_params, _number(request, "after")
        return self._details(history.undo(self._database, self._track(request), everything, after))

    def _track(self, request: Request) -> Track:
        number = str(request.path_params["id"])
        found = find(self._database, f"id:{number}") if len(number) <= _MOST_DIGITS else []
        if not found:
            raise NoSuchTrackError(f"the library has no track {number}")
        return found[0]

    def _details(self, track: Track) -> Response:
        analysis = analysis_of(self._database, track).to_dict()
        editing = {"corrections": history.count(self._database, track), "roles": ROLES}
        return as_json(analysis | _headline(track) | editing)


def as_json(value: object, status: int = 200) -> Response:
    # Starlette's own JSON would fail on a file name that is not UTF-8.
    return Response(json.dumps(value), status, media_type="application/json")


def _headline(track: Track) -> dict[str, Any]:
    """As `ls --json`, without the control characters that could reorder the page's text."""
    fields = track.to_dict()
    texts = [name for name in ("path", *TAG_NAMES) if isinstance(fields[name], str)]
    fields |= {name: printable(fields[name]) for name in texts}
    return fields | {"title": printable(track.tags.title or track.name)}


def _number(request: Request, name: str) -> int | None:
    text = request.query_params.get(name)
    if text is not None and not (text.isdecimal() and len(text) <= _MOST_DIGITS):
        raise UsageError(f"{name} must be a whole number")
    return None if text is None else int(text)


async def _body(request: Request) -> bytes:
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_BODY:
            raise UsageError("the correction is too large")
    return body


def _sections(body: bytes) -> list[Section]:
    try:
        rows = json.loads(body)
        return [
            Section(float(r["start"]), float(r["end"]), r["label"], r["role"], name=r.get("name"))
            for r in rows
        ]
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise UsageError("send a list of sections with start, end, label and role") from None
