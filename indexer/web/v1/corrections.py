"""The routes that correct a track's sections, and take corrections back."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Body, Query

from indexer import Section, Track
from indexer.web import uploads
from indexer.web.responses import Json
from indexer.web.service import Service
from indexer.web.v1.objects import analysed_track
from indexer.web.v1.parameters import Display, TheService, TheTrack, upload_of
from indexer.web.v1.schemas import AnalysedTrack

After = Annotated[
    int | None,
    Query(ge=0, description="The track's `corrections` as last read. If it has changed: 409."),
]

router = APIRouter(prefix="/tracks/{id}", tags=["Corrections"])


@router.post("/corrections", response_model=AnalysedTrack, summary="Save a track's sections")
def correct(
    service: TheService,
    track: TheTrack,
    sections: Annotated[list[Section], Body()],
    after: After = None,
    display: Display = False,
) -> Json:
    """The sections must cover the track. Their times, labels, roles and names are kept."""
    return _answer(service, service.library.correct(track, sections, after=after), display)


@router.delete("/corrections", response_model=AnalysedTrack, summary="Undo the last correction")
def undo(
    service: TheService,
    track: TheTrack,
    everything: Annotated[bool, Query(description="Undo all corrections.")] = False,
    after: After = None,
    display: Display = False,
) -> Json:
    undone = service.library.undo(track, everything=everything, after=after)
    return _answer(service, undone, display)


@router.get("/reading", response_model=list[Section], summary="Get the sections of another form")
def reading(
    service: TheService,
    track: TheTrack,
    form: Annotated[str, Query(description="One of the track's `readings`.")],
) -> Json:
    """Nothing is stored. To take the reading, post its sections as a correction."""
    return Json(list(map(asdict, service.library.reading(track, form))))


@router.post(
    "/labels",
    response_model=AnalysedTrack,
    summary="Correct a track from a label file",
    openapi_extra=upload_of("application/octet-stream"),
)
def import_labels(
    service: TheService,
    track: TheTrack,
    body: uploads.Upload,
    annotation: Annotated[
        int | None, Query(ge=1, description="Which annotation of a JAMS file.")
    ] = None,
    display: Display = False,
) -> Json:
    """The body is a file of up to 1 MB, in any format that `songform import` reads."""
    with uploads.as_file(body, "the label file") as path:
        corrected = service.library.import_labels(path, track, annotation=annotation)
    return _answer(service, corrected, display)


def _answer(service: Service, track: Track, display: bool) -> Json:
    return Json(analysed_track(service.library, track, with_corrections=True, display=display))
