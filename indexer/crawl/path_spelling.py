"""Comparing paths on disks that ignore case or Unicode normalisation."""

import os
import unicodedata


def fold_name(name: str | bytes) -> str:
    """Normalise a name, so that all spellings that such a disk treats as one become equal."""
    return unicodedata.normalize("NFC", os.fsdecode(name)).casefold()


def is_same_entry(first: bytes, second: bytes) -> bool:
    """Whether two paths are spellings of the same directory entry. Two hard links are not."""
    return fold_name(first) == fold_name(second) and spelling_on_disk(first) == spelling_on_disk(
        second
    )


def spelling_on_disk(path: bytes) -> bytes:
    """Spell the path as its folders list it. A part that does not exist is left as it is."""
    folder, name = os.path.split(path)
    if not name:
        return path
    try:
        os.stat(path)
        names = os.listdir(folder)
    except OSError:
        names = []
    if name not in names:
        name = next((other for other in names if fold_name(other) == fold_name(name)), name)
    return os.path.join(spelling_on_disk(folder), name)
