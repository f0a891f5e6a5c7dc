"""From labels to sections: a letter, a role and the user's own name for each."""

import re
from collections.abc import Sequence
from dataclasses import replace

from indexer.corrections.formats.marks import Mark
from indexer.structure import ROLES, ROLES_OUTSIDE_FORM, SILENCE_LABEL, Role, Section
from indexer.vocabulary import Meaning, meanings, role_of

# As songform writes it: "B chorus", perhaps with a name after it.
_CAPTION = re.compile(rf"(?P<own>[^\W\d_] (?:{'|'.join(ROLES)})|silence)(?:: (?P<name>.+))?")
_LONGEST_LEAD_IN = 3.0


def sections_of(marks: Sequence[Mark], current: Sequence[Section]) -> list[Section]:
    """A label without a role keeps that of the `current` section which it stands for."""
    marks = [_without_caption(mark) for mark in marks]
    read = meanings([mark.text for mark in marks])
    labels = [meaning.material or mark.place for mark, meaning in zip(marks, read, strict=True)]
    roles = [_role(mark, meaning, current) for mark, meaning in zip(marks, read, strict=True)]
    usual = {
        label: role
        for label, role in zip(labels, roles, strict=True)
        if role and role not in ROLES_OUTSIDE_FORM
    }
    return [
        Section(mark.start, mark.end, label, role or usual.get(label, "part"), name=name)
        for mark, label, role, name in zip(marks, labels, roles, _names(marks), strict=True)
    ]


def _without_caption(mark: Mark) -> Mark:
    caption = _CAPTION.fullmatch(mark.text)
    if not caption or mark.name is not None:
        return mark
    return replace(mark, text=caption["own"], name=caption["name"] or "")


def _names(marks: Sequence[Mark]) -> list[str | None]:
    """Plain letters throughout are no wording of the user's, as sections have letters anyway."""
    are_letters = all(re.fullmatch(r"[^\W\d_]|silence|-", mark.text) for mark in marks)
    texts = ["" if are_letters or mark.text == SILENCE_LABEL else mark.text for mark in marks]
    return [
        (text if mark.name is None else mark.name) or None
        for mark, text in zip(marks, texts, strict=True)
    ]


def _role(mark: Mark, meaning: Meaning, current: Sequence[Section]) -> Role | None:
    if meaning.material == "start":  # All-In-One's word for the silence before the music
        return "silence" if mark.length < _LONGEST_LEAD_IN else "intro"
    return role_of(mark.role) or meaning.role or _former_role(mark, meaning.material, current)


def _former_role(mark: Mark, label: str | None, current: Sequence[Section]) -> Role | None:
    section = max(current, key=mark.overlap)
    is_same = mark.overlap(section) > max(mark.length, section.length) / 2
    return section.role if is_same and section.label == label else None
