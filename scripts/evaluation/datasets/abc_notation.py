"""As much of ABC notation as single-voice dance tunes with lettered parts need."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

_TOKEN = re.compile(
    r"""(?P<accidental>[_^=]*)(?P<letter>[A-Ga-gzx])(?P<octaves>[,']*)(?P<length>\d*/*\d*)
    |\((?P<tuplet>\d) | (?P<broken>[<>]) | (?P<tie>-)
    |\[(?P<ending>\d) | (?P<bar>:*\|[|\]]*:*|::)(?P<bar_ending>\d)?
    |\[(?P<chord>[^]]*)\](?P<chord_length>\d*/*\d*)""",
    re.VERBOSE,
)
_NOT_MELODY = re.compile(r'"[^"]*"|\{[^}]*\}|![^!]*!|%.*')  # chord names, ornaments and comments
_FIFTHS = "FCGDAEB"
_MODE_FIFTHS = {"m": -3, "min": -3, "dor": -2, "mix": -1, "phr": -4, "lyd": 1, "aeo": -3}
_SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_IN_THE_TIME_OF = {2: 3, 4: 3, 8: 3}  # and of two for the other tuplets


@dataclass
class Event:
    """A note, or a rest if `pitch` is None. `is_tied` joins it to the next."""

    pitch: int | None
    length: Fraction
    is_tied: bool = False


Part = list[Event | str]  # the strings are "|:", ":|", "[1" and "[2"


@dataclass
class _Reader:
    unit: Fraction = Fraction(1, 8)
    key: dict[str, int] = field(default_factory=dict)
    accidentals: dict[int, int] = field(default_factory=dict)
    scales: list[Fraction] = field(default_factory=list)  # for the lengths of the next notes

    def read(self, line: str, part: Part) -> None:
        for token in _TOKEN.finditer(_NOT_MELODY.sub("", line)):
            if token["letter"]:
                part.append(self._event(token))
            elif token["chord"] and (first := _TOKEN.match(token["chord"])):
                part.append(self._event(first, _length(token["chord_length"])))
            elif token["tuplet"]:
                count = int(token["tuplet"])
                self.scales = [Fraction(_IN_THE_TIME_OF.get(count, 2), count)] * count
            elif token["broken"]:
                longer = Fraction(3 if token["broken"] == ">" else 1, 2)
                _last_event(part).length *= longer
                self.scales = [2 - longer]
            elif token["tie"]:
                _last_event(part).is_tied = True
            else:
                self.accidentals = {}
                part += _signs(token["bar"] or "", token["ending"] or token["bar_ending"])

    def _event(self, note: re.Match[str], scale: Fraction = Fraction(1)) -> Event:
        length = self.unit * _length(note["length"]) * scale
        length *= self.scales.pop() if self.scales else 1
        letter, octaves, sign = note["letter"].upper(), note["octaves"], note["accidental"]
        if letter not in _SEMITONES:
            return Event(None, length)
        octave = note["letter"].islower() + octaves.count("'") - octaves.count(",")
        natural = 60 + 12 * octave + _SEMITONES[letter]
        if sign:
            self.accidentals[natural] = sign.count("^") - sign.count("_")
        return Event(natural + self.accidentals.get(natural, self.key.get(letter, 0)), length)


def read_parts(tune: str) -> dict[str, Part]:
    """By the letters of their `P:` fields."""
    reader, name = _Reader(), ""
    parts: dict[str, Part] = {}
    for line in tune.splitlines():
        kind, value = line[:2], line[2:].strip()
        if kind == "P:":
            name = value
        elif kind == "L:":
            reader.unit = Fraction(value)
        elif kind == "K:":
            reader.key = _key_signature(value)
        elif line.strip() and not re.match(r"[A-Za-z]:(?!\|)|%", line):
            reader.read(line, parts.setdefault(name, []))
    return parts


def passes(part: Part) -> Iterator[list[Event]]:
    """The part as it is played: one list, and another for each repeat."""
    played: list[Event] = []
    repeated: list[Event] = []
    is_first_ending = False
    for symbol in part:
        if isinstance(symbol, Event):
            played.append(symbol)
            repeated += [] if is_first_ending else [symbol]
        elif symbol == ":|":
            yield played
            played, repeated, is_first_ending = repeated, [], False
        elif symbol == "|:":
            repeated = []
        else:
            is_first_ending = symbol == "[1"
    yield played


def _signs(bar: str, ending: str | None) -> list[str]:
    written = {":|": bar.startswith(":"), "|:": bar.endswith(":"), f"[{ending}": ending}
    return [sign for sign, is_written in written.items() if is_written]


def _last_event(part: Part) -> Event:
    return [symbol for symbol in part if isinstance(symbol, Event)][-1]


def _length(text: str) -> Fraction:
    above, slash, below = text.partition("/")
    divisor = int(below) if below.isdigit() else 2 ** text.count("/") if slash else 1
    return Fraction(int(above or 1), divisor)


def _key_signature(key: str) -> dict[str, int]:
    if not (named := re.match(r"([A-G])([#b]?)\s*([A-Za-z]{0,3})", key)):
        raise ValueError(f"unknown key {key!r}")
    sharps = _FIFTHS.index(named[1]) - 1 + 7 * {"#": 1, "b": -1, "": 0}[named[2]]
    sharps += _MODE_FIFTHS.get(named[3].lower(), 0)
    altered = _FIFTHS[:sharps] if sharps >= 0 else _FIFTHS[sharps:]
    return dict.fromkeys(altered, 1 if sharps > 0 else -1)
