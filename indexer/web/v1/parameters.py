"""The parameters that several routes take."""

from typing import Annotated, Any

from fastapi import Depends, Path, Query
from starlette.requests import Request

from indexer import MethodName, Track
from indexer.web.service import Service

USUAL_LIMIT = 50
_LARGEST_LIMIT = 1000
_LARGEST_NUMBER = 10**9


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


def _track(service: TheService, id: Annotated[int, Path(description="A track's id.")]) -> Track:
    return service.library.track(id)


TheTrack = Annotated[Track, Depends(_track)]

Q = Annotated[
    str, Query(description="A query, such as `form:AABA bpm:120..140`. Empty matches all.")
]
Limit = Annotated[int, Query(ge=0, le=_LARGEST_LIMIT, description="The most results to give.")]
Offset = Annotated[int, Query(ge=0, le=_LARGEST_NUMBER, description="How many results to skip.")]
Method = Annotated[
    MethodName | None,
    Query(description="Whose analysis to use. Without it, the correction or else the default's."),
]
Seconds = Annotated[float, Query(ge=0, le=_LARGEST_NUMBER, description="A time in seconds.")]
OptionalSeconds = Annotated[
    float | None, Query(ge=0, le=_LARGEST_NUMBER, description="A time in seconds.")
]
SectionName = Annotated[
    str | None, Query(description="A section's letter, role or name, such as `B2` or `bridge`.")
]
Display = Annotated[
    bool,
    Query(
        description="Prepare tracks for showing to people: remove control characters from their "
        "text, use the file's name where there is no `title`, and add the key's `camelot` code."
    ),
]


def file_of(*media_types: str) -> dict[str, Any]:
    """The OpenAPI description of a body that is a file."""
    return {"content": {media_type: {} for media_type in media_types}}


def upload_of(*media_types: str) -> dict[str, Any]:
    """The `openapi_extra` of a route whose request is a file."""
    binary = {"schema": {"type": "string", "format": "binary"}}
    return {"requestBody": {"required": True, "content": dict.fromkeys(media_types, binary)}}
