"""The application: the page, its routes, and errors as JSON."""

import mimetypes
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager, closing
from pathlib import Path

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from indexer.corrections.history import StaleError
from indexer.errors import SongformError, UsageError
from indexer.library import Library
from indexer.search.find import NoSuchTrackError
from indexer.store.engine.database import StoreError
from indexer.web.api import Api
from indexer.web.exchange import TRACK, as_json
from indexer.web.guard import Guard
from indexer.web.media import Media

_STATIC = Path(__file__).parent / "static"
_STATUS = {UsageError: 400, NoSuchTrackError: 404, StaleError: 409, StoreError: 503, OSError: 503}
# Windows may say text/plain, which no browser runs or applies.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_app(library: Library, public_names: Collection[str] = ()) -> Starlette:
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    media = Media(library._database)

    @asynccontextmanager
    async def lifespan(_app: Starlette) -> AsyncIterator[None]:
        with closing(media):
            yield

    return Starlette(
        routes=[
            *(Route(path, _page) for path in ("/", "/review", "/hum", TRACK)),
            Mount("/api", routes=Api(library, media).routes()),
            Mount("/static", StaticFiles(directory=_STATIC)),
        ],
        middleware=[Middleware(Guard, public_names)],
        exception_handlers={SongformError: _explain, OSError: _explain},
        lifespan=lifespan,
    )


def _page(_request: Request) -> Response:
    return FileResponse(_STATIC / "index.html")


def _explain(_request: Request, error: Exception) -> Response:
    status = next((code for kind, code in _STATUS.items() if isinstance(error, kind)), 422)
    return as_json({"error": str(error)}, status)
