"""Reading tags. A broken tag never costs the audio: it is only left out."""

import re
from collections.abc import Iterable, Mapping

from tinytag import TinyTag

from indexer.audio.container import AnyPath, open_audio
from indexer.errors import AudioError
from indexer.text import printable
from indexer.track import TAG_NAMES, Tags

# Each clip's comment begins so, which keeps clips out of the index wherever they are moved.
CLIP_COMMENT = "songform clip"
FFMPEG_TAG_NAMES = {"albumartist": "album_artist", "year": "date"}

_LONGEST_TEXT = 1000
_NUMBER_PATTERNS = {
    "year": re.compile(r"(?<![0-9])([12][0-9]{3})(?:[0-9]{4})?(?![0-9])"),
    "track": re.compile(r"^([0-9]{1,6})(?![0-9])"),
    "disc": re.compile(r"^([0-9]{1,6})(?![0-9])"),
}


def read_tags(path: AnyPath) -> Tags:
    """From tinytag, which keeps every value of a tag, and from PyAV for what it cannot read."""
    preferred, fallback = _tinytag_fields(path), _container_fields(path)
    values = {
        name: _clean(preferred.get(name)) or _clean(fallback.get(FFMPEG_TAG_NAMES.get(name, name)))
        for name in TAG_NAMES
    }
    numbers = {name: _number(values[name], pattern) for name, pattern in _NUMBER_PATTERNS.items()}
    return Tags(**(values | numbers))  # type: ignore[arg-type]


def clip_comment(path: AnyPath) -> str | None:
    """The comment that marks a clip written by songform, or None for any other file."""
    comment = _container_fields(path).get("comment", "")
    return comment if comment.startswith(CLIP_COMMENT) else None


def _tinytag_fields(path: AnyPath) -> Mapping[str, object]:
    try:
        # Given no name, tinytag goes by the content and not by the extension.
        with open(path, "rb") as file:
            return TinyTag.get(file_obj=file, duration=False).as_dict()
    except Exception:  # noqa: BLE001 - its parsers raise many kinds on damaged tags
        return {}


def _container_fields(path: AnyPath) -> dict[str, str]:
    try:
        with open_audio(path) as (container, stream):
            fields = {**stream.metadata, **container.metadata}
    except AudioError:
        return {}
    return {name.lower(): value for name, value in fields.items()}


def _clean(field: object) -> str | None:
    values: Iterable[object] = field if isinstance(field, list) else [field]
    parts = (part for value in values if value is not None for part in str(value).split("\0"))
    distinct = dict.fromkeys(filter(None, (printable(part).strip() for part in parts)))
    return "; ".join(distinct)[:_LONGEST_TEXT] or None


def _number(text: str | None, pattern: re.Pattern[str]) -> int | None:
    match = pattern.search(text or "")
    return int(match[1]) if match else None
