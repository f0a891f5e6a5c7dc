"""WAV, Wave64, AIFF and CAF files, whose headers often misstate how much audio they hold.

A recorder that stops abruptly leaves sizes too small; a program that writes to a pipe leaves them
at zero or at some huge number.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from indexer.audio.containers import raw_samples
from indexer.audio.containers.tag_blocks import Stretch, before_trailing_tags, reaching_end
from indexer.audio.damage import BREAKS_OFF, WRONG_LENGTH

_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_RIFF_TAGS = (b"LIST", b"id3 ", b"bext", b"iXML", b"_PMX", b"cue ", b"cart", b"DISP")
_AIFF_TAGS = (b"ID3 ", b"NAME", b"AUTH", b"ANNO", b"(c) ", b"COMT", b"APPL", b"MARK")
_TAG_CHUNKS = _RIFF_TAGS + _AIFF_TAGS
_UNKNOWN_SIZE = 0x7F000000  # and above, in 32 bits
_UNKNOWN_WIDE_SIZE = 1 << 62
_SIZE_SLACK = 1024  # some programs count the header or the padding wrongly
_LEAST_UNCOUNTED_AUDIO = 1 << 15  # less may be a tag of some unknown kind
_LONGEST_HEADER = 40


class _Layout(NamedTuple):
    """`head` matches all that comes before the first chunk. A chunk's header ends in its size."""

    head: re.Pattern[bytes]
    order: Literal["little", "big"]
    header_bytes: int = 8
    size_bytes: int = 4
    alignment: int = 2
    size_counts_header: bool = False


_RIFF = _Layout(re.compile(rb"(?:RIFF|RF64|BW64)....WAVE", re.DOTALL), "little")
_IFF = _Layout(re.compile(rb"RIFX....WAVE|FORM....AIF[FC]", re.DOTALL), "big")
_WAVE64 = _Layout(re.compile(rb"riff\x2e\x91.{18}wave.{12}", re.DOTALL), "little", 24, 8, 8, True)
_CAF = _Layout(re.compile(rb"caff\0\x01\0\0"), "big", 12, 8, 1)


class Chunk(NamedTuple):
    """`start` is that of its content."""

    name: bytes
    start: int
    size: int

    @property
    def end(self) -> int:
        return self.start + self.size


@dataclass(frozen=True)
class ChunkedFile:
    """A file that begins where `data` does. `audio` is its chunk of samples."""

    data: Stretch
    layout: _Layout
    audio: Chunk

    @classmethod
    def of(cls, data: Stretch) -> "ChunkedFile | None":
        if not (layout := _layout_of(data)):
            return None
        wide_size = None
        for chunk in _all_chunks(data, layout):
            if chunk.name == b"ds64":
                wide_size = int.from_bytes(data.read(chunk.start + 8, 8), "little")
            elif chunk.name in (b"data", b"SSND"):
                return cls(data, layout, chunk._replace(size=wide_size or chunk.size))
        return None

    def next_file(self) -> int | None:
        """Where another whole file begins, if one has been joined to this."""
        chunks = _chunks(self.data, self.layout, self._after_audio())
        headers = (chunk.start - self.layout.header_bytes for chunk in chunks)
        return next((at for at in headers if _layout_of(self.data.starting_at(at))), None)

    def true_end(self) -> int | None:
        """Where the samples end, if that is not where the header says."""
        overruns = self.audio.end > self.data.end
        if not overruns and (self._is_chunk_at(self._after_audio()) or self._ends_with_audio()):
            return None
        end = before_trailing_tags(self.data, [self._trailing_chunk]).end
        return end if overruns or self._is_audio_until(end) else None

    def end_warning(self) -> str | None:
        """Either of two sizes alone may just be wrong, and CAF has only one."""
        size = self.audio.size
        is_stated = not _UNKNOWN_SIZE <= size < 1 << 32 and size < _UNKNOWN_WIDE_SIZE
        if not is_stated or self.audio.end <= self.data.end + _SIZE_SLACK:
            return None
        if self.layout is _CAF:
            return f"{WRONG_LENGTH}, or the file was cut"
        return BREAKS_OFF if self._stated_bytes() > len(self.data) + _SIZE_SLACK else None

    def raw_samples(self) -> tuple[int, raw_samples.RawFormat] | None:
        """Where uncompressed samples start, and their format. FFmpeg can do without it for WAV."""
        start = self.audio.start
        if self.layout is _WAVE64:
            found = raw_samples.of_wave(self._head_of(b"fmt "))
        elif self.layout is _CAF:
            start, found = start + 4, raw_samples.of_caf(self._head_of(b"desc"))
        else:
            start += 8 + int.from_bytes(self.data.read(start, 4))
            found = raw_samples.of_aiff(self._head_of(b"COMM"))
        return (start, found) if found else None

    def _stated_bytes(self) -> int:
        head = self.data.head(28)
        size = head[20:] if head[12:16] == b"ds64" else head[4:8]
        return int.from_bytes(head[16:24] if self.layout is _WAVE64 else size, self.layout.order)

    def _head_of(self, name: bytes) -> bytes:
        named = (chunk for chunk in _all_chunks(self.data, self.layout) if chunk.name == name)
        return next((self.data.read(c.start, min(c.size, _LONGEST_HEADER)) for c in named), b"")

    def _after_audio(self) -> int:
        """A chunk of odd size is padded, but not by every program."""
        end, padding = self.audio.end, -self.audio.size % self.layout.alignment
        return end if not padding or self._is_chunk_at(end) else end + padding

    def _ends_with_audio(self) -> bool:
        return self.data.end - self.audio.end < max(self.layout.alignment, 2)

    def _is_chunk_at(self, position: int) -> bool:
        chunk = next(_chunks(self.data, self.layout, position), None)
        return chunk is not None and (chunk.end <= self.data.end + 1 or chunk.name in _TAG_CHUNKS)

    def _is_audio_until(self, end: int) -> bool:
        rest = self.data.starting_at(self.audio.end).ending_at(end)
        if self.audio.size <= 8:  # no more than what AIFF and CAF put before the samples
            return end > self.audio.end
        if end - self.audio.end < _LEAST_UNCOUNTED_AUDIO:
            return False
        return any(rest.head(_LEAST_UNCOUNTED_AUDIO) + rest.tail(_LEAST_UNCOUNTED_AUDIO))

    def _trailing_chunk(self, data: Stretch) -> int:
        def length(header: bytes) -> int:
            return _IFF.header_bytes + int.from_bytes(header[4:8], self.layout.order)

        return reaching_end(data.starting_at(self.audio.start), _TAG_CHUNKS, length)


def _layout_of(data: Stretch) -> _Layout | None:
    head = data.head(_LONGEST_HEADER)
    return next((each for each in (_RIFF, _IFF, _WAVE64, _CAF) if each.head.match(head)), None)


def _all_chunks(data: Stretch, layout: _Layout) -> Iterator[Chunk]:
    if head := layout.head.match(data.head(_LONGEST_HEADER)):
        yield from _chunks(data, layout, data.start + head.end())


def _chunks(data: Stretch, layout: _Layout, position: int) -> Iterator[Chunk]:
    while _CHUNK_NAME.match(header := data.read(position, layout.header_bytes)):
        size = int.from_bytes(header[layout.header_bytes - layout.size_bytes :], layout.order)
        size = max(0, size - layout.header_bytes * layout.size_counts_header)
        yield Chunk(header[:4], position + layout.header_bytes, size)
        position += layout.header_bytes + size + -size % layout.alignment
