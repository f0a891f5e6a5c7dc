"""Generated accompaniments in styles that the MIDI arrangements seldom have."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from indexer.features.series import Array
from training.rendering.arrangement import DRUMS, NOTE, VOICE, Arrangement

_BARS = 48
_KICK, _SNARE, _RIM, _PEDAL, _HAT, _OPEN_HAT, _CRASH, _RIDE = 36, 38, 37, 44, 42, 46, 49, 51
_TOMS = (38, 38, 41, 45, 48)
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 4, 5, 7, 9, 10))

Event = tuple[float, float, int, float, int]  # as NOTE, with times in steps


@dataclass(frozen=True)
class Style:
    """A pattern has a digit for each step of a bar: the probability of a note there, in ninths."""

    tempi: tuple[int, int]
    drums: dict[int, str]
    bass: str
    chords: str
    chord_programs: tuple[int, ...]
    steps_per_beat: int = 4
    walking_bass: bool = False
    swing: float = 0.15  # the share of pieces that swing
    voice: float = 0.35  # syllables per step


# fmt: off
STYLES = (
    Style((110, 240), {_RIDE: "900907900907", _PEDAL: "000900000900", _SNARE: "001002001002",
                       _KICK: "300001100001"},
          "900900900901", "400104101103", (0, 0, 26, 11, 16), 3, True, 0, 0),  # swing
    Style((55, 150), {_HAT: "917917917917", _SNARE: "000900000901", _KICK: "901002901003"},
          "905806905806", "706706706706", (0, 25, 27, 29, 16), 3, True, 0, 0.25),  # shuffle
    Style((48, 85), {_HAT: "999999999999", _SNARE: "000900000900", _KICK: "901003901003"},
          "901402801433", "955755855755", (0, 27, 16, 48), 3, swing=0),  # slow 12/8
    Style((62, 95), {_HAT: "9292929292929293", _RIM: "0000900100009001", _KICK: "2000900020009000"},
          "8153503360434121", "0093009300930093", (27, 27, 0, 16), swing=0.5),  # reggae
    Style((78, 112), {_HAT: "9282928292829283", _SNARE: "0000900101009001",
                      _KICK: "9022002342620122"},
          "9012002231420121", "6010102030102010", (0, 4, 48, 27, 61), voice=0.8),  # hip hop
    Style((108, 135), {_KICK: "9000900090009000", _SNARE: "0000900000009000",
                       _HAT: "6404640464046404", _OPEN_HAT: "0070007000700070"},
          "8163616381636164", "4244424442444244", (27, 28, 4, 48, 81), swing=0),  # disco
    Style((95, 200), {_KICK: "9464646494646464", _SNARE: "0000900000009000",
                      _RIDE: "9050905090509050"},
          "9585858595858585", "9585858595858585", (30, 30, 29), swing=0, voice=0.25),  # metal
    Style((80, 175), {_KICK: "9010103090401020", _SNARE: "0000900100009001",
                      _HAT: "9080908090809080"},
          "9050606080606060", "9050705170617061", (29, 30, 25, 27)),  # rock
    Style((75, 150), {_KICK: "9000000090000000", _SNARE: "2020903020209030"},
          "9000100090002010", "3010905030309050", (25, 25, 105, 0), swing=0.4),  # country
    Style((85, 190), {_KICK: "900000", _RIM: "008080", _HAT: "819393"},
          "900010", "218282", (0, 25, 48, 21), 2, swing=0.3),  # waltz
    Style((60, 150), {_KICK: "9003900390039003", _RIM: "7007007000700700",
                      _HAT: "8585858585858585"},
          "9000005080000050", "7036037026037030", (24, 24, 0), swing=0),  # bossa nova
)
# fmt: on


def groove(rng: Generator) -> tuple[Arrangement, Style]:
    style = STYLES[rng.integers(len(STYLES))]
    steps = len(style.bass)
    notes = np.array([*_drums(rng, style), *_band(rng, style), *_tune(rng, style)], NOTE)
    step_seconds = 60 / np.exp(rng.uniform(*np.log(style.tempi))) / style.steps_per_beat
    notes["start"] *= step_seconds
    notes["end"] *= step_seconds
    notes["gain"] *= np.exp(rng.normal(0, 0.2, len(notes)))
    times = np.arange(_BARS * steps) * step_seconds
    return Arrangement(notes, times[:: style.steps_per_beat], times[::steps]), style


def _onsets(rng: Generator, pattern: str) -> Array:
    """The steps of a figure of one or two bars, repeated with variations."""
    probabilities = np.tile(np.array(list(pattern), int) / 9, _BARS)
    draws = np.resize(rng.random(len(pattern) * rng.integers(1, 3)), len(probabilities))
    is_varied = rng.random(len(draws)) < rng.choice([0.03, 0.15, 0.7])
    return np.flatnonzero(np.where(is_varied, rng.random(len(draws)), draws) < probabilities)


def _drums(rng: Generator, style: Style) -> Iterator[Event]:
    steps = len(style.bass)
    for drum, pattern in style.drums.items():
        for step in _onsets(rng, pattern):
            yield step, step + 1, drum, 0.15 + 0.05 * int(pattern[step % steps]), DRUMS
    for downbeat in range(4 * steps, _BARS * steps, 4 * steps):
        if rng.random() < 0.4:
            yield downbeat, downbeat + 1, _CRASH, 0.4, DRUMS
            for step in range(downbeat - rng.integers(steps // 2), downbeat):
                yield step, step + 1, rng.choice(_TOMS), 0.4, DRUMS


def _band(rng: Generator, style: Style) -> Iterator[Event]:
    steps, scale, tonic = len(style.bass), _SCALES[rng.integers(3)], rng.integers(12)
    half_bars = np.repeat(rng.choice([0, 0, 1, 3, 3, 4, 4, 5, 6], 16), rng.choice([1, 2, 2, 4], 16))
    roots = np.resize(half_bars[: rng.choice([4, 8, 16])], 2 * _BARS)
    roots = roots[::2].repeat(2) if steps == 6 or rng.random() < 0.6 else roots
    bass, chords, legato = rng.integers(32, 40), rng.choice(style.chord_programs), rng.random()

    def pitch(step: int, degree: int, lowest: int) -> int:
        return lowest + (tonic + scale[(roots[2 * step // steps] + degree) % 7]) % 12

    onsets = _onsets(rng, style.bass)
    for step, end in pairwise(onsets):
        is_passing = step % steps and rng.random() < (0.85 if style.walking_bass else 0.35)
        yield step, end - 0.2, pitch(step, rng.choice([2, 4, 4, 1, 6]) * is_passing, 31), 0.6, bass
    onsets = _onsets(rng, style.chords)
    for step, end in pairwise(onsets):
        for degree in (0, 4) if chords in (29, 30) else (0, 2, 4):
            held = step + (end - step) * (0.25 + 0.75 * legato)
            yield step, held, pitch(step, degree, 42 if chords in (29, 30) else 55), 0.3, chords


def _tune(rng: Generator, style: Style) -> Iterator[Event]:
    """Lines of two bars, sung or played, which pay the beat little heed."""
    steps, is_sung = len(style.bass), rng.random() < 0.85 and style.voice > 0
    program = VOICE if is_sung else rng.choice([56, 65, 66, 0, 26, 22, 40])
    density, pitch = style.voice or 0.55, 67
    for first in range(0, _BARS * steps, 2 * steps):
        line = first + rng.integers(-3, 4) + np.arange(rng.integers(steps, 2 * steps))
        weights = np.where(line % style.steps_per_beat == 1, 0.5, 1.2)
        onsets = line[(rng.random(len(line)) < density * weights) & (line >= 0)]
        for step, end in zip(onsets, [*onsets[1:], line[-1] + 3], strict=False):
            pitch = int(np.clip(pitch + rng.integers(-3, 4), 55, 80))
            yield step, end, rng.integers(1000) if is_sung else pitch, 0.5, program
