"""The routes that give files to keep: clips, exports, plots and charts."""

import io
import json
import mimetypes
import tempfile
import threading
import zipfile
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from indexer.errors import SongformError, UsageError
from indexer.render.clips.cuts import ThumbnailOptions
from indexer.render.clips.thumbnails import clip_stem, render
from indexer.render.exports.files import write_exports
from indexer.render.plots.files import write_plots
from indexer.search.find import NoSuchTrackError, analysis_of, find, with_analyses
from indexer.store.engine.database import Database
from indexer.text import printable
from indexer.track import Track
from indexer.web.exchange import TRACK, as_download, body_of, track_of, track_with_id
from indexer.web.media import Media

MOST_EXPORTED = 5000


class Downloads:
    def __init__(self, database: Database, media: Media) -> None:
        self._database, self._media = database, media
        self._drawing = threading.Lock()  # Matplotlib's fonts are for one thread at a time

    def routes(self) -> list[Route]:
        return [
            Route(f"{TRACK}/thumbnail", self.thumbnail),
            Route(f"{TRACK}/copy", self.copy),
            Route(f"{TRACK}/plot", self.plot),
            Route("/export", self.export_matches),
            Route("/export", self.export_list, methods=["POST"]),
        ]

    def thumbnail(self, request: Request) -> Response:
        track = track_of(self._database, request)
        options = ThumbnailOptions(request.query_params.get("style", "chorus"))
        if options.style == "full":
            raise UsageError("the page's clips are of the styles chorus and summary")
        clip, name = self._media.thumbnail(track, options.style), clip_stem(track, options)
        return FileResponse(clip, media_type="audio/mpeg", filename=f"{name}.mp3")

    def copy(self, request: Request) -> Response:
        """The whole track, with its sections as chapters."""
        track, options = track_of(self._database, request), ThumbnailOptions("full")
        copy = render(self._database, track, analysis_of(self._database, track), options)
        return as_download(copy.data, clip_stem(track, options) + copy.suffix)

    def plot(self, request: Request) -> Response:
        track, asked = track_of(self._database, request), request.query_params
        match = track, analysis_of(self._database, track)
        format_, style = asked.get("format", "png"), asked.get("style", "matrix")
        with self._drawing, tempfile.TemporaryDirectory(prefix="songform-") as folder:
            (path,) = write_plots(self._database, [match], folder, format_, style)
            media_type = mimetypes.types_map[path.suffix]
            return as_download(path.read_bytes(), path.name, media_type)

    def export_matches(self, request: Request) -> Response:
        query = request.query_params.get("q", "")
        tracks = find(self._database, query, limit=MOST_EXPORTED + 1)
        _check_count(len(tracks))
        return self._export(request, tracks, request.query_params.get("title") or query)

    async def export_list(self, request: Request) -> Response:
        """The body lists the tracks' ids, in the order wanted."""
        ids = _ids(await body_of(request, "list"))
        _check_count(len(ids))

        def export() -> Response:
            tracks = [self._listed(place, number) for place, number in enumerate(ids, 1)]
            return self._export(request, tracks, request.query_params.get("title", ""))

        return await run_in_threadpool(export)

    def _listed(self, place: int, number: int) -> Track:
        try:
            return track_with_id(self._database, number)
        except NoSuchTrackError:
            raise NoSuchTrackError(f"track {place} of the list is not in the library") from None

    def _export(self, request: Request, tracks: list[Track], title: str) -> Response:
        format_ = request.query_params.get("format", "")
        level = request.query_params.get("level", "sections")
        matches = with_analyses(self._database, tracks)
        with tempfile.TemporaryDirectory(prefix="songform-") as folder:
            paths = list(
                write_exports(matches, folder, format_, level, False, False, title or "songform")
            )
            if not paths:
                raise SongformError(f"{format_} cannot hold that; songform's terminal says why")
            if len(paths) > 1:
                return as_download(_zipped(paths), f"{format_}.zip", "application/zip")
            return as_download(paths[0].read_bytes(), paths[0].name)


def _check_count(tracks: int) -> None:
    if not tracks:
        raise NoSuchTrackError("there is no track to export")
    if tracks > MOST_EXPORTED:
        raise UsageError(
            f"the page exports up to {MOST_EXPORTED:,} tracks; "
            "narrow the search, or run songform export"
        )


def _ids(body: bytes) -> list[int]:
    try:
        ids = json.loads(body)
    except (ValueError, RecursionError):
        ids = None
    if not isinstance(ids, list) or any(type(number) is not int for number in ids):
        raise UsageError("send a list of track ids")
    return ids


def _zipped(paths: list[Path]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, printable(path.name))
    return buffer.getvalue()
