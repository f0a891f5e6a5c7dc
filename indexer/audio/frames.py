"""A file's decoded frames, link after link, with a warning of whatever was lost."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import av
from av.audio.stream import AudioStream
from av.container import InputContainer

from indexer.audio import packet_cache
from indexer.audio.containers.opening import AnyPath, open_links, read_packets, stated_duration
from indexer.audio.containers.streams import Link
from indexer.audio.containers.truncation import is_whole_mp3_frame
from indexer.audio.damage import EDITED, RATE_CHANGES, WRONG_LENGTH
from indexer.errors import AudioError
from indexer.text import counted, format_time

# Frames hold about 1,000 samples; handling each from Python would double the cost of decoding.
# Much larger blocks fall out of the processor's cache.
_BLOCK_SAMPLES = 1 << 15
_USUAL_FRAME = 1024
_TAG_MARKS = (b"ID3", b"TAG", b"APETAGEX", b"LYRICSBEGIN")
_EDITED_PACKETS = 100  # a lossless cut hides some
_LONGEST_FRAME_SECONDS = 0.15


def read_blocks(path: AnyPath, warnings: list[str]) -> Iterator[av.AudioFrame]:
    """Frames joined into blocks, each in the file's own format. Appends to `warnings`."""
    has_audio = has_failed = False
    known = packet_cache.take(path)
    for link, container, stream in open_links(path, warnings, known and [known.link]):
        reader = _LinkReader(link, container, stream)
        yield from reader.blocks(known and known.drain())
        found = [*reader.warnings(), link.warning]
        warnings += [warning for warning in found if warning]
        has_audio |= reader.seconds > 0
        has_failed |= reader.has_failed
    if has_failed and not has_audio:
        raise AudioError("no packet decodes: the file is damaged or copy-protected")


class _LinkReader:
    def __init__(self, link: Link, container: InputContainer, stream: AudioStream) -> None:
        self._container, self._stream = container, stream
        self._stated = stated_duration(container, stream)
        if self._stated and link.stated_samples:
            self._stated = min(self._stated, link.stated_samples / stream.codec_context.sample_rate)
        self._breaks: list[str] = []
        self._rates: set[int] = set()
        self._packets = self._damaged = 0
        self._failed_since: list[bytes] = []  # the first byte of each, since the last sound packet
        self._last: Any = b""
        self.seconds = 0.0

    @property
    def has_failed(self) -> bool:
        return bool(self._breaks or self._damaged or self._failed_since)

    def blocks(self, packets: Iterator[Any] | None) -> Iterator[av.AudioFrame]:
        """Reads the packets unless it is given them."""
        packets = packets or read_packets(self._container, self._stream, self._breaks)
        for block in _joined(self._frames(packets)):
            self.seconds += block.samples / block.sample_rate
            self._rates.add(block.sample_rate)
            yield block

    def warnings(self) -> list[str]:
        found = [RATE_CHANGES] * (len(self._rates) > 1)
        found += self._breaks * (not self._has_stated_length())
        if damaged := self._damaged + len(self._failed_since) * (not self._ends_in_padding()):
            found.append(f"skipped {counted(damaged, 'damaged packet')}")
        if self._stated and self.seconds < 0.98 * self._stated - 1:
            held, stated = format_time(self.seconds), format_time(self._stated)
            if self._ends_cleanly():
                found.append(f"{WRONG_LENGTH} as {stated}, or the file was cut at {held}")
            else:
                found.append(f"only {held} of {stated} could be decoded")
        elif self._is_edited():
            found.append(EDITED)
        return found

    def _frames(self, packets: Iterator[Any]) -> Iterator[list[av.AudioFrame]]:
        decode_packet = self._stream.codec_context.decode
        count = 1  # then a block's worth in a row, while the decoder's tables are in the cache
        while batch := list(islice(packets, count)):
            frames = []
            for packet in batch:
                try:
                    frames += decode_packet(packet)
                except av.FFmpegError:
                    self._note_failure(bytes(packet))
                else:
                    if packet.size:
                        self._note_success(packet)
            count = 1 + _BLOCK_SAMPLES // max(frames[-1].samples, _USUAL_FRAME) if frames else 1
            yield frames

    def _note_failure(self, packet: bytes) -> None:
        if not packet.startswith(_TAG_MARKS):  # as between two files that have been joined
            self._failed_since.append(packet[:1])

    def _note_success(self, packet: Any) -> None:
        self._packets += 1
        self._last = packet
        if self._failed_since:
            self._damaged += len(self._failed_since)
            self._failed_since.clear()

    def _has_stated_length(self) -> bool:
        stated = self._stated
        return stated is not None and abs(self.seconds - stated) < _LONGEST_FRAME_SECONDS

    def _ends_in_padding(self) -> bool:
        """Whether what failed after the last sound packet was never audio."""
        if self._stated:
            return self._has_stated_length()
        is_mpeg = self._container.format.name == "mp3"
        return is_mpeg and len(self._failed_since) == 1 and self._failed_since != [b"\xff"]

    def _ends_cleanly(self) -> bool:
        name = self._container.format.name
        if self.has_failed:
            return False
        if name == "mp3":
            return is_whole_mp3_frame(bytes(self._last), self._stream.codec_context.sample_rate)
        if name == "flac":  # its parser passes over a spoilt stretch with no error
            last = self._last.pts if self._packets else None
            return bool((last or 0) * (self._stream.time_base or 0) <= self.seconds)
        return name in ("au", "wv") or self._packets == self._stream.frames  # by an MP4's index

    def _is_edited(self) -> bool:
        is_mp4 = self._container.format.name.startswith("mov")
        counts_packets = is_mp4 and not self._stream.codec_context.name.startswith("pcm")
        is_short = self._packets < 0.9 * self._stream.frames - _EDITED_PACKETS
        return counts_packets and is_short and not self.has_failed


def _joined(batches: Iterator[list[av.AudioFrame]]) -> Iterator[av.AudioFrame]:
    fifo = av.AudioFifo()
    for frame in chain.from_iterable(batches):
        frame.pts = None
        try:
            fifo.write(frame)
        except ValueError:  # the rate, layout or sample format has changed
            yield from _drain(fifo)
            fifo = av.AudioFifo()
            fifo.write(frame)
        if fifo.samples >= _BLOCK_SAMPLES:
            yield from _drain(fifo)
    yield from _drain(fifo)


def _drain(fifo: av.AudioFifo) -> Iterator[av.AudioFrame]:
    if (block := fifo.read()) is not None:
        yield block
