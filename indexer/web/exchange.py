"""Reading requests and writing answers, as every route does."""

import json
from typing import Any
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import Response

from indexer.errors import UsageError
from indexer.search.find import NoSuchTrackError, find
from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.text import parse_time, printable
from indexer.track import TAG_NAMES, Track

TRACK = "/tracks/{id:int}"
_MOST_DIGITS = 9


def track_of(database: Database, request: Request) -> Track:
    return track_with_id(database, request.path_params["id"])


def track_with_id(database: Database, number: int) -> Track:
    found = find(database, f"id:{number}") if 0 <= number < 10**_MOST_DIGITS else []
    if not found:
        raise NoSuchTrackError(f"the library has no track {number}")
    return found[0]


def number_of(request: Request, name: str) -> int | None:
    text = request.query_params.get(name)
    if text is not None and not (text.isdecimal() and len(text) <= _MOST_DIGITS):
        raise UsageError(f"{name} must be a whole number")
    return None if text is None else int(text)


def span_of(request: Request) -> Span:
    return Span(*(parse_time(request.query_params.get(name, "")) for name in ("from", "to")))


async def body_of(request: Request, what: str, most_bytes: int = 1_000_000) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise UsageError(f"the {what} is too large")
    return bytes(body)


def as_json(value: object, status: int = 200) -> Response:
    # Starlette's own JSON would fail on a file name that is not UTF-8.
    return Response(json.dumps(value), status, media_type="application/json")


def as_download(data: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    disposition = f"attachment; filename*=utf-8''{quote(printable(name), safe='')}"
    return Response(data, headers={"Content-Disposition": disposition}, media_type=media_type)


def headline(track: Track) -> dict[str, Any]:
    """As `ls --json`, without the control characters that could reorder the page's text."""
    fields = track.to_dict()
    texts = [name for name in ("path", *TAG_NAMES) if isinstance(fields[name], str)]
    fields |= {name: printable(fields[name]) for name in texts}
    return fields | {"title": printable(track.tags.title or track.name)}
