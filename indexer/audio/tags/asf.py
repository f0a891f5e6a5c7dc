"""The tags of a WMA file, which are attributes in the header of its ASF container."""

import io
from collections.abc import Callable
from uuid import UUID

from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.tags.entries import MAX_BLOCK_BYTES, MAX_VALUE_BYTES, Entries, little

MARK = UUID("75B22630-668E-11CF-A6D9-00AA0062CE6C").bytes_le
_TEXT, _INTEGERS = 0, (3, 4, 5)


def entries(data: ByteRange) -> Entries:
    size = little(data.read(data.start + 16, 8))
    yield from _objects(data.head(min(size, MAX_BLOCK_BYTES))[30:])


def _objects(data: bytes, is_extension: bool = False) -> Entries:
    at, extension = 0, b""
    while (size := little(data[at + 16 : at + 24])) >= 24:
        kind, body = str(UUID(bytes_le=data[at : at + 16])), data[at + 24 : at + size]
        if kind in _PARSERS:
            yield from _PARSERS[kind](io.BytesIO(body).read)
        elif kind == _HEADER_EXTENSION and not is_extension:
            extension = body[22:]
        at += size
    if extension:  # read last, because it holds each attribute's later values
        yield from _objects(extension, is_extension=True)


def _description(read: Callable[[int], bytes]) -> Entries:
    title_size, author_size, *_ = (little(read(2)) for _ in range(5))
    yield "Title", _text(read(title_size))
    yield "Author", _text(read(author_size))


def _extended_description(read: Callable[[int], bytes]) -> Entries:
    for _ in range(little(read(2))):
        name, kind = _text(read(little(read(2)))), little(read(2))
        yield name, _value(kind, read(little(read(2))))


def _metadata(read: Callable[[int], bytes]) -> Entries:
    """Parse a metadata object, which holds an attribute's second and later values."""
    for _ in range(little(read(2))):
        _, name_size, kind, size = (little(read(width)) for width in (4, 2, 2, 4))
        yield _text(read(name_size)), _value(kind, read(size))


def _value(kind: int, data: bytes) -> str:
    if kind in _INTEGERS:
        return str(little(data[:8]))
    return _text(data) if kind == _TEXT and len(data) <= MAX_VALUE_BYTES else ""


def _text(data: bytes) -> str:
    return data.decode("utf-16-le", "ignore").rstrip("\0")


_HEADER_EXTENSION = "5fbf03b5-a92e-11cf-8ee3-00c00c205365"
_PARSERS = {
    "75b22633-668e-11cf-a6d9-00aa0062ce6c": _description,
    "d2d0a440-e307-11d2-97f0-00a0c95ea850": _extended_description,
    "c5f8cbea-5baf-4877-8467-aa8c44fa4cca": _metadata,
    "44231c94-9498-49d1-a141-1d134e457054": _metadata,  # the metadata library
}
