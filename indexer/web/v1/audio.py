"""The routes that give a track's sound, its waveform and its cover."""

from pathlib import PurePath
from typing import Annotated

from fastapi import APIRouter, Query
from starlette.requests import Request
from starlette.responses import Response

from indexer import AudioFormat, ClipStyle, Level
from indexer.web import ranges
from indexer.web.responses import Json, attachment
from indexer.web.v1.parameters import (
    Method,
    OptionalSeconds,
    Seconds,
    SectionName,
    TheService,
    TheTrack,
    file_of,
)

USUAL_POINTS = 2000
_MOST_BARS = 100_000
_MEDIA_TYPES = {
    ".mp3": "audio/mpeg",
    ".opus": "audio/ogg",
    ".ogg": "audio/ogg",
    ".m4a": "audio/mp4",
    ".flac": "audio/flac",
    ".wav": "audio/wav",
}
_OTHER_MEDIA_TYPE = "application/octet-stream"
_CLIP = file_of(*_MEDIA_TYPES.values(), _OTHER_MEDIA_TYPE)
_WAV = file_of("audio/wav")
# The page's list asks for fifty covers again at each letter that is typed.
_KEPT_A_MINUTE = {"Cache-Control": "private, max-age=60"}

router = APIRouter(prefix="/tracks/{id}", tags=["Audio"], default_response_class=Response)


@router.get("/thumbnail", responses={200: _CLIP, 206: _CLIP}, summary="Cut a clip")
def thumbnail(
    service: TheService,
    track: TheTrack,
    request: Request,
    style: ClipStyle = "chorus",
    length: OptionalSeconds = None,
    bars: Annotated[int | None, Query(ge=1, le=_MOST_BARS, description="Length in bars.")] = None,
    section: SectionName = None,
    loop: Annotated[bool, Query(description="Cut whole bars, with no fades.")] = False,
    loudness: Annotated[float | None, Query(description="Normalise to this level in LUFS.")] = None,
    format: AudioFormat | None = None,
    level: Level = "sections",
    method: Method = None,
) -> Response:
    """By default, the chorus as MP3. The options are those of `songform thumbnail`."""
    clip = service.clip(
        track,
        style=style,
        length=length,
        bars=bars,
        section=section,
        loop=loop,
        loudness=loudness,
        format=format,
        level=level,
        method=method,
    )
    data, name = clip.data or b"", clip.filename or ""
    media_type = _MEDIA_TYPES.get(PurePath(name).suffix, _OTHER_MEDIA_TYPE)
    response = ranges.part_of_bytes(data, request.headers.get("range"), media_type)
    response.headers.update(attachment(name))
    return response


@router.get("/audio", responses={200: _WAV, 206: _WAV}, summary="Get the whole track as WAV")
def audio(service: TheService, track: TheTrack, request: Request) -> Response:
    """Every time in the analysis is exact in this audio."""
    return ranges.part_of_wav(service.library.audio(track), request.headers.get("range"))


@router.get("/loop", responses={200: _WAV, 206: _WAV}, summary="Stream a passage over and over")
def loop(
    service: TheService, track: TheTrack, request: Request, start: Seconds, end: Seconds
) -> Response:
    """The passage is repeated without a gap to fill about 1 GB, so stream it or ask for a range."""
    passage = service.library.loop(track, start, end)
    return ranges.part_of_loop(passage, request.headers.get("range"))


@router.get("/waveform", response_model=list[float], response_class=Json, summary="Get a waveform")
def waveform(service: TheService, track: TheTrack, points: int = USUAL_POINTS) -> Json:
    """The level of `points` equal parts of the track, up to 200,000. The loudest part is 1."""
    return Json(service.library.waveform(track, points=points))


@router.get(
    "/rough-waveform",
    response_model=list[float] | None,
    response_class=Json,
    summary="Get a waveform without reading the audio",
)
def rough_waveform(service: TheService, track: TheTrack) -> Json:
    """It comes from the stored features, and is null if they hold no levels."""
    return Json(service.library.rough_waveform(track))


@router.get(
    "/cover",
    responses={200: file_of("image/jpeg"), 204: {"description": "The track has no cover."}},
    summary="Get a small cover",
)
def cover(service: TheService, track: TheTrack) -> Response:
    picture = service.library.cover(track)
    return Response(picture, 200 if picture else 204, _KEPT_A_MINUTE, "image/jpeg")
