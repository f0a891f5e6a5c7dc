"""The routes that correct a track, and take corrections back."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from indexer import Correctable, Section, TempoChange, Track
from indexer.web import uploads
from indexer.web.responses import Json
from indexer.web.service import Service
from indexer.web.v1.objects import analysed_track
from indexer.web.v1.parameters import Display, TheService, TheTrack, upload_of
from indexer.web.v1.schemas import AnalysedTrack, CarryOffer, History

Revision = Annotated[
    str | None,
    Query(description="The track's `revision` as last read. If it has changed, the answer is 409."),
]


class Change(BaseModel):
    """What is left out stays as it is."""

    model_config = ConfigDict(extra="forbid")

    sections: list[Section] | None = Field(default=None, description="They must cover the track.")
    bpm: float | TempoChange | None = None
    meter: int | None = Field(default=None, description="The number of beats in a bar.")
    downbeat: float | None = Field(default=None, description="A time at which a bar starts.")
    key: str | None = Field(default=None, examples=["F#m"])
    remove_form_names: list[str] = []
    reset: list[Correctable] = Field(default=[], description="What to leave to the analysis again.")


class CarryOptions(BaseModel):
    # A misspelt `ids` must not be taken to mean every track.
    model_config = ConfigDict(extra="forbid", strict=True)

    ids: list[int] | None = Field(default=None, description="The tracks. Default: all offers.")
    replace: bool = Field(default=False, description="Accept offers that have conflicts too.")


router = APIRouter(tags=["Corrections"])


@router.post("/tracks/{id}/corrections", response_model=AnalysedTrack, summary="Correct a track")
def correct(
    service: TheService,
    track: TheTrack,
    change: Change,
    revision: Revision = None,
    display: Display = False,
) -> Json:
    """One request is one step to undo. A request that changes nothing succeeds, and adds none."""
    corrected = service.library.correct(track, **dict(change), revision=revision)
    return _answer(service, corrected, display)


@router.delete(
    "/tracks/{id}/corrections", response_model=AnalysedTrack, summary="Undo the last correction"
)
def undo(
    service: TheService,
    track: TheTrack,
    everything: Annotated[bool, Query(description="Undo all corrections.")] = False,
    revision: Revision = None,
    display: Display = False,
) -> Json:
    undone = service.library.undo(track, everything=everything, revision=revision)
    return _answer(service, undone, display)


@router.post(
    "/tracks/{id}/redo", response_model=AnalysedTrack, summary="Bring back what was last undone"
)
def redo(
    service: TheService, track: TheTrack, revision: Revision = None, display: Display = False
) -> Json:
    return _answer(service, service.library.redo(track, revision=revision), display)


@router.get("/tracks/{id}/corrections", response_model=History, summary="Get a track's history")
def history(service: TheService, track: TheTrack) -> Json:
    found = service.library.history(track)
    return Json(found.to_dict() | {"revision": found.revision})


@router.get(
    "/tracks/{id}/reading", response_model=list[Section], summary="Get the sections of another form"
)
def reading(
    service: TheService,
    track: TheTrack,
    form: Annotated[str, Query(description="One of the track's `readings`.")],
) -> Json:
    """Nothing is stored. To take the reading, post its sections as a correction."""
    return Json(list(map(asdict, service.library.reading(track, form))))


@router.post(
    "/tracks/{id}/labels",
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
    """The body is a file in any format that `songform import` reads."""
    with uploads.as_file(body, "the label file") as path:
        corrected = service.library.import_labels(path, track, annotation=annotation)
    return _answer(service, corrected, display)


@router.get("/carry", response_model=list[CarryOffer], summary="List corrections to carry over")
def carry_offers(service: TheService) -> Json:
    """Each offer is for a track that is another encoding of a corrected file that has gone."""
    return Json([offer.to_dict() for offer in service.library.carry_offers()])


@router.post("/carry", response_model=list[CarryOffer], summary="Carry corrections over")
def carry(service: TheService, options: CarryOptions) -> Json:
    """Answers with the offers that were accepted. Each is one correction, which can be undone."""
    if options.ids == []:
        return Json([])
    tracks = [service.library.track(id_) for id_ in options.ids or ()]
    carried = service.library.carry(tracks, replace=options.replace)
    return Json([offer.to_dict() for offer in carried])


def _answer(service: Service, track: Track, display: bool) -> Json:
    return Json(analysed_track(service.library, track, with_corrections=True, display=display))
