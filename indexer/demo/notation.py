"""Reads the demo's lead sheets. Bars are divided by `|` and hold four beats."""

import re
from collections.abc import Iterator

BEATS_PER_BAR = 4

_NATURALS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_ACCIDENTALS = {"": 0, "#": 1, "b": -1}
_QUALITIES = {
    "": (0, 4, 7),
    "m": (0, 3, 7),
    "6": (0, 4, 7, 9),
    "7": (0, 4, 7, 10),
    "m7": (0, 3, 7, 10),
    "maj7": (0, 4, 7, 11),
}


def read_melody(text: str) -> Iterator[tuple[float, float, int]]:
    """Each note's beat, length in beats and MIDI pitch, from text such as "Eb4:1.5 r:.5 C4".

    `r` is a rest. A note with no length after a colon is as long as the one before it.
    """
    beats = 1.0
    for number, bar in enumerate(text.split("|")):
        at = 0.0
        for name, _, length in (token.partition(":") for token in bar.split()):
            beats = float(length or beats)
            if name != "r":
                pitch_class, octave = _root_and_rest(name)
                yield number * BEATS_PER_BAR + at, beats, pitch_class + 12 * (int(octave) + 1)
            at += beats
        if at != BEATS_PER_BAR:
            raise ValueError(f"{at} beats in the bar {bar!r}")


def read_chords(text: str) -> list[tuple[int, ...]]:
    """The pitch classes of each beat's chord, root first, from "C | Dm7 G7"."""
    bars = [bar.split() for bar in text.split("|")]
    names = [name for bar in bars for name in bar for _ in range(BEATS_PER_BAR // len(bar))]
    return [
        tuple(root + interval for interval in _QUALITIES[quality])
        for root, quality in map(_root_and_rest, names)
    ]


def _root_and_rest(name: str) -> tuple[int, str]:
    _, letter, accidental, rest = re.split("^([A-G])([#b]?)", name)
    return _NATURALS[letter] + _ACCIDENTALS[accidental], rest
