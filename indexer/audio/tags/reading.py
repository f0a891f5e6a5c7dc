"""Reading tags. A broken tag never costs the audio: it is only left out."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping

from indexer.audio.charset import decode_values
from indexer.audio.containers.opening import AnyPath, open_audio
from indexer.audio.tags.blocks import read_blocks
from indexer.audio.tags.entries import Entry
from indexer.audio.tags.values import tags_from
from indexer.errors import AudioError
from indexer.track import TAG_FIELDS, TagField, Tags

# Each clip's comment begins so, which keeps clips out of the index wherever they are moved.
CLIP_COMMENT = "songform clip"
# FFmpeg's own names, which it translates for each format.
_FFMPEG_NAMES = {"albumartist": "album_artist", "year": "date"}
_TRANSLATED = (
    "title",
    "artist",
    "album",
    "albumartist",
    "genre",
    "year",
    "track",
    "disc",
    "composer",
)
# Of a tag's other names, the kind that each muxer writes as it is.
_NATIVE_NAMES = {"mp3": re.compile("T[A-Z0-9]{3}"), "mp4": re.compile("tmpo")}
_SPACING = re.compile(r"[\s_/-]")


def _plain(name: str) -> str:
    return _SPACING.sub("", name).lower()


_PLAIN_NAMES = {tag.name: list(map(_plain, tag.names)) for tag in TAG_FIELDS.values()}
_WANTED = {name for names in _PLAIN_NAMES.values() for name in names}


def read_tags(path: AnyPath, fields: Mapping[str, str] | None = None) -> Tags:
    """From the file's tag blocks, and else from the `container_fields`, as for Matroska."""
    fields = container_fields(path) if fields is None else fields
    blocks = [_wanted(block) for block in (*_blocks(path), fields.items())]
    undecoded = [value for block in blocks for _, value in block if isinstance(value, bytes)]
    texts = decode_values(undecoded, os.fsdecode(path))
    return tags_from(*(source for block in blocks for source in _sources(block, texts)))


def ffmpeg_fields(tags: Tags, muxer: str) -> dict[str, str]:
    """The metadata with which FFmpeg writes these tags under the format's usual names."""
    values = {name: value for name, value in tags.to_dict().items() if value}
    if muxer in _NATIVE_NAMES and tags.tag_bpm:
        values["tag_bpm"] = round(tags.tag_bpm)  # these formats define a whole number
    return {
        _name_to_write(TAG_FIELDS[name], muxer): f"{value:g}"
        if type(value) is float
        else str(value)
        for name, value in values.items()
    }


def clip_comment(path: AnyPath) -> str | None:
    """The comment that marks a clip written by songform, or None for any other file."""
    fields = container_fields(path)
    return fields["comment"] if is_clip(fields) else None


def is_clip(fields: Mapping[str, str]) -> bool:
    return fields.get("comment", "").startswith(CLIP_COMMENT)


def _blocks(path: AnyPath) -> list[list[Entry]]:
    try:
        with open(path, "rb") as file:
            return read_blocks(file)
    except OSError:
        return []


def _wanted(block: Iterable[Entry]) -> list[Entry]:
    """Under plain names. ALBUM ARTIST beside ALBUMARTIST is a copy, and no second value."""
    entries = [(_plain(name), name.lower(), value) for name, value in block if value]
    first_spelling = {plain: name for plain, name, _ in reversed(entries) if plain in _WANTED}
    return [(plain, value) for plain, name, value in entries if first_spelling.get(plain) == name]


def _sources(block: list[Entry], texts: Mapping[bytes, str]) -> Iterator[dict[str, list[str]]]:
    """The block's values under each tag's preferred name, then under its next, and so on."""
    values: dict[str, list[str]] = {}
    for name, value in block:
        values.setdefault(name, []).append(texts[value] if isinstance(value, bytes) else value)
    found = {tag: [values[n] for n in names if n in values] for tag, names in _PLAIN_NAMES.items()}
    for choice in range(max(map(len, found.values()))):
        yield {tag: choices[choice] for tag, choices in found.items() if choice < len(choices)}


def _name_to_write(tag: TagField, muxer: str) -> str:
    if tag.name in _TRANSLATED:
        return _FFMPEG_NAMES.get(tag.name, tag.name)
    native = filter(_NATIVE_NAMES[muxer].fullmatch, tag.names) if muxer in _NATIVE_NAMES else ()
    return next(iter(native), tag.names[0])


def container_fields(path: AnyPath) -> dict[str, str]:
    """The tags as PyAV reads them, with names in lower case."""
    try:
        with open_audio(path) as (container, stream):
            fields = {**stream.metadata, **container.metadata}
    except AudioError:
        return {}
    return {name.lower(): value for name, value in fields.items()}
