"""Checking a user's sections before they are stored."""

from collections.abc import Sequence
from itertools import pairwise

from indexer.analysis.lettering import letter_sections
from indexer.errors import UsageError
from indexer.structure import ROLES, SILENCE_LABEL, Section
from indexer.text import format_time, printable

_ROUNDING_SECONDS = 0.01  # JSON and label files give times to the millisecond
_MAX_SECTIONS = 5000
_MAX_NAME_LENGTH = 500


def checked_sections(sections: Sequence[Section], duration: float) -> list[Section]:
    """The sections, made to cover the track exactly and lettered in order of appearance.

    Raises `UsageError` for an invalid section, and for a gap or an overlap larger than rounding.
    """
    if not 0 < len(sections) <= _MAX_SECTIONS:
        raise UsageError(f"a correction has from 1 to {_MAX_SECTIONS} sections")
    edges = [0.0, *(float(section.start) for section in sections[1:]), duration]
    tiled = []
    for number, (section, (start, end)) in enumerate(
        zip(sections, pairwise(edges), strict=True), 1
    ):
        if problem := _problem(section, start, end):
            raise UsageError(f"section {number} {problem}")
        # A silence that the user gave another role must not share its letter with any other.
        label = f"\0{number}" if section.label == SILENCE_LABEL else section.label
        name = printable(section.name or "").strip() or None
        tiled.append(Section(start, end, label, section.role, name=name))
    return list(letter_sections(tiled))


def _problem(section: Section, start: float, end: float) -> str | None:
    """What is wrong with a section that should run from `start` to `end`, or None."""
    if section.role not in ROLES:
        return f"has the role {section.role!r}; choose from {', '.join(ROLES)}"
    if not isinstance(section.label, str) or not section.label.strip():
        return "needs a label"
    if not isinstance(section.name, str | None) or len(section.name or "") > _MAX_NAME_LENGTH:
        return f"may have a name of up to {_MAX_NAME_LENGTH} characters"
    if not 0 <= start < end < float("inf"):
        return "must end after it starts, within the track"
    if not (
        abs(section.start - start) <= _ROUNDING_SECONDS
        and abs(section.end - end) <= _ROUNDING_SECONDS
    ):
        span = f"{format_time(start, tenths=True)} to {format_time(end, tenths=True)}"
        return f"must run from {span}, so that the sections tile the track"
    return None
