"""Content hashes that libraries have stored, and that must therefore never change.

The files are built byte by byte, so that they do not depend on the version of any encoder.
"""

import struct

import pytest

from indexer.audio.content_hash import identify, legacy_digests
from tests.support.tag_blocks import LYRICS3V1, LYRICS3V2, ape, id3v1, id3v2

SAMPLES = bytes(range(256)) * 200  # 16-bit mono


def crc(data, polynomial, bits):
    value = 0
    for byte in data:
        value ^= byte << bits - 8
        for _ in range(8):
            value = (value << 1 ^ (polynomial if value >> bits - 1 else 0)) % (1 << bits)
    return value


def chunk(name, data, order="little", size=None):
    return name + (len(data) if size is None else size).to_bytes(4, order) + data


def wav(size=None):
    fmt = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 8000, 16000, 2, 16))
    return chunk(b"RIFF", b"WAVE" + fmt + chunk(b"data", SAMPLES, size=size))


def aiff(size=None):
    common = struct.pack(">HIHHQ", 1, len(SAMPLES) // 2, 16, 16383 + 12, 8000 << 51)
    sound = chunk(b"SSND", bytes(8) + SAMPLES, "big", size)
    return chunk(b"FORM", b"AIFF" + chunk(b"COMM", common, "big") + sound, "big")


def flac():
    """Twenty frames, each of 4,096 equal samples."""
    info = struct.pack(">HH6xQ16x", 4096, 4096, 8000 << 44 | 15 << 36 | 20 * 4096)
    data = b"fLaC\x80\0\0\x22" + info
    for number in range(20):
        header = b"\xff\xf8\xc4\x08" + bytes([number])
        frame = header + bytes([crc(header, 0x07, 8), 0, number, 0])
        data += frame + crc(frame, 0x8005, 16).to_bytes(2)
    return data


def opus(serial):
    def page(number, flags, position, packets):
        header = b"OggS\0" + struct.pack("<BQII", flags, position, serial, number)
        body = bytes([len(packets), *map(len, packets)]) + b"".join(packets)
        return header + struct.pack("<I", crc(header + bytes(4) + body, 0x04C11DB7, 32)) + body

    head = b"OpusHead" + struct.pack("<BBHIHB", 1, 1, 0, 48000, 0, 0)
    audio = page(2, 4, 50 * 960, [b"\xf8\xff\xfe"] * 50)
    return page(0, 2, 0, [head]) + page(1, 0, 0, [b"OpusTags" + bytes(8)]) + audio


def mp4():
    def box(name, *parts):
        return (8 + sum(map(len, parts))).to_bytes(4) + name + b"".join(parts)

    def table(name, *numbers):
        return box(name, bytes(4), *(number.to_bytes(4) for number in numbers))

    count, start = len(SAMPLES) // 2, box(b"ftyp", b"qt  ", bytes(4))
    description = box(b"sowt", struct.pack(">6xH8xHH4xI", 1, 1, 16, 8000 << 16))
    tables = box(
        b"stbl",
        box(b"stsd", (1).to_bytes(8), description),
        table(b"stts", 1, count, 1),
        table(b"stsc", 1, 1, count, 1),
        table(b"stsz", 2, count),
        table(b"stco", 1, len(start) + 8),
    )
    handler = box(b"hdlr", bytes(8), b"soun", bytes(12))
    media = box(b"mdia", table(b"mdhd", 0, 0, 8000, count, 0), handler, box(b"minf", tables))
    return start + box(b"mdat", SAMPLES) + box(b"moov", box(b"trak", media))


MP3 = (b"\xff\xfb\x90\x00" + bytes(413)) * 40
TRAILING = LYRICS3V1 + ape() + LYRICS3V2 + id3v1()
FILES = {
    "MP3": MP3,
    "MP3 with stacked tags": bytes(417) + id3v2() + bytes(9) + ape() + MP3 + TRAILING,
    "MP3 joined": id3v2() + MP3 + id3v1() + id3v2(footer=True) + MP3,
    "WAV": wav(),
    "WAV with too small a size": wav(size=100) + chunk(b"id3 ", id3v2()) + id3v1(),
    "WAV joined": wav() + wav(),
    "AIFF with no size": aiff(size=0) + chunk(b"ANNO", b"odd", "big") + b"\0",
    "FLAC with tags": id3v2() + flac() + ape() + id3v1(),
    "FLAC joined": flac() + flac(),
    "Opus": opus(1),
    "Opus chained": opus(1) + opus(2),
    "MP4 with tags": id3v2() + mp4() + id3v1(),
    "MP4 joined": mp4() + mp4(),
}
# The start of each file's digest, and of those that version 1 of the hash may have stored.
DIGESTS = {
    "MP3": ("3724c3f0c6", "3724c3f0c6"),
    "MP3 with stacked tags": ("3724c3f0c6",),
    "MP3 joined": ("cafe2abf9e",),
    "WAV": ("05e0aa0900",),
    "WAV with too small a size": ("05e0aa0900", "fab007e53b", "fab007e53b", "fab007e53b"),
    "WAV joined": ("ef75c0de19", "05e0aa0900"),
    "AIFF with no size": ("05e0aa0900",),
    "FLAC with tags": ("56b248fee6", "67f43ce456", "8b4ba2ad28", "56b248fee6"),
    "FLAC joined": ("1c2644fdf4",),
    "Opus": ("20ebdc906b",),
    "Opus chained": ("d1ed851730",),
    "MP4 with tags": ("05e0aa0900",),
    "MP4 joined": ("ef75c0de19",),
}


@pytest.mark.parametrize("name", FILES)
def test_the_hash_is_unchanged(tmp_path, name):
    (path := tmp_path / "a").write_bytes(FILES[name])
    assert identify(path).digest[:10] == DIGESTS[name][0]


@pytest.mark.parametrize("name", [name for name in FILES if len(DIGESTS[name]) > 1])
def test_the_legacy_digests_are_unchanged(tmp_path, name):
    (path := tmp_path / "a").write_bytes(FILES[name])
    assert tuple(digest[:10] for digest in legacy_digests(path)) == DIGESTS[name][1:]
