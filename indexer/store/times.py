"""A list of times as bytes: the steps between them in milliseconds, compressed."""

import struct
import zlib
from collections.abc import Sequence
from itertools import accumulate
from operator import sub


def encode_times(seconds: Sequence[float]) -> bytes:
    milliseconds = [round(1000 * time) for time in seconds]
    if [whole / 1000 for whole in milliseconds] != list(seconds):
        # Rounded first as the JSON is, so that the two agree. That is slow, and seldom needed.
        milliseconds = [round(1000 * round(time, 3)) for time in seconds]
    steps = list(map(sub, milliseconds, [0, *milliseconds]))
    return zlib.compress(struct.pack(f"<{len(steps)}i", *steps), level=1)


def decode_times(data: bytes) -> tuple[float, ...]:
    steps = (step for (step,) in struct.iter_unpack("<i", zlib.decompress(data)))
    return tuple(milliseconds / 1000 for milliseconds in accumulate(steps))
