"""Reading a file's tags. A damaged tag is left out, and never makes the file unreadable."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping

from indexer.audio.charset import decode_values
from indexer.audio.containers.opening import AnyPath, open_audio
from indexer.audio.tags.blocks import read_blocks
from indexer.audio.tags.entries import Entry
from indexer.audio.tags.values import tags_from
from indexer.errors import AudioError
from indexer.track import TAG_FIELDS, Tags

# Every clip's comment begins with this, so a scan skips clips wherever they have been moved.
CLIP_COMMENT = "songform clip"
_SPACING = re.compile(r"[\s_/-]")


def _plain(name: str) -> str:
    """The form in which tag names are compared: lower case, with no spaces or separators."""
    return _SPACING.sub("", name).lower()


_PLAIN_NAMES = {tag.name: list(map(_plain, tag.names)) for tag in TAG_FIELDS.values()}
_WANTED = {name for names in _PLAIN_NAMES.values() for name in names}


def read_tags(path: AnyPath, fields: Mapping[str, str] | None = None) -> Tags:
    """Read the file's tag blocks. FFmpeg supplies the tags that they lack, as for Matroska.

    Pass the file's `container_fields` as `fields` if they have been read already.
    """
    fields = container_fields(path) if fields is None else fields
    blocks = [_wanted(block) for block in (*_blocks(path), fields.items())]
    undecoded = [value for block in blocks for _, value in block if isinstance(value, bytes)]
    texts = decode_values(undecoded, os.fsdecode(path))
    return tags_from(*(source for block in blocks for source in _sources(block, texts)))


def container_fields(path: AnyPath) -> dict[str, str]:
    """The tags as FFmpeg reads them, with names in lower case. An unreadable file has none."""
    try:
        with open_audio(path) as (container, av_stream):
            fields = {**av_stream.metadata, **container.metadata}
    except AudioError:
        return {}
    return {name.lower(): value for name, value in fields.items()}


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
    """The entries for tags that songform knows, under their plain names.

    Only the first spelling of a name counts: ALBUM ARTIST beside ALBUMARTIST is just a copy.
    """
    entries = [(_plain(name), name.lower(), value) for name, value in block if value]
    first_spelling = {plain: name for plain, name, _ in reversed(entries) if plain in _WANTED}
    return [(plain, value) for plain, name, value in entries if first_spelling.get(plain) == name]


def _sources(block: list[Entry], texts: Mapping[bytes, str]) -> Iterator[dict[str, list[str]]]:
    """Split a block into sources for `tags_from`, so that a tag's preferred name wins.

    The first source has each tag's values under the best name that the block uses, the second
    has those under the next best, and so on.
    """
    values: dict[str, list[str]] = {}
    for name, value in block:
        values.setdefault(name, []).append(texts[value] if isinstance(value, bytes) else value)
    found = {tag: [values[n] for n in names if n in values] for tag, names in _PLAIN_NAMES.items()}
    for choice in range(max(map(len, found.values()))):
        yield {tag: choices[choice] for tag, choices in found.items() if choice < len(choices)}
