"""Tags and a cover for a file that FFmpeg writes, with the few that it would leave out."""

import base64
import struct
from collections.abc import Mapping

import av
from av.container import OutputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from indexer.audio.tags.cover import Cover
from indexer.audio.tags.reading import ffmpeg_fields
from indexer.track import Tags

_FRONT_COVER = 3  # its number among ID3's kinds of picture, which FLAC and Ogg share
_WITH_PICTURE_STREAM = ("mp3", "mp4", "flac")


def add_tags(
    container: OutputContainer,
    tags: Tags,
    comment: str,
    cover: Cover | None,
    others: Mapping[str, str] | None = None,
) -> None:
    """Call it once the audio stream is added, and before any audio is written.

    `others` are a source's own tags, as FFmpeg reads them.
    """
    muxer = container.format.name
    fields = ffmpeg_fields(tags, muxer)
    replaced = {name.lower() for name in fields} - {"date", "track", "disc"}  # these say less
    kept = {name: text for name, text in (others or {}).items() if name.lower() not in replaced}
    container.metadata.update(fields | kept)
    container.metadata.update({"comment": comment} if comment else {})
    if cover and muxer == "ogg":
        container.metadata["METADATA_BLOCK_PICTURE"] = base64.b64encode(_block(cover)).decode()
    elif cover and muxer in _WITH_PICTURE_STREAM:
        stream = container.add_stream(cover.codec)
        assert isinstance(stream, VideoStream)
        context = stream.codec_context
        context.width, context.height = cover.width, cover.height
        context.pix_fmt = "rgb24" if cover.codec == "png" else "yuvj420p"  # never used to encode
        stream.disposition = Disposition.attached_pic.value  # type: ignore[assignment]
        stream.metadata["comment"] = "Cover (front)"
        packet = av.Packet(cover.data)
        packet.stream, packet.pts, packet.dts = stream, 0, 0
        container.mux(packet)


def _block(cover: Cover) -> bytes:
    """As FLAC's picture block, with no description."""
    kind = struct.pack(">II", _FRONT_COVER, len(cover.media_type)) + cover.media_type.encode()
    return (
        kind + struct.pack(">6I", 0, cover.width, cover.height, 24, 0, len(cover.data)) + cover.data
    )


def with_id3_chunk(wav: bytes, mp3: bytes) -> bytes:
    """The WAV file, with the tags that start the MP3 file."""
    size = 10 + sum(byte << shift for byte, shift in zip(mp3[6:10], (21, 14, 7, 0), strict=True))
    body = wav[8:] + b"id3 " + struct.pack("<I", size) + mp3[:size] + bytes(size % 2)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def with_mp4_key(mp4: bytes, tags: Tags) -> bytes:
    """MP4 has the key as a free-form item. FFmpeg puts the tags last, so no audio moves."""
    if not tags.tag_key:
        return mp4
    item = _box(
        b"----",
        _box(b"mean", bytes(4) + b"com.apple.iTunes")
        + _box(b"name", bytes(4) + b"initialkey")
        + _box(b"data", struct.pack(">II", 1, 0) + tags.tag_key.encode()),
    )
    return _appended(mp4, (b"moov", b"udta", b"meta", b"ilst"), item)


def _box(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", 8 + len(content)) + kind + content


def _appended(boxes: bytes, path: tuple[bytes, ...], item: bytes) -> bytes:
    if not path:
        return boxes + item
    start = 0
    while (size := int.from_bytes(boxes[start : start + 4])) >= 8:
        if boxes[start + 4 : start + 8] == path[0]:
            inside = start + (12 if path[0] == b"meta" else 8)  # it has a version and flags
            content = _appended(boxes[inside : start + size], path[1:], item)
            grown = _box(path[0], boxes[start + 8 : inside] + content)
            return boxes[:start] + grown + boxes[start + size :]
        start += size
    return boxes
