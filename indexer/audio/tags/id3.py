"""ID3v1, and the text frames of ID3v2.2 to 2.4."""

import codecs
import io
import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from tinytag import TinyTag

from indexer.audio.tags.entries import LONGEST_VALUE, Entries, big, read_at, until_nul

V1_SIZE = 128
HEADER_SIZE = 10
_UNSYNCHRONISED, _EXTENDED, _HAS_FOOTER = 0x80, 0x40, 0x10
_FRAME_NAME = re.compile(rb"[A-Z0-9]{3}[A-Z0-9 \0]?")
_GENRE_NUMBER = re.compile(rb"\(([0-9]{1,3}|RX|CR)\)|([0-9]{1,3})$")
_WORDED_GENRES = {b"RX": "Remix", b"CR": "Cover"}


def v1_entries(block: bytes) -> Entries:
    places = {"TITLE": (3, 33), "ARTIST": (33, 63), "ALBUM": (63, 93), "DATE": (93, 97)}
    yield from ((name, until_nul(block[start:end])) for name, (start, end) in places.items())
    if block[125] == 0 and block[126]:
        yield "TRACKNUMBER", str(block[126])
    yield "GENRE", genre_name(block[127])


def genre_name(number: int) -> str:
    """tinytag has the list of numbered genres, and tells one only by reading it from a tag."""
    tag = b"ID3\3\0\0\0\0\0\x20TCON\0\0\0\4\0\0\0%03d" % number
    name = TinyTag.get(file_obj=io.BytesIO(tag.ljust(42, b"\0")), duration=False).genre or ""
    return "" if name.isdecimal() else name


def v2_size(header: bytes) -> int:
    """Of the whole tag, from its header or its footer."""
    return HEADER_SIZE * (2 if header[5] & _HAS_FOOTER else 1) + _seven_bits_each(header[6:10])


def v2_entries(file: BinaryIO, start: int) -> Entries:
    header = read_at(file, start, HEADER_SIZE)
    if not header.startswith(b"ID3"):
        return
    version, flags = header[3], header[5]
    body = read_at(file, start + HEADER_SIZE, _seven_bits_each(header[6:]))
    if flags & _UNSYNCHRONISED and version < 4:
        body = _resynchronised(body)
    if flags & _EXTENDED and not _FRAME_NAME.fullmatch(body[:4]):
        body = body[big(body[:4]) + 4 if version < 4 else _seven_bits_each(body[:4]) :]
    names = set()
    for name, frame_flags, data in _frames(body, version):
        names.add(name)
        if name.startswith(("T", "MV", "UFI")) and len(data) <= LONGEST_VALUE:
            yield from _frame_entries(name, _unpacked(data, version, frame_flags, flags))
    if names & {"GRP1", "MVNM", "MVIN"}:  # iTunes has then put the work where the grouping was
        works = (frame for frame in _frames(body, version) if frame[0] == "TIT1")
        for _, frame_flags, data in works:
            yield from _frame_entries("©wrk", _unpacked(data, version, frame_flags, flags))


def _frames(body: bytes, version: int) -> Iterator[tuple[str, int, bytes]]:
    width, header_size = (3, 6) if version == 2 else (4, 10)
    at = 0
    while _FRAME_NAME.fullmatch(name := body[at : at + width]):
        start, size = at + header_size, body[at + width : at + 2 * width]
        end = start + big(size)
        if version == 4:  # whose sizes iTunes once wrote as those of version 3
            proper = start + _seven_bits_each(size)
            is_proper = max(size, default=0) < 0x80 and _is_frame_boundary(body, proper)
            end = proper if is_proper or not _is_frame_boundary(body, end) else end
        if end > len(body):
            return
        yield name.decode().strip("\0 "), big(body[at + 2 * width : start]), body[start:end]
        at = end


def _is_frame_boundary(body: bytes, at: int) -> bool:
    is_padding = not any(body[at : at + 10])
    return at <= len(body) and (is_padding or bool(_FRAME_NAME.fullmatch(body[at : at + 4])))


def _unpacked(data: bytes, version: int, flags: int, tag_flags: int) -> bytes:
    """A frame's content, which is empty if it is encrypted."""
    if version == 4:
        is_compressed, is_encrypted = flags & 0x08, flags & 0x04
        data = _resynchronised(data) if flags & 0x02 or tag_flags & _UNSYNCHRONISED else data
        prefix = bool(flags & 0x40) + 4 * bool(flags & 0x01)  # a group, and a length
    else:
        is_compressed, is_encrypted = flags & 0x80, flags & 0x40
        prefix = bool(flags & 0x20) + 4 * bool(is_compressed)
    if is_encrypted:
        return b""
    data = data[prefix:]
    return zlib.decompressobj().decompress(data, LONGEST_VALUE) if is_compressed else data


def _frame_entries(name: str, data: bytes) -> Entries:
    if name in ("UFID", "UFI"):
        owner, _, identifier = data.partition(b"\0")
        yield f"UFID:{owner.decode('latin-1')}", identifier
        return
    values = _texts(data)
    if name in ("TXXX", "TXX"):
        description, *values = values
        name = description if isinstance(description, str) else description.decode("latin-1")
    if name in ("TCON", "TCO"):
        values = [genre for value in values for genre in _genres(value)]
    yield from ((name, value) for value in values)


def _texts(data: bytes) -> list[str | bytes]:
    encoding, text = data[:1], data[1:]
    if encoding not in (b"\1", b"\2"):
        return [*text.split(b"\0")]
    is_big_endian = text.startswith(codecs.BOM_UTF16_BE) or (
        encoding == b"\2" and not text.startswith(codecs.BOM_UTF16_LE)
    )
    text += b"\0" * (len(text) % 2 if text[-1:] != b"\0" else 0)
    decoded = text.decode("utf-16-be" if is_big_endian else "utf-16-le", "ignore")
    return [*decoded.replace("\ufeff", "").split("\0")]


def _genres(value: str | bytes) -> Iterator[str | bytes]:
    """From "17", "(17)(18)" or "(17)Rock"."""
    rest = value.encode() if isinstance(value, str) else value
    while match := _GENRE_NUMBER.match(rest):
        code, rest = match[1] or match[2], rest[match.end() :]
        yield _WORDED_GENRES.get(code) or genre_name(int(code))
    yield rest[1:] if rest.startswith(b"((") else rest


def _seven_bits_each(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))


def _resynchronised(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")
