"""Paths on disks that ignore case, or the way an accent is coded, where one file has many."""

import os
import unicodedata


def fold_name(name: str | bytes) -> str:
    """The same for all the spellings that such a disk takes for one name."""
    return unicodedata.normalize("NFC", os.fsdecode(name)).casefold()


def is_same_entry(first: bytes, second: bytes) -> bool:
    """Whether two paths lead to one entry of one folder. Hard links are two entries."""
    return fold_name(first) == fold_name(second) and spelling_on_disk(first) == spelling_on_disk(
        second
    )


def spelling_on_disk(path: bytes) -> bytes:
    """As its folders spell it, if it exists."""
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
