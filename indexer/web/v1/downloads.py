"""The routes that give exports and pictures. They are written in a temporary folder, and sent."""

import io
import mimetypes
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Query
from pydantic import StrictInt
from starlette.responses import Response

from indexer import (
    ExportFormat,
    Grouping,
    Level,
    Library,
    NoSuchTrackError,
    PlotFormat,
    PlotStyle,
    SongformError,
    Track,
    TrackQuery,
    UsageError,
)
from indexer.library.support.text import printable
from indexer.web.responses import download
from indexer.web.v1.parameters import Method, Q, TheService, TheTrack, file_of

MOST_EXPORTED = 5000
_EXPORT: dict[int | str, Any] = {200: file_of("application/octet-stream", "application/zip")}
_PICTURE: dict[int | str, Any] = {200: file_of("image/png", "image/svg+xml", "application/pdf")}

Title = Annotated[str, Query(description="The name of a playlist.")]
Bom = Annotated[bool, Query(description="Start CSV or M3U8 with a byte-order mark, for Excel.")]

router = APIRouter(tags=["Exports and pictures"], default_response_class=Response)


@router.get("/export", responses=_EXPORT, summary="Export the tracks that match")
def export(
    service: TheService,
    format: ExportFormat,
    q: Q = "",
    level: Level = "sections",
    method: Method = None,
    bom: Bom = False,
    title: Title = "",
) -> Response:
    """Up to 5,000 tracks. Several files come as one ZIP file."""
    _check_count(service.library.count(q, method=method))
    return _export(service.library, q, format, level=level, method=method, bom=bom, title=title)


@router.post("/export", responses=_EXPORT, summary="Export a list of tracks")
def export_list(
    service: TheService,
    ids: Annotated[list[StrictInt], Body(description="The tracks' ids, in the order wanted.")],
    format: ExportFormat,
    level: Level = "sections",
    method: Method = None,
    bom: Bom = False,
    title: Title = "",
) -> Response:
    """Up to 5,000 tracks. Several files come as one ZIP file."""
    _check_count(len(ids))
    library = service.library
    tracks = [_listed(library, position, id_) for position, id_ in enumerate(ids, 1)]
    return _export(library, tracks, format, level=level, method=method, bom=bom, title=title)


@router.get("/tracks/{id}/plot", responses=_PICTURE, summary="Draw a track")
def plot(
    service: TheService,
    track: TheTrack,
    format: PlotFormat = "png",
    style: PlotStyle = "matrix",
    method: Method = None,
) -> Response:
    library = service.library
    track = library.track(track.id, method=method)
    with TemporaryDirectory(prefix="songform-") as folder:
        (path,) = library.plot(track, out=folder, format=format, style=style, method=method)
        return _picture(path)


@router.get("/stats/plot", responses=_PICTURE, summary="Draw the statistics of the matches")
def plot_stats(
    service: TheService,
    q: Q = "",
    by: Grouping | None = None,
    format: Literal["png", "svg"] = "png",
    method: Method = None,
) -> Response:
    groups = service.library.stats(q, by=by, method=method)
    with TemporaryDirectory(prefix="songform-") as folder:
        return _picture(service.library.plot_stats(groups, Path(folder, f"stats.{format}")))


def _check_count(tracks: int) -> None:
    if not tracks:
        raise NoSuchTrackError("there is no track to export")
    if tracks > MOST_EXPORTED:
        raise UsageError(
            f"the server exports up to {MOST_EXPORTED:,} tracks at a time; "
            "narrow the search, or run songform export"
        )


def _listed(library: Library, position: int, id_: int) -> Track:
    try:
        return library.track(id_)
    except NoSuchTrackError:
        raise NoSuchTrackError(f"track {position} of the list is not in the library") from None


def _export(library: Library, query: TrackQuery, format: ExportFormat, **options: Any) -> Response:
    with TemporaryDirectory(prefix="songform-") as folder:
        paths = library.export(query, format=format, out=folder, **options)
        if not paths:
            raise SongformError(f"{format} cannot hold these tracks; songform's terminal says why")
        if len(paths) > 1:
            return download(_zipped(paths), f"{format}.zip", "application/zip")
        return download(paths[0].read_bytes(), paths[0].name)


def _zipped(paths: list[Path]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, printable(path.name))
    return buffer.getvalue()


def _picture(path: Path) -> Response:
    return download(path.read_bytes(), path.name, mimetypes.types_map[path.suffix])
