"""The columns of `tracks` that hold tags, and the search keys that queries compare with.

The commonest tags have their own columns. The others share `more_tags`, as JSON, and `more_keys`,
as lines of `name=key`, so that a new tag needs no migration.
"""

import json
import os
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Double, Integer, Text, cast, func, literal_column, null

from indexer.store.schema import tracks
from indexer.text import printable, spellings
from indexer.track import TAG_FIELDS, TAG_NAMES, TagField, Tags

_OWN_COLUMNS = tuple(name for name in TAG_NAMES if name in tracks.c)
_OTHER_TAGS = TAG_NAMES[len(_OWN_COLUMNS) :]
_parse_json = json.JSONDecoder().raw_decode  # twice as quick as `loads`, which looks for spaces
_spellings = lru_cache(maxsize=256)(spellings)  # the tracks of an album share most of their words
_COLUMNS = (*tracks.c[_OWN_COLUMNS], tracks.c.more_tags)
# The query fields that search several tags, with those tags.
TAGS_SEARCHED = {
    "artist": ("artist", "albumartist", "artists"),
    "text": tuple(tag.name for tag in TAG_FIELDS.values() if tag.words),
}


def tag_columns(tags: Tags, name: bytes) -> dict[str, Any]:
    """The values of a track's tag columns and search keys.

    `name` is the file's path below its root. The folders above that would match every track.
    """
    values = tags.to_dict()
    own = {tag: values.pop(tag) for tag in _OWN_COLUMNS}
    more = {tag: value for tag, value in values.items() if value is not None}
    as_json = json.dumps(more, ensure_ascii=False, separators=(",", ":")) if more else None
    return own | {"more_tags": as_json} | search_keys(tags, printable(name))


def tag_columns_for(names: Collection[str]) -> list[ColumnElement[Any]]:
    """The tag columns to select for `tags_of`, with NULL for those that `names` do not need."""
    needed = {name if name in _OWN_COLUMNS else "more_tags" for name in names}
    return [column if column.name in needed else null() for column in _COLUMNS]


def tags_of(row: Sequence[Any]) -> Tags:
    """Build `Tags` from the values of the columns that `tag_columns_for` gives."""
    *own, more = row
    if not more:
        return Tags(*own)
    values, _ = _parse_json(more)
    # A later songform may know more tags, under the same schema.
    return Tags(*own, *map(values.get, _OTHER_TAGS))


def search_keys(tags: Tags, name: str) -> dict[str, str]:
    """The values of the search-key columns, for a track's tags and its path below its root."""
    values = tags.to_dict()
    words = [values[tag] for tag in TAGS_SEARCHED["text"]]
    path = "".join(spellings(name)[:1])
    # Each part of the path is normalised separately, so that no word forms across a slash.
    parts = [each for part in os.path.splitext(name)[0].split(os.sep) for each in _spellings(part)]
    return {
        "title_key": _key([tags.title or os.path.splitext(os.path.basename(name))[0]]),
        "artist_key": _key(values[tag] for tag in TAGS_SEARCHED["artist"]),
        "album_key": _key([tags.album]),
        "genre_key": _key([tags.genre]),
        "text_key": "\n".join([_key(words), path, *(part for part in parts if part not in path)]),
        "more_keys": "".join(_line(TAG_FIELDS[tag], value) for tag, value in values.items()),
    }


def _key(values: Iterable[str | None]) -> str:
    return "\n".join(dict.fromkeys(each for value in values if value for each in _spellings(value)))


def _line(tag: TagField, value: Any) -> str:
    """The tag's line in `more_keys`, or nothing if it is unset or has its own column."""
    if value is None or _own_key(tag) is not None:
        return ""
    keys = _spellings(str(value))
    return f"\n{tag.name}=" + "\t".join(keys if tag.words else keys[:1])


def _own_key(tag: TagField) -> ColumnElement[Any] | None:
    return tracks.c.get(f"{tag.name}_key" if tag.type is str else tag.name)


def tag_key(tag: TagField, dialect: str) -> ColumnElement[Any]:
    """The SQL expression that a query on this tag compares with.

    For a numeric tag it gives a number or NULL. For a text tag it gives the tag's normalised
    spellings, and is empty if the track lacks the tag.
    """
    if (own := _own_key(tag)) is not None:
        return own
    # As parameters, these constants would make a query of many terms slow to prepare.
    empty, newline, start = (
        literal_column(f"'{text}'", Text) for text in ("", "\n", f"\n{tag.name}=")
    )
    lines = func.coalesce(tracks.c.more_keys, empty, type_=Text)
    one, two, skipped = (literal_column(str(n), Integer) for n in (1, 2, len(tag.name) + 2))
    if dialect == "postgresql":
        key = func.split_part(func.split_part(lines, start, two), newline, one, type_=Text)
    else:
        rest = func.substr(lines, func.instr(lines + start, start) + skipped, type_=Text)
        key = func.substr(rest, one, func.instr(rest + newline, newline) - one, type_=Text)
    return key if tag.type is str else cast(func.nullif(key, empty), Double)
