"""Invents the music of a section: bars of chords and melody, with inner repeats."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.random import Generator

T = TypeVar("T")

SCALES = (
    (0, 2, 4, 5, 7, 9, 11),
    (0, 2, 4, 5, 7, 9, 11),
    (0, 2, 3, 5, 7, 8, 10),
    (0, 2, 3, 5, 7, 9, 10),
    (0, 2, 4, 5, 7, 9, 10),
)
# How the four quarters of a passage echo one another.
_SCHEMES = {"abac": 5, "abcd": 5, "aabc": 2, "aaab": 1, "abab": 1, "aaba": 1, "abcb": 0.5}
_DEGREE_WEIGHTS = np.array([6, 2, 1, 3.5, 4, 2.5, 0.4]) / 19.4
_TONIC, _DOMINANT = 0, 4
_BLUES = (0, 0, 0, 0, 3, 3, 0, 0, 4, 3, 0, 4)


def pick(rng: Generator, weights: Mapping[T, float]) -> T:
    """One of the keys of `weights`, drawn with a probability in proportion to its weight."""
    shares = np.array(list(weights.values()), float)
    return list(weights)[rng.choice(len(shares), p=shares / shares.sum())]


@dataclass(frozen=True)
class Idiom:
    """What all the material of one piece has in common. A pulse is the shortest note."""

    scale: tuple[int, ...]
    pulses: int
    pulses_per_beat: int
    density: float
    chord_change: float
    wandering: float
    rests: float
    chord_size: int = 3
    periods: float = 0.1  # the share of passages whose second half restates the first

    def pitch(self, degree: int) -> int:
        return 12 * (degree // 7) + self.scale[degree % 7]


@dataclass(frozen=True)
class Bar:
    """One bar, transposed up by `key` semitones.

    `chords` has a scale degree for each half bar. Each note of `melody` is its first pulse, its
    length in pulses and its scale degree.
    """

    chords: tuple[int, int]
    melody: tuple[tuple[int, int, int], ...]
    key: int = 0


def invent(rng: Generator, idiom: Idiom, bars: int, *, at_home: bool = True) -> list[Bar]:
    """A passage that ends on a cadence. Long ones are strings of shorter passages."""
    if bars > 16 or (bars > 8 and rng.random() < 0.75):
        head = invent(rng, idiom, 8, at_home=at_home)
        if bars == 16 and rng.random() < 0.3:
            return head + with_new_ending(rng, idiom, head, int(rng.integers(2, 6)))
        return head + invent(rng, idiom, bars - 8, at_home=rng.random() < 0.5)
    if bars >= 8 and bars % 2 == 0 and rng.random() < idiom.periods:
        return period(rng, idiom, bars // 2, at_home=at_home)
    quarter, units, passage = max(1, round(bars / 4)), {}, []
    register = int(rng.integers(0, 7))
    key = 0 if at_home or rng.random() > 2 * idiom.wandering else int(rng.choice([5, -5, 3, -4, 2]))
    for letter in pick(rng, _SCHEMES) * 2:
        if letter not in units:
            opening = _TONIC if letter == "a" and at_home and rng.random() < 0.75 else None
            units[letter] = _unit(rng, idiom, quarter, register, opening)
            passage += units[letter]
        elif rng.random() < 0.2:
            passage += _in_sequence(units[letter], int(rng.choice([-2, -1, 1, 3])))
        else:
            passage += varied(rng, units[letter], rng.choice([0, 0, 0.15]))
    passage = [replace(bar, key=bar.key + key) for bar in passage[:bars]]
    if bars >= 8 and rng.random() < 0.5:
        passage[bars // 2 - 1] = _cadence(rng, idiom, passage[bars // 2 - 1], _DOMINANT)
    return _closed(rng, idiom, passage)


def blues(rng: Generator, idiom: Idiom) -> list[Bar]:
    line, answer = invent(rng, idiom, 4), invent(rng, idiom, 4)
    melody = line + varied(rng, line, 0.2) + answer
    return [Bar((chord, chord), bar.melody) for chord, bar in zip(_BLUES, melody, strict=True)]


def with_new_ending(rng: Generator, idiom: Idiom, passage: list[Bar], bars: int) -> list[Bar]:
    ending = _unit(rng, idiom, bars, int(rng.integers(0, 7)), None)
    return _closed(rng, idiom, passage[: max(1, len(passage) - bars)] + ending)[-len(passage) :]


def extended(rng: Generator, idiom: Idiom, passage: list[Bar]) -> list[Bar]:
    """A longer last statement of a passage: all of it with a tag, or its start with a new close."""
    extra = pick(rng, {2: 2, 4: 3, 8: 1.2})
    kept = len(passage) if rng.random() < 0.4 else round(len(passage) * rng.uniform(0.4, 0.8))
    close = invent(rng, idiom, max(4, len(passage) - kept + extra), at_home=False)
    if rng.random() < 0.4:
        close = close[:-2] + passage[-2:]
    return passage[:kept] + close[kept - len(passage) - extra :]


def over_chords(melody: list[Bar], harmony: list[Bar]) -> list[Bar]:
    """One passage's tune over another's chords, as songs built on one loop have it."""
    chords = (harmony[i % len(harmony)] for i in range(len(melody)))
    return [replace(under, melody=bar.melody) for bar, under in zip(melody, chords, strict=True)]


def varied(rng: Generator, passage: list[Bar], share: float) -> list[Bar]:
    """The passage with a share of its melody notes moved."""

    def moved(degree: int) -> int:
        return degree + int(rng.integers(-2, 3)) if rng.random() < share else degree

    return [
        replace(bar, melody=tuple((at, held, moved(degree)) for at, held, degree in bar.melody))
        for bar in passage
    ]


def period(rng: Generator, idiom: Idiom, half: int, *, at_home: bool) -> list[Bar]:
    """A passage and its repeat, which has another ending or, in a bridge, another key."""
    statement = invent(rng, idiom, half, at_home=at_home)
    if not at_home and rng.random() < 2 * idiom.wandering:
        step = int(rng.choice([-2, -2, 2, 3, 5, -5, 1, -4]))
        return statement + [replace(bar, key=bar.key + step) for bar in statement]
    if rng.random() < 0.25:
        return statement + varied(rng, statement, 0.1)
    close = invent(rng, idiom, 4)[-pick(rng, {1: 3, 2: 2}) :]
    return statement + statement[: -len(close)] + close


def _in_sequence(unit: list[Bar], steps: int) -> list[Bar]:
    return [
        Bar(
            ((bar.chords[0] + steps) % 7, (bar.chords[1] + steps) % 7),
            tuple((at, held, degree + steps) for at, held, degree in bar.melody),
            bar.key,
        )
        for bar in unit
    ]


def _unit(rng: Generator, idiom: Idiom, bars: int, register: int, opening: int | None) -> list[Bar]:
    chord = int(rng.choice(7, p=_DEGREE_WEIGHTS)) if opening is None else opening
    key = int(rng.choice([5, -5, 3, -2, 2, -4])) if rng.random() < idiom.wandering else 0
    degree, unit = register + int(rng.integers(-2, 3)), []
    for _ in range(bars):
        chords = (chord, _next_chord(rng, chord, idiom.chord_change / 2.5))
        melody = []
        for at, held in _rhythm(rng, idiom):
            degree += int(rng.choice([-3, -2, -1, -1, 0, 1, 1, 2, 3])) + (register - degree) // 5
            on_beat = at % idiom.pulses_per_beat == 0
            if on_beat and (degree - chords[2 * at // idiom.pulses]) % 7 not in (0, 2, 4):
                degree -= 1 if rng.random() < 0.8 else 0
            if rng.random() > idiom.rests:
                melody.append((at, held, degree))
        unit.append(Bar(chords, tuple(melody), key))
        chord = _next_chord(rng, chords[1], idiom.chord_change)
    return unit


def _next_chord(rng: Generator, chord: int, chance: float) -> int:
    if rng.random() > chance:
        return chord
    return (chord + 3) % 7 if rng.random() < 0.35 else int(rng.choice(7, p=_DEGREE_WEIGHTS))


def _rhythm(rng: Generator, idiom: Idiom) -> list[tuple[int, int]]:
    chances = np.full(idiom.pulses, idiom.density**1.5)
    chances[:: idiom.pulses_per_beat] = idiom.density**0.5
    chances[0] = 0.95
    starts = np.flatnonzero(rng.random(idiom.pulses) < chances)
    return list(zip(starts.tolist(), np.diff(starts, append=idiom.pulses).tolist(), strict=True))


def _closed(rng: Generator, idiom: Idiom, passage: list[Bar]) -> list[Bar]:
    if len(passage) < 3 or rng.random() < 0.12:
        return passage
    goal = _TONIC if rng.random() < 0.75 else _DOMINANT
    before, last = passage[-2:]
    if idiom.density < 0.6 and rng.random() < 0.5:  # a song's last note is held over two bars
        turnaround = replace(last, melody=last.melody[-int(rng.integers(1, 3)) :])
        return [*passage[:-2], _cadence(rng, idiom, before, goal), turnaround]
    approach = replace(before, chords=(before.chords[0], (goal + 4) % 7))
    return [*passage[:-2], approach, _cadence(rng, idiom, last, goal)]


def _cadence(rng: Generator, idiom: Idiom, bar: Bar, goal: int) -> Bar:
    arrival = int(rng.choice([0, idiom.pulses // 2])) if idiom.density > 0.5 else 0
    upbeat = idiom.pulses - int(rng.choice([0, 1, 2]))
    lead = tuple((at, min(held, arrival - at), d) for at, held, d in bar.melody if at < arrival)
    pickup = tuple((at, 1, int(rng.integers(0, 8))) for at in range(upbeat, idiom.pulses))
    held = (arrival, max(1, upbeat - arrival), goal + 7 * int(rng.integers(0, 2)))
    return replace(bar, chords=(goal, goal), melody=(*lead, held, *pickup))
