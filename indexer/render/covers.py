"""Covers, made small enough for a list of them."""

import io
import threading
from contextlib import suppress
from fractions import Fraction
from hashlib import sha256

import av

from indexer.audio.tags.cover import Cover, read_cover

_SIDE_PIXELS = 256
_MOST_PIXELS = 50_000_000
_MOST_KEPT = 500
_kept: dict[bytes, bytes | None] = {}  # by content, as the tracks of an album share one
_scaling = threading.Lock()


def small_cover(path: str) -> bytes | None:
    """As JPEG, or None if the audio file has no cover that can be shown."""
    cover = read_cover(path)
    if cover is None or cover.width * cover.height > _MOST_PIXELS:
        return None
    key = sha256(cover.data).digest()
    with _scaling:
        _kept[key] = _kept.pop(key) if key in _kept else _scaled(cover)
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
        return _kept[key]


def _scaled(cover: Cover) -> bytes | None:
    scale = min(1.0, _SIDE_PIXELS / max(cover.width, cover.height))
    encoder = av.CodecContext.create("mjpeg", "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.width, encoder.height = (max(1, round(n * scale)) for n in (cover.width, cover.height))
    encoder.pix_fmt, encoder.time_base, encoder.options = "yuvj444p", Fraction(1), {"qmax": "4"}
    demuxer = "png_pipe" if cover.codec == "png" else "jpeg_pipe"
    with suppress(av.FFmpegError), av.open(io.BytesIO(cover.data), "r", demuxer) as picture:
        for frame in picture.decode(video=0):
            small = frame.reformat(encoder.width, encoder.height, "yuvj444p", interpolation="AREA")
            return b"".join(map(bytes, [*encoder.encode(small), *encoder.encode(None)]))
    return None
