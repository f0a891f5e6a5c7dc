"""Musical keys, as musicians and DJs write them. An analysis's is as in "F# minor"."""

import re
from functools import lru_cache

_TONICS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINOR_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "sharp": 1, "b": -1, "♭": -1, "flat": -1}
_NAME = re.compile(r"([a-g])(|[#♯b♭]|sharp|flat)(?:(m|min|minor)|maj|major)?")
_WHEEL = re.compile(r"0?([1-9]|1[0-2])([abdm])")  # Camelot has A and B, and Open Key m and d
_C_MAJOR_ON_CAMELOT = 8


def parse_key(text: str) -> str | None:
    """One spelling for Am, "A minor", Camelot's 8A and Open Key's 1m, or None if it is no key."""
    plain = re.sub(r"[\s:_-]", "", text.lower())
    if name := _NAME.fullmatch(plain):
        return _spelled(_TONICS.index(name[1].upper()) + _ACCIDENTALS[name[2]], bool(name[3]))
    if code := _WHEEL.fullmatch(plain):
        fifths = int(code[1]) - (_C_MAJOR_ON_CAMELOT if code[2] in "ab" else 1)
        is_minor = code[2] in "am"
        return _spelled(7 * fifths - 3 * is_minor, is_minor)
    return None


def _spelled(pitch_class: int, is_minor: bool) -> str:
    if is_minor:
        return f"{_MINOR_TONICS[pitch_class % 12]} minor"
    return f"{_TONICS[pitch_class % 12]} major"


@lru_cache(maxsize=64)
def short_name(key: str) -> str:
    """As in "F#m" and "C"."""
    return key.replace(" minor", "m").replace(" major", "")


def camelot(key: str) -> str:
    """The key's place on the circle of fifths, as in "8A" for A minor."""
    tonic, mode = key.split()
    is_minor = mode == "minor"
    major = _TONICS.index(tonic[0]) + _ACCIDENTALS[tonic[1:]] + 3 * is_minor
    return f"{(7 * major + _C_MAJOR_ON_CAMELOT - 1) % 12 + 1}{'A' if is_minor else 'B'}"


def every_spelling() -> list[str]:
    """Of every key that an analysis can have."""
    tonics = (letter + accidental for letter in "CDEFGAB" for accidental in ("", "#", "b"))
    return [f"{tonic} {mode}" for tonic in tonics for mode in ("major", "minor")]
