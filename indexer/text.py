"""Text from files and users: made searchable, and made safe to print."""

import os
import re
import unicodedata
from functools import lru_cache

from indexer.errors import UsageError

# Letters that Unicode does not treat as a base letter with an accent, and the curly apostrophe.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "\u2019": "'"}
)
# As typed on a keyboard. A double prime has by then become two primes.
_KEYBOARD = str.maketrans(
    dict.fromkeys("`\u02b9\u02bb\u02bc\u2018\u201a\u201b\u2032\u2039\u203a", "'")
    | dict.fromkeys("\u00ab\u00bb\u201c\u201d\u201e\u201f", '"')
    | dict.fromkeys("\u2010\u2012\u2013\u2014\u2015\u2212", "-")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff")
    | {"\u2044": "/"}
)
_PUNCTUATION = re.compile(r"[^\w\s]|_")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_TIME = re.compile(r"(?:(?:(\d+):)?(\d+):(?=[0-5]?\d(?!\d)))?(\d+\.?\d*|\.\d+)")


def printable(text: str | bytes) -> str:
    """One line that no terminal acts on. Bytes that are not UTF-8 are read as Latin-1."""
    if not isinstance(text, str):
        text = os.fsdecode(text)
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(" ", _STRAY_BYTE.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), text))


def fold(text: str | bytes) -> str:
    """The spelling in which text is compared: no case and no accents."""
    decomposed = unicodedata.normalize("NFKD", printable(text))
    if decomposed.isascii():
        return decomposed.lower()
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    return bare.casefold().translate(_PLAIN)


def spellings(text: str | bytes) -> list[str]:
    """Folded text with a keyboard's punctuation, with none, and with spaces in its place.

    So "AC/DC" is also "acdc" and "ac dc". Text that is all punctuation has only the first.
    """
    # Folding would make a space of the acute accent, which often stands for an apostrophe.
    typed = fold(printable(text).replace("\u00b4", "'")).translate(_KEYBOARD).replace("''", '"')
    joined = _without_punctuation(typed, "")
    spaced = _without_punctuation(typed.replace("'", ""), " ")
    return list(dict.fromkeys(filter(None, (typed, joined, spaced))))


def _without_punctuation(text: str, filler: str) -> str:
    def replace(match: re.Match[str]) -> str:
        is_punctuation = unicodedata.category(match[0])[0] == "P" and match[0] != "#"  # as in C#
        return filler if is_punctuation else match[0]

    bare = _PUNCTUATION.sub(replace, text)
    return text if bare == text else " ".join(bare.split())


def parse_time(text: str) -> float:
    """Seconds from `83.5`, `1:23.5` or `1:01:23`."""
    match = _TIME.fullmatch(text.strip())
    if not match:
        raise UsageError(f"{text!r} is not a time; write seconds, or minutes as in 1:23.5")
    hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return hours * 3600 + minutes * 60 + seconds


def format_time(seconds: float, *, tenths: bool = False) -> str:
    if not tenths:
        return _clock(round(seconds))
    whole, tenth = divmod(round(seconds * 10), 10)
    return f"{_clock(whole)}.{tenth}"


@lru_cache(maxsize=4096)  # a long listing has few distinct lengths
def _clock(seconds: int) -> str:
    minutes, second = divmod(seconds, 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def about_part(start: float, end: float | None) -> str:
    """The start of a message about one track of a file. It is empty for a whole file."""
    return f"the track at {format_time(start)}: " if start or end is not None else ""
