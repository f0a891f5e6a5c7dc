"""Decoding a file's streams into blocks of samples, with warnings about any audio that is lost."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import av
from av.container import InputContainer

from indexer.audio.containers import mp3
from indexer.audio.containers.opening import AnyPath, open_streams, read_packets, stated_duration
from indexer.audio.containers.streams import AudioStream
from indexer.audio.damage import EDITED, RATE_CHANGES, WRONG_LENGTH
from indexer.audio.decoding import packet_cache
from indexer.errors import AudioError
from indexer.text import counted, format_time

# Frames hold about 1,000 samples; handling each from Python would double the cost of decoding.
# Much larger blocks fall out of the processor's cache.
_BLOCK_SAMPLES = 1 << 15
_FRAME_SAMPLES = 1024
_TAG_MARKS = (b"ID3", b"TAG", b"APETAGEX", b"LYRICSBEGIN")
_EDITED_PACKETS = 100  # an ordinary lossless cut hides a few packets too
_MAX_FRAME_SECONDS = 0.15


def read_blocks(path: AnyPath, warnings: list[str]) -> Iterator[av.AudioFrame]:
    """Decode the file into blocks, at its own rate and sample format. Appends to `warnings`."""
    has_audio = has_failed = False
    cached = packet_cache.take(path)
    for stream, container, av_stream in open_streams(path, warnings, cached and [cached.stream]):
        decoder = _StreamDecoder(stream, container, av_stream)
        yield from decoder.blocks(cached and cached.drain())
        found = [*decoder.warnings(), stream.warning]
        warnings += [warning for warning in found if warning]
        has_audio |= decoder.seconds > 0
        has_failed |= decoder.has_failed
    if has_failed and not has_audio:
        raise AudioError(
            "none of the audio could be decoded: the file is damaged or copy-protected"
        )


class _StreamDecoder:
    """Decodes one stream, and records what is needed to tell damage from harmless oddities."""

    def __init__(
        self, stream: AudioStream, container: InputContainer, av_stream: av.AudioStream
    ) -> None:
        self._container, self._av_stream = container, av_stream
        self._stated_seconds = stated_duration(container, av_stream)
        if self._stated_seconds and stream.stated_samples:
            rate = av_stream.codec_context.sample_rate
            self._stated_seconds = min(self._stated_seconds, stream.stated_samples / rate)
        self._read_errors: list[str] = []
        self._rates: set[int] = set()
        self._packets = self._damaged = 0
        # The first byte of each packet that has failed since the last good one.
        self._recent_failures: list[bytes] = []
        self._last_packet: Any = b""
        self.seconds = 0.0

    @property
    def has_failed(self) -> bool:
        return bool(self._read_errors or self._damaged or self._recent_failures)

    def blocks(self, packets: Iterator[Any] | None) -> Iterator[av.AudioFrame]:
        """Decode `packets`, or the packets in the file if that is None."""
        packets = packets or read_packets(self._container, self._av_stream, self._read_errors)
        for block in _joined(self._frames(packets)):
            self.seconds += block.samples / block.sample_rate
            self._rates.add(block.sample_rate)
            yield block

    def warnings(self) -> list[str]:
        found = [RATE_CHANGES] if len(self._rates) > 1 else []
        if not self._has_stated_length():
            found += self._read_errors
        if damaged := self._damaged + (
            0 if self._ends_in_padding() else len(self._recent_failures)
        ):
            found.append(f"skipped {counted(damaged, 'damaged packet')}")
        if self._stated_seconds and self.seconds < 0.98 * self._stated_seconds - 1:
            held, stated = format_time(self.seconds), format_time(self._stated_seconds)
            if self._ends_cleanly():
                found.append(f"{WRONG_LENGTH} as {stated}, or the file was cut at {held}")
            else:
                found.append(f"only {held} of {stated} could be decoded")
        elif self._is_edited():
            found.append(EDITED)
        return found

    def _frames(self, packets: Iterator[Any]) -> Iterator[list[av.AudioFrame]]:
        decode_packet = self._av_stream.codec_context.decode
        # After the first packet, decode a block's worth in a row, while the decoder's tables are
        # in the processor's cache.
        count = 1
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
            count = 1 + _BLOCK_SAMPLES // max(frames[-1].samples, _FRAME_SAMPLES) if frames else 1
            yield frames

    def _note_failure(self, packet: bytes) -> None:
        if not packet.startswith(_TAG_MARKS):  # tags between joined files are no damage
            self._recent_failures.append(packet[:1])

    def _note_success(self, packet: Any) -> None:
        self._packets += 1
        self._last_packet = packet
        if self._recent_failures:
            self._damaged += len(self._recent_failures)
            self._recent_failures.clear()

    def _has_stated_length(self) -> bool:
        stated = self._stated_seconds
        return stated is not None and abs(self.seconds - stated) < _MAX_FRAME_SECONDS

    def _ends_in_padding(self) -> bool:
        """Whether the packets that failed after the last good one were padding, not audio."""
        if self._stated_seconds:
            return self._has_stated_length()
        is_mpeg = self._container.format.name == "mp3"
        return is_mpeg and len(self._recent_failures) == 1 and self._recent_failures != [b"\xff"]

    def _ends_cleanly(self) -> bool:
        """Whether a stream that is shorter than its header says shows no sign of being cut."""
        name = self._container.format.name
        if self.has_failed:
            return False
        if name == "mp3":
            return mp3.is_whole_frame(
                bytes(self._last_packet), self._av_stream.codec_context.sample_rate
            )
        if name == "flac":  # its parser skips damage silently, which leaves a gap in the times
            last = self._last_packet.pts if self._packets else None
            return bool((last or 0) * (self._av_stream.time_base or 0) <= self.seconds)
        # An MP4's index says how many packets there should be.
        return name in ("au", "wv") or self._packets == self._av_stream.frames

    def _is_edited(self) -> bool:
        """Whether an MP4's edit list hides much of the audio that the file holds."""
        is_mp4 = self._container.format.name.startswith("mov")
        counts_packets = is_mp4 and not self._av_stream.codec_context.name.startswith("pcm")
        is_short = self._packets < 0.9 * self._av_stream.frames - _EDITED_PACKETS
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
