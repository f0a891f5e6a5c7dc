"""Reading what a client sends as the body of a request."""

import io
import tempfile
import wave
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from fastapi import Depends
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from indexer import SongformError, UsageError

_USUAL_LIMIT_MB = 1
# By the last part of the route's path.
_LIMITS_MB = {
    "theme": 12,  # two minutes of mono at 48 kHz
    "hum": 12,
    "labels": 20,
    "restore": 50,
}


class LimitBodies:
    """Refuses a body that is too large. Starlette's own limit would answer in plain text."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        megabytes = _LIMITS_MB.get(scope.get("path", "").rpartition("/")[2], _USUAL_LIMIT_MB)
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > megabytes * 1_000_000:
                raise HTTPException(400, f"the body is too large: the limit is {megabytes} MB")
            return message

        await self._app(scope, receive_within_limit, send)


async def _body(request: Request) -> bytes:
    return await request.body()


# The body as it was sent, whatever its Content-Type says.
Upload = Annotated[bytes, Depends(_body)]


@contextmanager
def as_file(data: bytes, description: str) -> Iterator[Path]:
    """A temporary file of the data. Errors call it by `description`, as its path means nothing."""
    with tempfile.TemporaryDirectory(prefix="songform-") as folder:
        path = Path(folder, "upload")
        path.write_bytes(data)
        try:
            yield path
        except SongformError as error:
            error.args = (str(error).replace(str(path), description),)
            raise


def plain_wav(recording: bytes) -> bytes:
    """The samples under a new header, so that the decoder meets nothing else from the network."""
    try:
        with wave.open(io.BytesIO(recording)) as source:
            shape, frames = source.getparams(), source.readframes(source.getnframes())
    except (wave.Error, EOFError, RuntimeError):
        shape = None
    if not (shape and shape.nchannels <= 2 and shape.sampwidth == 2):
        raise UsageError("send the recording as 16-bit WAV")
    if not (frames and 8000 <= shape.framerate <= 192_000):
        raise UsageError("the recording is empty, or its sample rate is not from 8 to 192 kHz")
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as copy:
        copy.setparams(shape._replace(nframes=0))
        copy.writeframes(frames)
    return buffer.getvalue()
