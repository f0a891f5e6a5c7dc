"""The application: the page, the API, and the guards in front of both."""

import mimetypes
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from indexer import Library, __version__
from indexer.web import errors, unversioned, v1
from indexer.web.guard import Guard
from indexer.web.service import Service
from indexer.web.tokens import RequireToken
from indexer.web.uploads import LimitBodies

_STATIC = Path(__file__).parent / "static"
_VIEWS = ("/", "/review", "/hum", "/tracks/{id:int}")
# Windows may say text/plain, which no browser runs or applies.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_app(
    library: Library, public_names: Collection[str] = (), token: str | None = None
) -> FastAPI:
    """`public_names` are the host names to answer to besides localhost: see `Guard`."""
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    service = Service(library)

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        yield
        service.stopping.set()

    app = FastAPI(
        title="songform",
        version=__version__,
        description="Search a music library by form and by theme, and cut clips from it.",
        openapi_url=f"{v1.PREFIX}/openapi.json",
        docs_url=None,  # FastAPI's viewers load their scripts from another site
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=errors.HANDLERS,
        lifespan=lifespan,
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    app.state.service = service
    app.include_router(v1.router)
    app.router.routes += [
        *(Route(path, _page) for path in _VIEWS),
        *unversioned.ROUTES,
        Mount("/static", StaticFiles(directory=_STATIC)),
    ]
    if token is not None:
        app.add_middleware(RequireToken, token)
    app.add_middleware(LimitBodies)
    app.add_middleware(Guard, public_names)  # the last one added runs first
    return app


def _page(_request: Request) -> Response:
    return FileResponse(_STATIC / "index.html")
