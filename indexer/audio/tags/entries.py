"""The types, limits and small helpers that the tag parsers share."""

from collections.abc import Iterator

# A tag's name and one value. Text whose encoding is in doubt is left as bytes.
Entry = tuple[str, str | bytes]
Entries = Iterator[Entry]

MAX_VALUE_BYTES = 1 << 16  # anything longer is a picture or other binary data
MAX_BLOCK_BYTES = 1 << 26  # bounds the memory that a damaged size can claim


def little(data: bytes) -> int:
    return int.from_bytes(data, "little")


def big(data: bytes) -> int:
    return int.from_bytes(data, "big")


def until_nul(data: bytes) -> bytes:
    """The text before the first NUL. A field of fixed width may hold older text after it."""
    return data.partition(b"\0")[0]
