"""ID3v1, and the text frames of ID3v2.2 to 2.4."""

import codecs
import io
import re
import zlib
from collections.abc import Iterator

from tinytag import TinyTag

from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.tag_blocks import ID3V1_BYTES, ID3V2_HEADER_BYTES, synchsafe
from indexer.audio.tags.entries import MAX_BLOCK_BYTES, MAX_VALUE_BYTES, Entries, big, until_nul

_UNSYNCHRONISED, _EXTENDED_HEADER = 0x80, 0x40  # flags of the whole tag
_FRAME_NAME = re.compile(rb"[A-Z0-9]{3}[A-Z0-9 \0]?")
_GENRE_NUMBER = re.compile(rb"\(([0-9]{1,3}|RX|CR)\)|([0-9]{1,3})$")
_WORDED_GENRES = {b"RX": "Remix", b"CR": "Cover"}


def v1_entries(tag: ByteRange) -> Entries:
    block = tag.tail(ID3V1_BYTES)  # without any extension, which comes first
    places = {"TITLE": (3, 33), "ARTIST": (33, 63), "ALBUM": (63, 93), "DATE": (93, 97)}
    yield from ((name, until_nul(block[start:end])) for name, (start, end) in places.items())
    if block[125] == 0 and block[126]:
        yield "TRACKNUMBER", str(block[126])
    yield "GENRE", genre_name(block[127])


def genre_name(number: int) -> str:
    """The name of a numbered ID3v1 genre, or "" if the number is unknown."""
    # tinytag has the list of genres but does not export it, so it is given a small tag to read.
    tag = b"ID3\3\0\0\0\0\0\x20TCON\0\0\0\4\0\0\0%03d" % number
    name = TinyTag.get(file_obj=io.BytesIO(tag.ljust(42, b"\0")), duration=False).genre or ""
    return "" if name.isdecimal() else name


def v2_entries(data: ByteRange) -> Entries:
    """The entries of the tag at the start of `data`, if there is one."""
    header = data.head(ID3V2_HEADER_BYTES)
    if not header.startswith(b"ID3"):
        return
    version, flags = header[3], header[5]
    body = data.read(data.start + ID3V2_HEADER_BYTES, min(synchsafe(header[6:]), MAX_BLOCK_BYTES))
    if flags & _UNSYNCHRONISED and version < 4:
        body = _resynchronised(body)
    if flags & _EXTENDED_HEADER and not _FRAME_NAME.fullmatch(body[:4]):
        body = body[big(body[:4]) + 4 if version < 4 else synchsafe(body[:4]) :]
    names = set()
    for name, frame_flags, frame in _frames(body, version):
        names.add(name)
        if name.startswith(("T", "MV", "UFI")) and len(frame) <= MAX_VALUE_BYTES:
            yield from _frame_entries(name, _unpacked(frame, version, frame_flags, flags))
    # TIT1 is the grouping, but the versions of iTunes that write these frames use it for the work.
    if names & {"GRP1", "MVNM", "MVIN"}:
        for name, frame_flags, frame in _frames(body, version):
            if name == "TIT1":
                yield from _frame_entries("©wrk", _unpacked(frame, version, frame_flags, flags))


def _frames(body: bytes, version: int) -> Iterator[tuple[str, int, bytes]]:
    """The name, flags and content of each frame."""
    width, header_size = (3, 6) if version == 2 else (4, 10)
    at = 0
    while _FRAME_NAME.fullmatch(name := body[at : at + width]):
        start, size = at + header_size, body[at + width : at + 2 * width]
        end = start + big(size)
        if version == 4:  # sizes should be synchsafe, but old versions of iTunes wrote plain ones
            proper = start + synchsafe(size)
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
    """Undo a frame's unsynchronisation and compression. An encrypted frame gives no bytes."""
    if version == 4:
        is_compressed, is_encrypted = flags & 0x08, flags & 0x04
        data = _resynchronised(data) if flags & 0x02 or tag_flags & _UNSYNCHRONISED else data
        has_group, has_length = flags & 0x40, flags & 0x01
    else:
        is_compressed, is_encrypted = flags & 0x80, flags & 0x40
        has_group, has_length = flags & 0x20, is_compressed
    if is_encrypted:
        return b""
    data = data[(1 if has_group else 0) + (4 if has_length else 0) :]
    return zlib.decompressobj().decompress(data, MAX_VALUE_BYTES) if is_compressed else data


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
    if len(text) % 2 and not text.endswith(b"\0"):  # the last character has lost its zero byte
        text += b"\0"
    decoded = text.decode("utf-16-be" if is_big_endian else "utf-16-le", "ignore")
    return [*decoded.replace("\ufeff", "").split("\0")]


def _genres(value: str | bytes) -> Iterator[str | bytes]:
    """The genres in a value such as "Rock", "17", "(17)(18)" or "(17)Rock"."""
    rest = value.encode() if isinstance(value, str) else value
    while match := _GENRE_NUMBER.match(rest):
        code, rest = match[1] or match[2], rest[match.end() :]
        yield _WORDED_GENRES.get(code) or genre_name(int(code))
    yield rest[1:] if rest.startswith(b"((") else rest


def _resynchronised(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")
