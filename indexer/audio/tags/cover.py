"""Finding the cover picture of an audio file."""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import av
from av.stream import Disposition

from indexer.audio.containers.opening import open_audio
from indexer.errors import AudioError

_KINDS = {b"\xff\xd8\xff": ("image/jpeg", "mjpeg"), b"\x89PNG": ("image/png", "png")}
_FILE_NAMES = [
    f"{stem}.{kind}" for stem in ("cover", "folder", "front") for kind in ("jpg", "jpeg", "png")
]
_MAX_BYTES = 10_000_000  # a FLAC block holds at most 16 MB, and a clip should stay small


class Cover(NamedTuple):
    data: bytes
    media_type: str
    codec: str
    width: int
    height: int


def read_cover(path: str) -> Cover | None:
    """The file's front cover, else any picture in it, else a file such as cover.jpg beside it."""
    with suppress(AudioError, av.FFmpegError):
        for data in _embedded(path):
            if cover := _as_cover(data):
                return cover
    with suppress(OSError):
        files = {name.lower(): name for name in os.listdir(Path(path).parent)}
        for file in (Path(path).with_name(files[name]) for name in _FILE_NAMES if name in files):
            is_small = file.is_file() and file.stat().st_size <= _MAX_BYTES
            if is_small and (cover := _as_cover(file.read_bytes())):
                return cover
    return None


def _embedded(path: str) -> list[bytes]:
    with open_audio(path) as (container, _):
        streams = [s for s in container.streams.video if s.disposition & Disposition.attached_pic]
        # FFmpeg hands over the pictures before any audio.
        packets = [
            p for _, p in zip(streams, container.demux(), strict=False) if p.stream in streams
        ]
        packets.sort(key=lambda packet: "front" not in packet.stream.metadata.get("comment", ""))
        return [bytes(packet) for packet in packets]


def _as_cover(data: bytes) -> Cover | None:
    """Returns None unless `data` is a readable JPEG or PNG picture within the size limit."""
    for start, (media_type, codec) in _KINDS.items():
        if data.startswith(start) and len(data) <= _MAX_BYTES:
            demuxer = "png_pipe" if codec == "png" else "jpeg_pipe"
            with suppress(av.FFmpegError), av.open(io.BytesIO(data), "r", demuxer) as picture:
                context = picture.streams.video[0].codec_context
                size = context.width, context.height
                return Cover(data, media_type, codec, *size) if all(size) else None
    return None
