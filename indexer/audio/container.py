"""Opening a file as audio, by its content and with no way out to other files or addresses."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import av
from av.audio.stream import AudioStream
from av.container import InputContainer
from av.stream import Stream

from indexer.errors import AudioError
from indexer.track import INACCESSIBLE_OUTCOME

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]

# Playlists and other formats that name further inputs are left out on purpose.
_DEMUXERS = "aac,aiff,ape,asf,au,caf,dsf,flac,matroska,mov,mp3,mpc,mpc8,ogg,tta,w64,wav,wv"
_PROTECTED_CODEC_TAGS = ("drms", "aavd", "enca")  # iTunes, Audible, and any other in MP4
_ASF_DRM_KEYS = ("ASF_Protection_Type", "encryption")  # how FFmpeg reports the two kinds
# PyAV 18 raises on tags that are not UTF-8 unless told otherwise; 19 rejects the argument.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


class EmptyFileError(AudioError):
    outcome = "empty"


class ProtectedError(AudioError):
    outcome = "protected"

    def __init__(self, message: str = "the audio is copy-protected") -> None:
        super().__init__(message)


class InaccessibleError(AudioError):
    """The system would not hand over the bytes, which says nothing of what they hold."""

    outcome = INACCESSIBLE_OUTCOME


@contextmanager
def open_audio(path: AnyPath) -> Iterator[tuple[InputContainer, AudioStream]]:
    """The container and its main audio stream. Cover art is ignored."""
    _check_regular_file(path)
    try:
        container = av.open(
            "file:" + os.path.abspath(os.fsdecode(path)),
            container_options={"format_whitelist": _DEMUXERS, "protocol_whitelist": "file"},
            **_LENIENT_TAGS,
        )
    except av.FFmpegError as error:
        _check_readable(path, error)
        raise AudioError("not audio in a known format, or damaged at its start") from error
    with container:
        stream = container.streams.best("audio")
        if any(map(_is_protected, container.streams)) or _is_protected_wma(container):
            raise ProtectedError
        if not isinstance(stream, AudioStream) or stream.codec_context is None:
            raise AudioError("no audio stream that can be decoded")
        yield container, stream


def read_packets(
    container: InputContainer, stream: AudioStream, warnings: list[str]
) -> Iterator[Any]:
    """The stream's packets, as far as the file can be read."""
    try:
        yield from container.demux(stream)
    except av.FFmpegError as error:
        _check_readable(container.name.removeprefix("file:"), error)
        warnings.append(f"the file breaks off early ({error.strerror})")


def stated_duration(container: InputContainer, stream: AudioStream) -> float | None:
    """The length that the header gives, unless it is a guess from the bit rate."""
    # An MP3 with a length header also states its encoder's delay, as a start time.
    name = container.format.name
    guessed = name == "aac" or (name == "mp3" and not stream.start_time)
    if guessed or not stream.duration or not stream.time_base:
        return None
    return float(stream.duration * stream.time_base)


def sample_rate_of(path: AnyPath) -> int:
    with open_audio(path) as (_, stream):
        return stream.codec_context.sample_rate


def _is_protected(stream: Stream) -> bool:
    try:
        return (
            stream.codec_context is not None
            and stream.codec_context.codec_tag in _PROTECTED_CODEC_TAGS
        )
    except UnicodeDecodeError:  # in WAV, the tag is a number
        return False


def _is_protected_wma(container: InputContainer) -> bool:
    # Converting a file copies these as tags, so they mean nothing in another format.
    return container.format.name == "asf" and any(k in container.metadata for k in _ASF_DRM_KEYS)


def _check_regular_file(path: AnyPath) -> None:
    # Opening a named pipe would block for ever.
    try:
        status = os.stat(path)
    except OSError as error:
        raise InaccessibleError(error.strerror) from error
    if not stat.S_ISREG(status.st_mode):
        raise AudioError("not a regular file")
    if status.st_size == 0:
        raise EmptyFileError("the file is empty")


def _check_readable(path: AnyPath, suspicion: av.FFmpegError) -> None:
    # FFmpeg reports some damaged files as I/O errors too, so ask the system itself.
    if not isinstance(suspicion, OSError):
        return
    try:
        with open(path, "rb") as file:
            while file.read(1 << 20):
                pass
    except OSError as error:
        raise InaccessibleError(error.strerror) from error
