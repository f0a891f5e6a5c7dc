"""Copying a whole track, without re-encoding it, into a file with a chapter for each section."""

import io
import re
from fractions import Fraction

import av
from av.audio.stream import AudioStream
from av.container import InputContainer, OutputContainer

from indexer.audio.containers.opening import open_audio, read_packets
from indexer.audio.tags.cover import read_cover
from indexer.audio.tags.writing import add_tags, with_mp4_key
from indexer.render.clips.audio import clip_tags
from indexer.render.clips.passages import CutError
from indexer.render.exports.chapters import Chapter, chapter_comments
from indexer.track import Track

# For each codec, a muxer that has chapters, and its extension.
_CONTAINERS = {
    "mp3": ("mp3", ".mp3"),
    "flac": ("flac", ".flac"),
    "aac": ("mp4", ".m4a"),
    "alac": ("mp4", ".m4a"),
    "opus": ("ogg", ".opus"),
    "vorbis": ("ogg", ".ogg"),
    **dict.fromkeys(("wmav1", "wmav2", "wmapro", "wmalossless"), ("asf", ".wma")),
}
_FALLBACK_CONTAINER = ("matroska", ".mka")
_NOT_COPIED = re.compile(r"chapter\d+.*|cuesheet|comment|musicbrainz.*track.?id|duration|itunsmpb")
_LENGTH_TOLERANCE_SECONDS = 1.0


def copy_with_chapters(track: Track, chapters: list[Chapter], comment: str) -> tuple[bytes, str]:
    """The bytes of the copy, and the file extension that suits its container."""
    if not track.is_whole_file:
        raise CutError("it shares its file with other tracks; export the format chapters instead")
    buffer, tags = io.BytesIO(), clip_tags(track, "chapters")
    with open_audio(track.path) as (source, stream):
        muxer, suffix = _CONTAINERS.get(
            stream.codec_context.codec.canonical_name, _FALLBACK_CONTAINER
        )
        try:
            with av.open(buffer, "w", format=muxer) as copy:
                target = copy.add_stream_from_template(stream)
                _add_chapters(copy, chapters)
                add_tags(copy, tags, comment, read_cover(track.path), _other_tags(source, stream))
                seconds = _copy_packets(source, stream, copy, target)
        except (av.FFmpegError, ValueError) as error:
            raise CutError(f"its audio cannot be copied into {suffix}: {error}") from error
    if abs(seconds - track.duration) > _LENGTH_TOLERANCE_SECONDS + 0.05 * track.duration:
        raise CutError("its audio is damaged or in several streams, so it cannot be copied whole")
    data = with_mp4_key(buffer.getvalue(), tags) if muxer == "mp4" else buffer.getvalue()
    return data, suffix


def _add_chapters(copy: OutputContainer, chapters: list[Chapter]) -> None:
    if copy.format.name in ("flac", "ogg"):
        copy.metadata.update(chapter_comments(chapters))
    elif not hasattr(copy, "set_chapters"):
        raise CutError(f"PyAV {av.__version__} writes chapters only in FLAC and Ogg; upgrade it")
    else:
        unit = Fraction(1, 1000)
        copy.set_chapters(
            [
                {"id": n, "start": a, "end": b, "time_base": unit, "metadata": {"title": title}}
                for n, (a, b, title) in enumerate(chapters, 1)
            ]
        )


def _other_tags(source: InputContainer, stream: AudioStream) -> dict[str, str]:
    """The source's tags that also hold for the copy, such as lyrics and ReplayGain."""
    fields = {**stream.metadata, **source.metadata}
    return {name: text for name, text in fields.items() if not _NOT_COPIED.fullmatch(name.lower())}


def _copy_packets(
    source: InputContainer, stream: AudioStream, copy: OutputContainer, target: AudioStream
) -> float:
    """Copy the audio packets, and return their length in seconds."""
    seconds = 0.0
    for packet in read_packets(source, stream, []):
        if packet.size:
            seconds += float((packet.duration or 0) * packet.time_base)
            packet.stream = target
            copy.mux(packet)
    return seconds
