"""What the parsers share."""

import os
from collections.abc import Iterator
from typing import BinaryIO

# A name and a value. Text that may be UTF-8 or in any code page is left as bytes.
Entry = tuple[str, str | bytes]
Entries = Iterator[Entry]

LONGEST_VALUE = 1 << 16  # anything longer is a picture, or the like
LARGEST_BLOCK = 1 << 26


def read_at(file: BinaryIO, start: int, size: int) -> bytes:
    """Fewer bytes, or none, where a damaged size leads outside the file."""
    if size < 0 or not 0 <= start < size_of(file):
        return b""
    file.seek(start)
    return file.read(min(size, LARGEST_BLOCK))


def size_of(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size


def little(data: bytes) -> int:
    return int.from_bytes(data, "little")


def big(data: bytes) -> int:
    return int.from_bytes(data, "big")


def until_nul(data: bytes) -> bytes:
    """A field of fixed width may hold the rest of an older value after its end."""
    return data.partition(b"\0")[0]
