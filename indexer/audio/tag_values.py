"""Tags from whatever a file or a cue sheet has put in their place."""

import re
from collections.abc import Iterable, Mapping

from indexer.text import printable
from indexer.track import TAG_NAMES, Tags

_LONGEST_TEXT = 1000
_NUMBER_PATTERNS = {
    "year": re.compile(r"(?<![0-9])([12][0-9]{3})(?:[0-9]{4})?(?![0-9])"),
    "track": re.compile(r"^([0-9]{1,6})(?![0-9])"),
    "movement_number": re.compile(r"^([0-9]{1,6})(?![0-9])"),
    "tag_bpm": re.compile(r"^([0-9]{1,3})(?![0-9])"),
    "disc": re.compile(r"^([0-9]{1,6})(?![0-9])"),
}


def tags_from(*sources: Mapping[str, object]) -> Tags:
    """Each tag from the first source that has a value for it."""
    values = {
        name: next(filter(None, (_clean(source.get(name)) for source in sources)), None)
        for name in TAG_NAMES
    }
    numbers = {name: _number(values[name], pattern) for name, pattern in _NUMBER_PATTERNS.items()}
    return Tags(**(values | numbers))  # type: ignore[arg-type]


def _clean(field: object) -> str | None:
    values: Iterable[object] = field if isinstance(field, list) else [field]
    parts = (part for value in values if value is not None for part in str(value).split("\0"))
    distinct = dict.fromkeys(filter(None, (printable(part).strip() for part in parts)))
    return "; ".join(distinct)[:_LONGEST_TEXT] or None


def _number(text: str | None, pattern: re.Pattern[str]) -> int | None:
    match = pattern.search(text or "")
    return int(match[1]) if match else None
