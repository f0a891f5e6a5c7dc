"""A part of an open file, which is read on demand."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

_SEARCH_BLOCK_BYTES = 1 << 20
_MAX_MATCH_BYTES = 32


@dataclass(frozen=True)
class ByteRange:
    """The bytes of an open file from `start` up to `end`. Positions count from the file's start."""

    file: BinaryIO
    start: int
    end: int

    @classmethod
    def of(cls, file: BinaryIO) -> "ByteRange":
        """The whole file."""
        return cls(file, 0, file.seek(0, os.SEEK_END))

    def __len__(self) -> int:
        return self.end - self.start

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` bytes. A position outside the range gives none."""
        if not self.start <= position < self.end:
            return b""
        self.file.seek(position)
        return self.file.read(min(count, self.end - position))

    def head(self, count: int) -> bytes:
        return self.read(self.start, count)

    def tail(self, count: int) -> bytes:
        return self.read(max(self.start, self.end - count), count)

    def find_all(self, pattern: re.Pattern[bytes]) -> Iterator[int]:
        """The position of each match, found in bounded memory. A match may be 32 bytes long."""
        for start in range(self.start, self.end, _SEARCH_BLOCK_BYTES):
            matches = pattern.finditer(self.read(start, _SEARCH_BLOCK_BYTES + _MAX_MATCH_BYTES))
            yield from (start + m.start() for m in matches if m.start() < _SEARCH_BLOCK_BYTES)

    def starting_at(self, start: int) -> "ByteRange":
        return ByteRange(self.file, start, self.end)

    def ending_at(self, end: int) -> "ByteRange":
        return ByteRange(self.file, self.start, end)

    def part(self, start: int, end: int) -> "ByteRange":
        """The bytes from `start` to `end`, cut short where a damaged size leads past this range."""
        start = min(start, self.end)
        return ByteRange(self.file, start, max(start, min(end, self.end)))
