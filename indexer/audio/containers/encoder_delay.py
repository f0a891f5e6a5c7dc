"""The extra audio that a lossy encoder puts before the music.

FFmpeg drops it and some players do not, so times that are exported to them must be shifted.
"""

from typing import NamedTuple

from indexer.audio.containers import mp3
from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.opening import open_audio, read_packets
from indexer.audio.containers.tag_blocks import split_leading_tags

_MAX_SEARCH_BYTES = 1 << 20


class Delay(NamedTuple):
    """What precedes the music in a file.

    `priming` is the encoder's delay, and `header_frame` is the length of an MP3's Xing frame, both
    in seconds. `has_lame_tag` says that LAME itself wrote that frame, with the right checksum.
    """

    codec: str
    priming: float = 0.0
    header_frame: float = 0.0
    has_lame_tag: bool = False


def delay_of(path: str) -> Delay:
    """The delay of AAC, or of an MP3 with a header frame. Any other file gets zeros."""
    with open_audio(path) as (container, av_stream):
        codec = av_stream.codec_context.codec.canonical_name
        first = next(read_packets(container, av_stream, []))
        ticks = (av_stream.start_time or 0) - min(first.pts or 0, 0)
        priming, frame = (float(n * first.time_base) for n in (ticks, first.duration or 0))
        if container.format.name != "mp3":
            return Delay(codec, priming if codec == "aac" else 0.0)
    header = mp3.find_header_frame(_bytes_before(path, bytes(first), first.pos or 0))
    return Delay(codec, priming, frame, header.has_lame_tag) if header else Delay(codec)


def _bytes_before(path: str, packet: bytes, position: int) -> bytes:
    """Up to one frame's worth of the bytes that precede `packet` in the file.

    The packet is searched for, because FFmpeg may count `position` from the end of the tags.
    """
    with open(path, "rb") as file:
        audio = ByteRange.of(file)
        for kind, tag in split_leading_tags(audio, lenient=True)[0]:
            if kind == "id3v2" and tag.start == audio.start:  # FFmpeg skips only these
                audio = audio.starting_at(tag.end)
        head = audio.head(min(position, _MAX_SEARCH_BYTES) + len(packet) + mp3.MAX_FRAME_BYTES)
    end = max(head.find(packet), 0)
    return head[max(0, end - mp3.MAX_FRAME_BYTES) : end]
