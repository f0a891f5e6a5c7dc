"""All that a label file says: its labels, the track it was exported from, and its other values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from indexer.corrections.formats import limits
from indexer.corrections.formats.marks import LabelError, Mark

SETTINGS = ("bpm", "meter", "key", "downbeat", "form_names")


@dataclass(frozen=True)
class Origin:
    """What an export says about the track that it describes. `start` is within the audio file."""

    path: str
    start: float | None = None
    duration: float | None = None
    title: str = ""


@dataclass(frozen=True)
class Values:
    """What a file says of a track, apart from its sections.

    `settings` has those of `SETTINGS` that the file states, unchecked, and `field_names` has the
    file's own name for any that it calls something else. `method` is set in songform's exports.
    The fields in `derived` cannot be corrected. Those in `unread` can be, but not from this format.
    """

    settings: Mapping[str, Any] = field(default_factory=dict)
    beats: tuple[float, ...] | None = None
    downbeats: tuple[float, ...] | None = None
    method: str | None = None
    field_names: Mapping[str, str] = field(default_factory=dict)
    derived: Mapping[str, object] = field(default_factory=dict)
    unread: Mapping[str, Sequence[str]] = field(default_factory=dict)
    is_jams: bool = False


@dataclass(frozen=True)
class LabelFile:
    """The content of a label file.

    `are_lyrics` says that the marks look like the lines of a song, and not like its sections.
    `has_milliseconds` says that times are written as exactly as an export writes them.
    """

    marks: list[Mark]
    origin: Origin | None = None
    values: Values | None = None
    are_lyrics: bool = False
    has_milliseconds: bool = False


def origin_of(fields: Mapping[str, Any]) -> Origin | None:
    path = fields.get("path")
    if not (path and isinstance(path, str) and len(path) <= limits.MAX_LINE_LENGTH):
        return None
    start, duration = as_number(fields.get("start")), as_number(fields.get("duration"))
    return Origin(path, start, duration, as_text(fields.get("title")))


def settings_in(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: fields[name] for name in SETTINGS if name in fields}


def as_number(value: object) -> float | None:
    """A finite JSON number, or one that was typed in quotes. Anything else gives None."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def as_text(value: object) -> str:
    """A JSON value as text. It is cut where it is already too long for a label."""
    return "" if value is None else str(value).strip()[: limits.MAX_LABEL_LENGTH + 1]


def as_times(values: object, name: str) -> list[float]:
    """The times in a JSON list. `name` is the field's, for an error."""
    if not isinstance(values, list):
        raise LabelError(f"{name}: it must be a list of times in seconds")
    limits.check_beats(len(values), name)
    times = []
    for value in values:
        if (time := as_number(value)) is None:
            raise LabelError(f"{name}: {shortened(value)} is not a time in seconds")
        times.append(time)
    return times


def shortened(value: object) -> str:
    """A value from a file, as a message quotes it."""
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
