"""The routes that find tracks and read their analyses."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Query

from indexer import FormCounts, Grouping
from indexer.library.support.text import hint_for_no_match
from indexer.web.responses import Json
from indexer.web.v1 import schemas
from indexer.web.v1.objects import analysed_track, track_object
from indexer.web.v1.parameters import (
    USUAL_LIMIT,
    Display,
    Limit,
    Method,
    Offset,
    Q,
    TheService,
    TheTrack,
)

router = APIRouter(tags=["Tracks"])


@router.get("/tracks", response_model=schemas.TrackPage, summary="List the tracks that match")
def ls(
    service: TheService,
    q: Q = "",
    limit: Limit = USUAL_LIMIT,
    offset: Offset = 0,
    method: Method = None,
    with_total: Annotated[
        bool, Query(description="Count all matches. In a large library, false is quicker.")
    ] = True,
    with_sections: Annotated[bool, Query(description="Add each track's `sections`.")] = False,
    display: Display = False,
) -> Json:
    library = service.library
    found = library.ls(q, method=method, limit=limit + 1, offset=offset)
    tracks = [track_object(track, display) for track in found[:limit]]
    if with_sections:
        sections = library.sections(found)
        for track in tracks:
            track["sections"] = list(map(asdict, sections.get(track["id"], ())))
    return Json(
        {
            "total": library.count(q, method=method) if with_total else None,
            "tracks": tracks,
            "more": len(found) > limit,
            "hint": None if found else hint_for_no_match(q),
        }
    )


@router.get("/tracks/{id}", response_model=schemas.AnalysedTrack, summary="Get a track's analysis")
def show(
    service: TheService,
    track: TheTrack,
    method: Method = None,
    with_corrections: Annotated[
        bool, Query(description="Add the `revision` and what else an editor needs.")
    ] = False,
    display: Display = False,
) -> Json:
    library = service.library
    if method:
        track = library.track(track.id, method=method)
    return Json(
        analysed_track(library, track, method, with_corrections=with_corrections, display=display)
    )


@router.get("/forms", response_model=FormCounts, summary="Count the commonest forms of the matches")
def count_forms(service: TheService, q: Q = "", limit: Limit = 8, method: Method = None) -> Json:
    return Json(asdict(service.library.count_forms(q, method=method, limit=limit)))


@router.get("/stats", response_model=schemas.Groups, summary="Sum up the forms of the matches")
def stats(
    service: TheService,
    q: Q = "",
    by: Grouping | None = None,
    method: Method = None,
    limit: Limit = USUAL_LIMIT,
    offset: Offset = 0,
) -> Json:
    groups = service.library.stats(q, by=by, method=method)
    page = [group.to_dict() for group in groups[offset : offset + limit]]
    return Json({"total": len(groups), "groups": page})
