"""The routes that search for a passage, a tune, or a track's themes and versions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import APIRouter, Query

from indexer.web import uploads
from indexer.web.responses import Json
from indexer.web.v1 import schemas
from indexer.web.v1.objects import track_object
from indexer.web.v1.parameters import (
    USUAL_LIMIT,
    Display,
    Limit,
    Offset,
    OptionalSeconds,
    SectionName,
    TheService,
    TheTrack,
    upload_of,
)

if TYPE_CHECKING:
    from indexer import Hit, Version

_MIDI_START = b"MThd"

Within = Annotated[str, Query(description="Search only the tracks that match this query.")]
Nearest = Annotated[
    int | None,
    Query(ge=1, le=1000, description="Find this many of the nearest matches, confident or not."),
]
Doubtful = Annotated[
    int,
    Query(ge=0, le=1000, description="With no hit, give the nearest in this many recordings."),
]

router = APIRouter(tags=["Themes"])


@router.get("/tracks/{id}/theme", response_model=schemas.HitPage, summary="Find a track's passage")
def theme(
    service: TheService,
    track: TheTrack,
    start: OptionalSeconds = None,
    end: OptionalSeconds = None,
    section: SectionName = None,
    within: Within = "",
    nearest: Nearest = None,
    doubtful: Doubtful = 0,
    limit: Limit = USUAL_LIMIT,
    offset: Offset = 0,
    display: Display = False,
) -> Json:
    """Every occurrence of the passage from `start` to `end`, or of a `section`, the best first."""
    with service.searching:
        hits = service.library.theme(
            track,
            start=start,
            end=end,
            section=section,
            within=within,
            limit=nearest,
            doubtful=doubtful,
        )
    return _page("hits", hits, limit, offset, display)


@router.get("/theme", response_model=schemas.HitPage, summary="Find a typed tune")
def theme_of_notes(
    service: TheService,
    notes: Annotated[str, Query(description="The tune.", examples=["G G G Eb:4"])],
    within: Within = "",
    nearest: Nearest = None,
    doubtful: Doubtful = 0,
    limit: Limit = USUAL_LIMIT,
    offset: Offset = 0,
    display: Display = False,
) -> Json:
    with service.searching:
        hits = service.library.theme(notes=notes, within=within, limit=nearest, doubtful=doubtful)
    return _page("hits", hits, limit, offset, display)


@router.post(
    "/theme",
    response_model=schemas.HitPage,
    summary="Find a hum, a recording or a MIDI file",
    openapi_extra=upload_of("audio/wav", "audio/midi", "application/octet-stream"),
)
def theme_of_file(
    service: TheService,
    body: uploads.Upload,
    start: OptionalSeconds = None,
    end: OptionalSeconds = None,
    within: Within = "",
    nearest: Nearest = None,
    doubtful: Doubtful = 0,
    limit: Limit = USUAL_LIMIT,
    offset: Offset = 0,
    display: Display = False,
) -> Json:
    """The body is a 16-bit WAV file or a MIDI file, of up to 12 MB. It is not kept."""
    data = body if body.startswith(_MIDI_START) else uploads.plain_wav(body)
    with service.searching, uploads.as_file(data, "the recording") as path:
        hits = service.library.theme(
            path, start=start, end=end, within=within, limit=nearest, doubtful=doubtful
        )
    return _page("hits", hits, limit, offset, display)


@router.get("/tracks/{id}/themes", response_model=schemas.Themes, summary="Find a track's themes")
def themes(
    service: TheService, track: TheTrack, within: Within = "", display: Display = False
) -> Json:
    with service.searching:
        found = service.library.themes(track, within=within)
    objects = [
        theme.to_dict() | {"occurrences": [_with_track(hit, display) for hit in theme.occurrences]}
        for theme in found
    ]
    return Json({"total": len(found), "themes": objects})


@router.get(
    "/tracks/{id}/versions",
    response_model=schemas.VersionPage,
    summary="Find other recordings of the same piece",
)
def versions(
    service: TheService,
    track: TheTrack,
    within: Within = "",
    limit: Limit = USUAL_LIMIT,
    offset: Offset = 0,
    display: Display = False,
) -> Json:
    with service.searching:
        found = service.library.versions(track, within=within)
    return _page("versions", found, limit, offset, display)


def _page(
    name: str, results: "Sequence[Hit | Version]", limit: int, offset: int, display: bool
) -> Json:
    page = [_with_track(result, display) for result in results[offset : offset + limit]]
    return Json({"total": len(results), name: page})


def _with_track(result: "Hit | Version", display: bool) -> dict[str, Any]:
    return result.to_dict() | {"track": track_object(result.track, display)}
