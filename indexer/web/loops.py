"""A passage over and over, as one long WAV file that is never written.

A browser leaves a gap where it loops or seeks. It leaves none within a file, at any speed.
"""

import re
import struct
import wave
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from starlette.responses import Response, StreamingResponse

_HEADER_BYTES = 44
_ABOUT_BYTES = 1_000_000_000  # an hour and a half of CD audio
_CHUNK_BYTES = 1 << 18
_RANGE = re.compile(r"bytes=(\d{1,12})-(\d{0,12})")


def repeated(passage: Path, wanted: str | None) -> Response:
    """`passage` is a WAV file with a plain header, and `wanted` a request's Range."""
    with passage.open("rb") as file, wave.open(file) as wav:
        period = wav.getnframes() * wav.getnchannels() * wav.getsampwidth()
    size = _HEADER_BYTES + period * max(1, _ABOUT_BYTES // period)
    first, end, headers = 0, size, {"Accept-Ranges": "bytes"}
    if part := _RANGE.fullmatch(wanted or ""):
        first, end = int(part[1]), min(int(part[2] or size) + 1, size)
        if first >= end:
            return Response(status_code=416, headers={"Content-Range": f"bytes */{size}"})
        headers["Content-Range"] = f"bytes {first}-{end - 1}/{size}"
    headers["Content-Length"] = str(end - first)
    chunks = _chunks(passage, size, period, first, end)
    return StreamingResponse(chunks, 206 if part else 200, headers, "audio/wav")


def _chunks(passage: Path, size: int, period: int, first: int, end: int) -> Iterator[bytes]:
    with passage.open("rb") as file:
        if first < _HEADER_BYTES:
            yield _header(file, size)[first:end]
        position = max(first, _HEADER_BYTES)
        while position < end:
            file.seek(_HEADER_BYTES + (position - _HEADER_BYTES) % period)
            chunk = file.read(min(_CHUNK_BYTES, end - position))
            if not chunk:
                raise OSError("the loop's temporary file has been cut short")
            position += len(chunk)
            yield chunk


def _header(passage: BinaryIO, size: int) -> bytes:
    header = bytearray(passage.read(_HEADER_BYTES))
    struct.pack_into("<I", header, 4, size - 8)
    struct.pack_into("<I", header, _HEADER_BYTES - 4, size - _HEADER_BYTES)
    return bytes(header)
