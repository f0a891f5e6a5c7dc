"""Opening a file with FFmpeg.

The file's content decides its format. It cannot make FFmpeg open any other file or address.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import av
from av.container import InputContainer
from av.stream import Stream

from indexer.audio.containers.extensions import is_unsupported
from indexer.audio.containers.streams import AudioStream, find_streams
from indexer.audio.damage import BREAKS_OFF
from indexer.errors import AudioError
from indexer.track import INACCESSIBLE_OUTCOME

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]
# One of a file's streams, with the container and the audio stream that PyAV opened for it.
OpenStream = tuple[AudioStream, InputContainer, av.AudioStream]

_DEMUXERS_WITH_LENGTH = "ape,asf,au,caf,dsf,flac,iff,mov,mp3,mpc,mpc8,ogg,tak,tta,w64,wv"
# Playlists and other formats that name further inputs are left out on purpose.
_DEMUXERS = _DEMUXERS_WITH_LENGTH + (
    ",aac,ac3,aiff,amr,avi,bonk,dts,dtshd,eac3,flv,ircam,loas,matroska,mlp,mpeg,mpegts,nistsphere"
    ",oma,osq,qoa,rka,rm,shn,sox,truehd,voc,vqf,wav,xwma"
)
_PROTECTED_CODEC_TAGS = ("drms", "aavd", "enca")  # iTunes, Audible, and any other in MP4
_ASF_DRM_KEYS = ("ASF_Protection_Type", "encryption")  # how FFmpeg reports the two kinds
# PyAV 18 raises on tags that are not UTF-8 unless told otherwise; 19 rejects the argument.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


class UnreadableError(AudioError):
    """FFmpeg finds no audio in the file."""


class UnsupportedError(UnreadableError):
    outcome = "unsupported"

    def __init__(self, message: str = "this format cannot be decoded; convert it to FLAC") -> None:
        super().__init__(message)


class EmptyFileError(AudioError):
    outcome = "empty"


class ProtectedError(AudioError):
    outcome = "protected"

    def __init__(self, message: str = "the audio is copy-protected") -> None:
        super().__init__(message)


class InaccessibleError(AudioError):
    """The operating system could not read the file. Its content may well be intact."""

    outcome = INACCESSIBLE_OUTCOME


@contextmanager
def open_bytes(path: AnyPath) -> Iterator[BinaryIO]:
    """Open a regular file for reading. Any failure is raised as an `AudioError`."""
    _check_regular_file(path)
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InaccessibleError(error.strerror) from error


def open_streams(
    path: AnyPath, warnings: list[str], streams: list[AudioStream] | None = None
) -> Iterator[OpenStream]:
    """Open each of the file's streams in turn. Pass `streams` if they have been found already.

    An unreadable stream is skipped, with a line in `warnings`. If all are, the error is raised.
    """
    if streams is None:
        with open_bytes(path) as file:
            streams = find_streams(file)
    failed = 0
    for number, stream in enumerate(streams, 1):
        try:
            with open_audio(path, stream) as opened:
                yield stream, *opened
        except UnreadableError:
            if (failed := failed + 1) == len(streams):
                raise
            warnings.append(f"skipped stream {number} of {len(streams)}, which cannot be read")


@contextmanager
def open_audio(
    path: AnyPath, stream: AudioStream | None = None
) -> Iterator[tuple[InputContainer, av.AudioStream]]:
    """Open the whole file, or one `stream` of it. Gives PyAV's container and main audio stream."""
    _check_regular_file(path)
    try:
        container = _open(path, stream)
    except av.FFmpegError as error:
        _check_readable(path, error)
        if is_unsupported(os.fsencode(path)):
            raise UnsupportedError from error
        raise UnreadableError("not audio in a known format, or damaged at its start") from error
    with container:
        av_stream = container.streams.best("audio")
        if any(map(_is_protected, container.streams)) or _is_protected_wma(container):
            raise ProtectedError
        if not isinstance(av_stream, av.AudioStream) or av_stream.codec_context is None:
            raise UnreadableError("no audio stream that can be decoded")
        yield container, av_stream


def read_packets(
    container: InputContainer, av_stream: av.AudioStream, warnings: list[str]
) -> Iterator[Any]:
    """The stream's packets. If the file breaks off, they end there and `warnings` gets a line."""
    try:
        yield from container.demux(av_stream)
    except av.FFmpegError as error:
        _check_readable(container.name.removeprefix("subfile:").removeprefix("file:"), error)
        warnings.append(f"{BREAKS_OFF} ({error.strerror})")


def stated_duration(container: InputContainer, av_stream: av.AudioStream) -> float | None:
    """The length in seconds that the header states, or None if FFmpeg only guessed it."""
    name = container.format.name.partition(",")[0]
    # An MP3 with a length header also states its encoder's delay, which becomes its start time.
    is_mp3_without_header = name == "mp3" and not av_stream.start_time
    is_guess = name not in _DEMUXERS_WITH_LENGTH.split(",") or is_mp3_without_header
    if is_guess or not av_stream.duration or not av_stream.time_base:
        return None
    return float(av_stream.duration * av_stream.time_base)


def sample_rate_of(path: AnyPath) -> int:
    """The highest sample rate among the file's streams."""
    return max(av_stream.codec_context.sample_rate for _, _, av_stream in open_streams(path, []))


def _open(path: AnyPath, stream: AudioStream | None) -> InputContainer:
    address = "file:" + os.path.abspath(os.fsdecode(path))
    options = {"format_whitelist": _DEMUXERS, "protocol_whitelist": "file"}
    if stream:
        address = "subfile:" + address
        options |= {"protocol_whitelist": "subfile,file", "start": str(stream.start)}
        options |= {"end": str(stream.end), **stream.options}
    if name := stream and stream.format:
        options["format_whitelist"] = name
    arguments: dict[str, Any] = _LENIENT_TAGS | {
        "format": name or None,
        "container_options": options,
    }
    container: InputContainer = av.open(address, **arguments)
    return container


def _is_protected(av_stream: Stream) -> bool:
    codec = av_stream.codec_context
    try:
        return codec is not None and codec.codec_tag in _PROTECTED_CODEC_TAGS
    except UnicodeDecodeError:  # a WAV file's codec tag is a number, not text
        return False


def _is_protected_wma(container: InputContainer) -> bool:
    # Converters copy these keys as tags, so they show protection only in an ASF file.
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


def _check_readable(path: AnyPath, ffmpeg_error: av.FFmpegError) -> None:
    """Raise `InaccessibleError` if the operating system cannot read the file."""
    # FFmpeg reports some damaged files as I/O errors too, so its word is not enough.
    if not isinstance(ffmpeg_error, OSError):
        return
    try:
        with open(path, "rb") as file:
            while file.read(1 << 20):
                pass
    except OSError as error:
        raise InaccessibleError(error.strerror) from error
