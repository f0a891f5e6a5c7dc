"""Turning the raw values from a file or a cue sheet into clean, typed `Tags`."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from indexer.text import printable
from indexer.track import TAG_FIELDS, TagField, Tags

_MAX_TEXT_LENGTH = 1000
_YEAR = re.compile(r"(?<![0-9])([12][0-9]{3})(?:[0-9]{4})?(?![0-9])")
_NUMBERS = {
    int: re.compile(r"^([0-9]{1,6})(?![0-9])"),
    float: re.compile(r"^([0-9]{1,6}(?:[.,][0-9]+)?)(?![0-9])"),
}
# A vinyl position such as "B2". A side with one track may be just "B", and a double A-side "AA".
_SIDE_AND_TRACK = re.compile(r"(([A-Z])\2?)(?:[ .-]?([0-9]{1,3})[A-Z]?)?(?:[/;.].*)?")
_NUMBERED_DISC = re.compile(r"^(?:cd|dis[ck])\s*", re.IGNORECASE)
# Restores punctuation that became control characters when a tagger took Windows-1252 for Latin-1.
_WINDOWS_PUNCTUATION = {
    code: bytes([code]).decode("cp1252", "ignore") or " " for code in range(0x80, 0xA0)
}
_LOST_IN_CONVERSION = re.compile(r"(?<![\w?])\?\?|\ufffd|^[?\s]+$")
_PER_TRACK_TAGS = (
    "title", "track", "side", "movement", "movement_number", "tag_bpm", "tag_key", "mb_trackid",
    "mb_releasetrackid", "mb_workid",
)  # fmt: skip


def tags_from(*sources: Mapping[str, object]) -> Tags:
    """Take each tag from the first source that has a usable value for it."""
    texts = [_with_side({name: _clean(s.get(name)) for name in TAG_FIELDS}) for s in sources]
    values = {
        name: _best(tag, filter(None, (source[name] for source in texts)))
        for name, tag in TAG_FIELDS.items()
    }
    return Tags(**values | {"artist": values["artist"] or values["artists"]})


def shared_by_album(tags: Tags) -> dict[str, Any]:
    """The tags of an album's file that also apply to each track of its cue sheet."""
    return {name: value for name, value in tags.to_dict().items() if name not in _PER_TRACK_TAGS}


def _clean(field: object) -> str:
    values: Iterable[object] = field if isinstance(field, list) else [field]
    parts = (part for value in values if value is not None for part in str(value).split("\0"))
    lines = (printable(part.translate(_WINDOWS_PUNCTUATION)).strip() for part in parts)
    return "; ".join(dict.fromkeys(filter(None, lines)))[:_MAX_TEXT_LENGTH]


def _with_side(texts: dict[str, str]) -> dict[str, str]:
    if vinyl := _SIDE_AND_TRACK.fullmatch(texts["track"].upper()):
        return texts | {"side": vinyl[1], "track": vinyl[3] or "1"}
    return texts


def _best(tag: TagField, texts: Iterable[str]) -> Any:
    """The first valid number, or the first text, preferring text that has not lost its letters."""
    if tag.type is str:
        return min(texts, key=lambda text: bool(_LOST_IN_CONVERSION.search(text)), default=None)
    pattern = _YEAR if tag.name == "year" else _NUMBERS[tag.type]
    matches = filter(None, (pattern.search(_NUMBERED_DISC.sub("", text)) for text in texts))
    numbers = (tag.type(match[1].replace(",", ".")) for match in matches)
    # Taggers write 0 for "unknown", but a track or disc may really have that number.
    return next((number for number in numbers if number or tag.name in ("track", "disc")), None)
