"""Writing tags and a cover into a new file: through FFmpeg, and directly where it omits some."""

import base64
import io
import re
import struct
from collections.abc import Mapping

import av
from av.container import OutputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from indexer.audio.containers import mp4
from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.tag_blocks import id3v2_length
from indexer.audio.tags.cover import Cover
from indexer.track import TAG_FIELDS, TagField, Tags

_FRONT_COVER = 3  # a picture type of ID3v2, which FLAC and Ogg use too
_WITH_PICTURE_STREAM = ("mp3", "mp4", "flac")
# The tags that FFmpeg translates for each format, with FFmpeg's own names for them.
_FFMPEG_NAMES = {"albumartist": "album_artist", "year": "date"} | {
    name: name for name in ("title", "artist", "album", "genre", "track", "disc", "composer")
}
# Any other tag is written under the first of its names that matches its muxer's pattern here.
_NATIVE_NAMES = {"mp3": re.compile("T[A-Z0-9]{3}"), "mp4": re.compile("tmpo")}


def add_tags(
    container: OutputContainer,
    tags: Tags,
    comment: str,
    cover: Cover | None,
    others: Mapping[str, str] | None = None,
) -> None:
    """Set the tags and cover of a file. Call this after adding its audio stream, before any audio.

    `others` are further tags to copy from a source file, as FFmpeg read them.
    """
    muxer = container.format.name
    fields = ffmpeg_fields(tags, muxer)
    # The source's date, track and disc win, because they may say more: "1971-05-02", or "3/12".
    replaced = {name.lower() for name in fields} - {"date", "track", "disc"}
    copied = {name: text for name, text in (others or {}).items() if name.lower() not in replaced}
    container.metadata.update(fields | copied)
    container.metadata.update({"comment": comment} if comment else {})
    if cover and muxer == "ogg":
        picture = base64.b64encode(_flac_picture_block(cover)).decode()
        container.metadata["METADATA_BLOCK_PICTURE"] = picture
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


def ffmpeg_fields(tags: Tags, muxer: str) -> dict[str, str]:
    """The metadata that makes FFmpeg write these tags under the format's usual names."""
    values = {name: value for name, value in tags.to_dict().items() if value}
    if muxer in _NATIVE_NAMES and tags.tag_bpm:
        values["tag_bpm"] = round(tags.tag_bpm)  # these formats define a whole number
    return {
        _name_to_write(TAG_FIELDS[name], muxer): f"{value:g}"
        if type(value) is float
        else str(value)
        for name, value in values.items()
    }


def _name_to_write(tag: TagField, muxer: str) -> str:
    if tag.name in _FFMPEG_NAMES:
        return _FFMPEG_NAMES[tag.name]
    native = filter(_NATIVE_NAMES[muxer].fullmatch, tag.names) if muxer in _NATIVE_NAMES else ()
    return next(iter(native), tag.names[0])


def _flac_picture_block(cover: Cover) -> bytes:
    kind = struct.pack(">II", _FRONT_COVER, len(cover.media_type)) + cover.media_type.encode()
    return (
        kind + struct.pack(">6I", 0, cover.width, cover.height, 24, 0, len(cover.data)) + cover.data
    )


def with_id3_chunk(wav: bytes, mp3: bytes) -> bytes:
    """Append to a WAV file the ID3v2 tag with which an MP3 file begins."""
    size = id3v2_length(mp3)
    body = wav[8:] + b"id3 " + struct.pack("<I", size) + mp3[:size] + bytes(size % 2)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def with_mp4_key(data: bytes, tags: Tags) -> bytes:
    """Add the musical key to an MP4 file, as a free-form item, which FFmpeg does not write.

    The file must come from FFmpeg. That puts the tags last, so adding one moves no audio.
    """
    if not tags.tag_key:
        return data
    item = _box(
        b"----",
        _box(b"mean", bytes(4) + b"com.apple.iTunes")
        + _box(b"name", bytes(4) + b"initialkey")
        + _box(b"data", struct.pack(">II", 1, 0) + tags.tag_key.encode()),
    )
    return _with_mp4_item(data, item)


def _box(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", 8 + len(content)) + kind + content


def _with_mp4_item(data: bytes, item: bytes) -> bytes:
    """Append to the item list, if there is one, and enlarge the boxes around it."""
    result = bytearray(data)
    siblings = mp4.boxes(ByteRange.of(io.BytesIO(data)))
    for name in (b"moov", b"udta", b"meta", b"ilst"):
        if not (box := next((each for each in siblings if each.name == name), None)):
            return data
        end, siblings = box.content.end, box.children()
        struct.pack_into(">I", result, box.start, end - box.start + len(item))
    result[end:end] = item
    return bytes(result)
