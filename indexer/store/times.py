"""A list of times as bytes: the steps between them in milliseconds, compressed."""

import struct
import zlib
from collections.abc import Iterable
from itertools import accumulate, pairwise


def encode_times(seconds: Iterable[float]) -> bytes:
    # Rounded first as the JSON is, so that the two agree.
    milliseconds = [round(1000 * round(time, 3)) for time in seconds]
    steps = [later - earlier for earlier, later in pairwise([0, *milliseconds])]
    return zlib.compress(struct.pack(f"<{len(steps)}i", *steps))


def decode_times(data: bytes) -> tuple[float, ...]:
    steps = (step for (step,) in struct.iter_unpack("<i", zlib.decompress(data)))
    return tuple(milliseconds / 1000 for milliseconds in accumulate(steps))
