"""Turning the text of imported labels into each section's letter, role and name."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from indexer.corrections.formats.marks import Mark
from indexer.structure import ROLES, ROLES_OUTSIDE_FORM, SILENCE_LABEL, Role, Section
from indexer.vocabulary import Meaning, meanings, role_of

# A label as songform exports it: "B chorus", or with the user's name, "B chorus: Big tune".
_CAPTION = re.compile(rf"(?P<label>[^\W\d_] (?:{'|'.join(ROLES)})|silence)(?:: (?P<name>.+))?")
_MAX_LEAD_IN_SECONDS = 3.0


def sections_from_marks(marks: Sequence[Mark], current: Sequence[Section]) -> list[Section]:
    """A section for each mark. `current` holds the sections that the track has so far.

    A label that gives no role takes the role of the current section with the same letter in the
    same place. Failing that, it takes the role of other marks with the same label, or is a "part".
    """
    marks = [_split_caption(mark) for mark in marks]
    parsed = meanings([mark.text for mark in marks])
    labels = [
        meaning.material or mark.location for mark, meaning in zip(marks, parsed, strict=True)
    ]
    roles = [_role(mark, meaning, current) for mark, meaning in zip(marks, parsed, strict=True)]
    role_of_label = {
        label: role
        for label, role in zip(labels, roles, strict=True)
        if role and role not in ROLES_OUTSIDE_FORM
    }
    return [
        Section(mark.start, mark.end, label, role or role_of_label.get(label, "part"), name=name)
        for mark, label, role, name in zip(marks, labels, roles, _names(marks), strict=True)
    ]


def _split_caption(mark: Mark) -> Mark:
    """Split a label that songform exported into its letter and role, and the user's name."""
    caption = _CAPTION.fullmatch(mark.text)
    if not caption or mark.name is not None:
        return mark
    return replace(mark, text=caption["label"], name=caption["name"] or "")


def _names(marks: Sequence[Mark]) -> list[str | None]:
    """Each section's name. A file that has only plain letters gives no names."""
    are_letters = all(re.fullmatch(r"[^\W\d_]|silence|-", mark.text) for mark in marks)
    texts = ["" if are_letters or mark.text == SILENCE_LABEL else mark.text for mark in marks]
    return [
        (text if mark.name is None else mark.name) or None
        for mark, text in zip(marks, texts, strict=True)
    ]


def _role(mark: Mark, meaning: Meaning, current: Sequence[Section]) -> Role | None:
    if meaning.material == "start":  # All-In-One's word for the silence before the music
        return "silence" if mark.length < _MAX_LEAD_IN_SECONDS else "intro"
    return role_of(mark.role) or meaning.role or _stored_role(mark, meaning.material, current)


def _stored_role(mark: Mark, label: str | None, current: Sequence[Section]) -> Role | None:
    """The role of the current section that has this label and mostly the same span, if any."""
    # Only the section at the mark's middle can share more than half of it.
    after = bisect_right(current, mark.start + mark.length / 2, key=lambda each: each.start)
    section = current[max(after - 1, 0)]
    is_same = mark.overlap(section) > max(mark.length, section.length) / 2
    return section.role if is_same and section.label == label else None
