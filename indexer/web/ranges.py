"""Answering a request for a range of bytes, which is how a browser seeks in audio."""

import re
import struct
import wave
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response, StreamingResponse

_WAV_HEADER_BYTES = 44
_LOOP_BYTES = 1_000_000_000  # an hour and a half of CD audio
_CHUNK_BYTES = 1 << 18
_RANGE = re.compile(r"bytes=(?P<first>\d{1,18})-(?P<last>\d{0,18})|bytes=-(?P<tail>\d{1,18})")


def part_of_bytes(data: bytes, wanted: str | None, media_type: str) -> Response:
    """`wanted` is the request's Range header, here and below."""
    part, status, headers = _negotiate(wanted, len(data))
    return Response(data[part.start : part.stop], status, headers, media_type)


def part_of_wav(path: Path, wanted: str | None) -> Response:
    # Starlette would refuse a bad range itself, but not with the JSON of our other errors.
    if wanted and _requested(wanted, path.stat().st_size) is None:
        raise HTTPException(400, "ask for one range, as in Range: bytes=0-999")
    return FileResponse(path, media_type="audio/wav")


def part_of_loop(passage: Path, wanted: str | None) -> Response:
    """A WAV file of a passage, repeated to make one long file that is never written.

    A browser leaves a gap where it loops or seeks. It leaves none within a file, at any speed.
    """
    with passage.open("rb") as file, wave.open(file) as wav:
        period = wav.getnframes() * wav.getnchannels() * wav.getsampwidth()
    size = _WAV_HEADER_BYTES + period * max(1, _LOOP_BYTES // period)
    part, status, headers = _negotiate(wanted, size)
    return StreamingResponse(_repeated(passage, size, period, part), status, headers, "audio/wav")


def _negotiate(wanted: str | None, size: int) -> tuple[range, int, dict[str, str]]:
    """The bytes to send, with the status and the headers that go with them."""
    part = _requested(wanted or "", size)
    if part is None:
        return range(size), 200, {"Accept-Ranges": "bytes", "Content-Length": str(size)}
    headers = {
        "Accept-Ranges": "bytes",
        "Content-Length": str(len(part)),
        "Content-Range": f"bytes {part[0]}-{part[-1]}/{size}",
    }
    return part, 206, headers


def _requested(wanted: str, size: int) -> range | None:
    """None if the header does not ask for exactly one range."""
    match = _RANGE.fullmatch(wanted)
    if not match:
        return None
    if match["tail"]:
        part = range(max(0, size - int(match["tail"])), size)
    else:
        part = range(int(match["first"]), min(int(match["last"] or size) + 1, size))
    if not part:
        raise HTTPException(
            416, "the range is outside the file", {"Content-Range": f"bytes */{size}"}
        )
    return part


def _repeated(passage: Path, size: int, period: int, part: range) -> Iterator[bytes]:
    with passage.open("rb") as file:
        if part.start < _WAV_HEADER_BYTES:
            yield _wav_header(file, size)[part.start : part.stop]
        position = max(part.start, _WAV_HEADER_BYTES)
        while position < part.stop:
            file.seek(_WAV_HEADER_BYTES + (position - _WAV_HEADER_BYTES) % period)
            chunk = file.read(min(_CHUNK_BYTES, part.stop - position))
            if not chunk:
                raise OSError("the loop's temporary file has been cut short")
            position += len(chunk)
            yield chunk


def _wav_header(passage: BinaryIO, size: int) -> bytes:
    """The passage's own header, with the lengths of a file of `size` bytes."""
    header = bytearray(passage.read(_WAV_HEADER_BYTES))
    struct.pack_into("<I", header, 4, size - 8)
    struct.pack_into("<I", header, _WAV_HEADER_BYTES - 4, size - _WAV_HEADER_BYTES)
    return bytes(header)
