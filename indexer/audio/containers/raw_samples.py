"""Parsing the format chunk of uncompressed audio, so that FFmpeg can read the samples alone.

That is the way around a header with a wrong length. Each parser returns None for compressed audio,
and for a chunk that is damaged.
"""

import struct
from typing import NamedTuple

_AIFC_SAMPLES = {b"": "s{}be", b"NONE": "s{}be", b"twos": "s{}be", b"sowt": "s{}le"}
_AIFC_SAMPLES |= {b"fl32": "f32be", b"FL32": "f32be", b"fl64": "f64be"}
_WAVE_SAMPLES = {1: "s{}le", 3: "f{}le"}
_WAVE_EXTENSIBLE = 0xFFFE
_CAF_FLOAT_FLAG, _CAF_LITTLE_ENDIAN_FLAG = 1, 2


class RawFormat(NamedTuple):
    """`demuxer` is FFmpeg's name for the sample format, such as "s16le"."""

    demuxer: str
    rate: int
    channels: int


def of_aiff(common: bytes) -> RawFormat | None:
    if len(common) < 18 or not (name := _AIFC_SAMPLES.get(common[18:22])):
        return None
    channels, _, bits, exponent, mantissa = struct.unpack_from(">HIHHQ", common)
    rate = mantissa >> max(0, 16383 + 63 - exponent)  # an 80-bit float
    return _raw_format(name, bits, rate, channels)


def of_wave(fmt: bytes) -> RawFormat | None:
    if len(fmt) < 16:
        return None
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", fmt)
    tag = int.from_bytes(fmt[24:26], "little") if tag == _WAVE_EXTENSIBLE else tag
    name = "u8" if (tag, bits) == (1, 8) else _WAVE_SAMPLES.get(tag)
    return _raw_format(name, bits, rate, channels) if name else None


def of_caf(description: bytes) -> RawFormat | None:
    if len(description) < 32 or description[8:12] != b"lpcm":
        return None
    rate, _, flags, _, _, channels, bits = struct.unpack_from(">d4sIIIII", description)
    kind = "f" if flags & _CAF_FLOAT_FLAG else "s"
    order = "le" if flags & _CAF_LITTLE_ENDIAN_FLAG else "be"
    return _raw_format(kind + "{}" + order, bits, rate, channels)


def _raw_format(name: str, bits: int, rate: float, channels: int) -> RawFormat | None:
    if not (0 < bits <= (64 if name[0] == "f" else 32) and 0 < rate < 1 << 31):
        return None
    name = name.format(-(-bits // 8) * 8).replace("8be", "8").replace("8le", "8")
    return RawFormat(name, round(rate), channels)
