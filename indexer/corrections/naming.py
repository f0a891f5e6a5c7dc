"""What the text of a label says: which material a section is, and its role."""

import re
from collections.abc import Sequence

from indexer.corrections.marks import Mark
from indexer.structure import ROLES, ROLES_OUTSIDE_FORM, SILENCE_LABEL, Role, Section
from indexer.text import fold

_ROLE_WORDS: dict[str, Role] = {
    **{role.replace("-", ""): role for role in ROLES},
    **dict.fromkeys(("silent", "end"), "silence"),
    **dict.fromkeys(("outro", "ending", "fadeout"), "coda"),
    **dict.fromkeys(("instrumental", "solo", "break", "transition"), "interlude"),
    "introduction": "intro",
    "refrain": "chorus",
    "middle8": "bridge",
}
_JOINED_WORDS = re.compile(r"(pre|post|fade|middle)[\W_]+(?=chorus|out|8)")
# A, A' and A2 are statements of the same material.
_LETTER = re.compile("([^\\W\\d_])['\u2019\u2032\"]*\\d*(?![^\\W_])")
_ALPHABET = 26


def sections_of(marks: Sequence[Mark], current: Sequence[Section]) -> list[Section]:
    """A label without a role keeps that of the `current` section which it stands for."""
    letters = {match[1] for mark in marks if (match := _LETTER.match(mark.text))}
    keeps_case = len({letter.upper() for letter in letters}) >= _ALPHABET
    read = [_read(mark, keeps_case) for mark in marks]
    roles = [
        role or _former_role(mark, label, current)
        for mark, (label, role) in zip(marks, read, strict=True)
    ]
    usual = {
        label: role
        for (label, _), role in zip(read, roles, strict=True)
        if role and role not in ROLES_OUTSIDE_FORM
    }
    return [
        Section(mark.start, mark.end, label, role or usual.get(label, "part"))
        for mark, (label, _), role in zip(marks, read, roles, strict=True)
    ]


def _read(mark: Mark, keeps_case: bool) -> tuple[str, Role | None]:
    if mark.text == SILENCE_LABEL:
        return SILENCE_LABEL, "silence"
    words = re.findall(r"middle8|[^\W\d_]+|\d+", _JOINED_WORDS.sub(r"\1", fold(mark.text)))
    role = next((_ROLE_WORDS[word] for word in words if word in _ROLE_WORDS), None)
    if role == "silence" and len(words) > 1 and "end" in words:
        role = None  # as in "end theme"
    letter = _LETTER.match(mark.text)
    if letter and (role or letter.end() == len(mark.text)):
        return letter[1] if keeps_case else letter[1].upper(), role
    if role and role != "part":  # "verse 2" is the verse again, but "part 2" is new
        words = [word for word in words if not word.isdigit()]
    return " ".join(words) or mark.text or mark.place, role


def _former_role(mark: Mark, label: str, current: Sequence[Section]) -> Role | None:
    section = max(current, key=mark.overlap)
    is_same = mark.overlap(section) > max(mark.length, section.length) / 2
    return section.role if is_same and section.label == label else None
