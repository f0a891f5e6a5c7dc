"""Whole tags of each kind that taggers put at either end of a file."""

import random
import struct

_PICTURE = random.Random(0).randbytes(20_000)  # holds much that looks like the start of a frame


def id3v1(title=b"Tin Lantern"):
    return b"TAG" + title.ljust(124, b"\0") + b"\xff"


def id3v2(footer=False):
    frame = b"APIC" + _synchsafe(len(_PICTURE)) + bytes(2) + _PICTURE
    header = b"\4\0" + bytes([0x10 * footer]) + _synchsafe(len(frame))
    return b"ID3" + header + frame + (b"3DI" + header) * footer


def ape(header=True):
    item = struct.pack("<II", 4, 0) + b"Title\0Wren"

    def edge(flags):
        return b"APETAGEX" + struct.pack("<4I8x", 2000, len(item) + 32, 1, flags)

    return edge(0xA000_0000) * header + item + edge(0x8000_0000 * header)


LYRICS3V1 = b"LYRICSBEGINhelloLYRICSEND"
LYRICS3V2 = b"LYRICSBEGININD0000210LYR00005hello000034LYRICS200"


def _synchsafe(number):
    return bytes(number >> shift & 127 for shift in (21, 14, 7, 0))
