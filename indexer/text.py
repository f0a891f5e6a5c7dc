"""Text from files and users: made searchable, and made safe to print."""

import os
import re
import unicodedata
from functools import lru_cache

from indexer.errors import UsageError

# Letters that Unicode does not treat as a base letter with an accent, and curly quotes.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "\u2019": "'"}
)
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
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    return bare.casefold().translate(_PLAIN)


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
    return f"{number} {noun}{'s' * (number != 1)}"


def about_part(start: float, end: float | None) -> str:
    """How a message about a track begins, which is not at all if the track is its whole file."""
    return f"the track at {format_time(start)}: " if start or end is not None else ""
