"""Opening a file as audio, by its content and with no way out to other files or addresses."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import av
from av.audio.stream import AudioStream
from av.container import InputContainer
from av.stream import Stream

from indexer.audio.containers.extensions import is_unsupported
from indexer.audio.containers.streams import Link, find_links
from indexer.audio.damage import BREAKS_OFF
from indexer.errors import AudioError
from indexer.track import INACCESSIBLE_OUTCOME

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]
OpenLink = tuple[Link, InputContainer, AudioStream]

# Playlists and other formats that name further inputs are left out on purpose.
_STATING_LENGTH = "ape,asf,au,caf,dsf,flac,iff,mov,mp3,mpc,mpc8,ogg,tak,tta,w64,wv"
_DEMUXERS = _STATING_LENGTH + (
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
    """FFmpeg finds no audio in it."""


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
    """The system would not hand over the bytes, which says nothing of what they hold."""

    outcome = INACCESSIBLE_OUTCOME


@contextmanager
def open_bytes(path: AnyPath) -> Iterator[BinaryIO]:
    _check_regular_file(path)
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InaccessibleError(error.strerror) from error


def open_links(
    path: AnyPath, warnings: list[str], links: list[Link] | None = None
) -> Iterator[OpenLink]:
    """Each link in turn, without the tags around it. One of several may fail alone."""
    if links is None:
        with open_bytes(path) as file:
            links = find_links(file)
    failed = 0
    for number, link in enumerate(links, 1):
        try:
            with open_audio(path, link) as opened:
                yield link, *opened
        except UnreadableError:
            if (failed := failed + 1) == len(links):
                raise
            warnings.append(f"skipped stream {number} of {len(links)}, which cannot be read")


@contextmanager
def open_audio(
    path: AnyPath, link: Link | None = None
) -> Iterator[tuple[InputContainer, AudioStream]]:
    """The container and main audio stream of a file, or of one link. Cover art is ignored."""
    _check_regular_file(path)
    try:
        container = _open(path, link)
    except av.FFmpegError as error:
        _check_readable(path, error)
        if is_unsupported(os.fsencode(path)):
            raise UnsupportedError from error
        raise UnreadableError("not audio in a known format, or damaged at its start") from error
    with container:
        stream = container.streams.best("audio")
        if any(map(_is_protected, container.streams)) or _is_protected_wma(container):
            raise ProtectedError
        if not isinstance(stream, AudioStream) or stream.codec_context is None:
            raise UnreadableError("no audio stream that can be decoded")
        yield container, stream


def read_packets(
    container: InputContainer, stream: AudioStream, warnings: list[str]
) -> Iterator[Any]:
    """The stream's packets, as far as the file can be read."""
    try:
        yield from container.demux(stream)
    except av.FFmpegError as error:
        _check_readable(container.name.removeprefix("subfile:").removeprefix("file:"), error)
        warnings.append(f"{BREAKS_OFF} ({error.strerror})")


def stated_duration(container: InputContainer, stream: AudioStream) -> float | None:
    """The length that the header gives, unless it is a guess from the bit rate."""
    # An MP3 with a length header also states its encoder's delay, as a start time.
    name = container.format.name.partition(",")[0]
    guessed = name not in _STATING_LENGTH.split(",") or (name == "mp3" and not stream.start_time)
    if guessed or not stream.duration or not stream.time_base:
        return None
    return float(stream.duration * stream.time_base)


def sample_rate_of(path: AnyPath) -> int:
    return max(stream.codec_context.sample_rate for _, _, stream in open_links(path, []))


def _open(path: AnyPath, link: Link | None) -> InputContainer:
    address = "file:" + os.path.abspath(os.fsdecode(path))
    options = {"format_whitelist": _DEMUXERS, "protocol_whitelist": "file"}
    if link:
        address = "subfile:" + address
        options |= {"protocol_whitelist": "subfile,file", "start": str(link.start)}
        options |= {"end": str(link.end), **link.options}
    if name := link and link.format:
        options["format_whitelist"] = name
    arguments: dict[str, Any] = _LENIENT_TAGS | {
        "format": name or None,
        "container_options": options,
    }
    container: InputContainer = av.open(address, **arguments)
    return container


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
