"""Turns an invented piece into timed notes, with the true sections, phrases and beats."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from indexer.demo.synthesiser.oscillator import HAT, KICK, SNARE
from indexer.demo.synthesiser.synth import Note
from synthesis.forms import Piece, Statement
from synthesis.labels import Part
from synthesis.material import Bar, Idiom

# Pulse, pulses held, MIDI pitch, loudness, player
Event = tuple[int, int, int, float, str]
_FIGURES = ("held", "beats", "arpeggio", "offbeats")


@dataclass(frozen=True)
class Performance:
    """`beats` and `downbeats` are seconds, from the first full bar on. A 6/8 bar has two beats."""

    notes: list[Note]
    sections: tuple[Part, ...]
    phrases: tuple[Part, ...]
    beats: tuple[float, ...]
    downbeats: tuple[float, ...]


def perform(rng: Generator, piece: Piece) -> Performance:
    idiom, tonic = piece.idiom, int(rng.integers(56, 70))
    figures = rng.choice(_FIGURES, 3, p=[0.45, 0.2, 0.25, 0.1])
    figures = figures if rng.random() < 0.5 else figures[[0, 0, 0]]
    phrases: list[Part] = []
    clock, notes, sections, pulses = 0.0, [], [], []
    if not piece.sung and rng.random() < 0.35:
        clock = piece.bar_seconds / idiom.pulses * int(rng.integers(1, 4))
        notes.append(Note(0.0, clock, tonic + idiom.pitch(int(rng.integers(7))), 0.8, "melody0"))
    for statement in piece.statements:
        times = clock + _pulse_times(rng, piece, statement)
        figure = str(figures[min(2, int(3 * statement.energy))])
        for index, bar in enumerate(statement.bars):
            home = tonic + statement.key + bar.key
            for at, held, pitch, loudness, player in _events(piece, statement, bar, home, figure):
                start, end = times[
                    np.minimum(index * idiom.pulses + np.array([at, at + held]), len(times) - 1)
                ]
                strength = loudness * (0.6 + 0.6 * statement.energy) * rng.uniform(0.75, 1.1)
                late = rng.normal(0, 0.15 * piece.rubato + 0.003)
                notes.append(Note(max(0, start + late), end - start, pitch, strength, player))
        sections.append(Part(clock, times[-1], statement.label, statement.roles))
        phrases += _phrases(statement, times[:: idiom.pulses], piece.phrase_bars)
        pulses += times[:-1].tolist()
        clock = times[-1]
    beats, downbeats = pulses[:: idiom.pulses_per_beat], pulses[:: idiom.pulses]
    return Performance(notes, tuple(sections), tuple(phrases), tuple(beats), tuple(downbeats))


def _pulse_times(rng: Generator, piece: Piece, statement: Statement) -> np.ndarray:
    pulses = piece.idiom.pulses
    sway = gaussian_filter1d(rng.normal(size=len(statement.bars) * pulses), pulses)
    stretch = np.exp(piece.rubato * (sway * 2 * pulses**0.5 + rng.normal(0, 0.4)))
    stretch[-pulses:] *= 1 + np.linspace(0, rng.uniform(0, 8) * piece.rubato, pulses)
    return np.asarray(np.cumsum(np.r_[0, stretch]) * piece.bar_seconds / pulses / statement.tempo)


def _phrases(statement: Statement, bar_times: np.ndarray, size: int) -> Iterator[Part]:
    """The statement's phrases. Two share a label if half their bars agree in chords and rhythm."""
    bars = len(statement.bars)
    size = size if bars >= 2 * size - 2 else bars
    starts = list(range(0, bars - size // 2, size))
    outlines = [
        [(b.chords, [n[0] for n in b.melody]) for b in statement.bars[s : s + size]] for s in starts
    ]
    for index, (first, last) in enumerate(zip(starts, [*starts[1:], bars], strict=True)):
        agreement = [
            np.mean([a == b for a, b in zip(outlines[index], x, strict=False)]) for x in outlines
        ]
        model = next(i for i, share in enumerate(agreement) if share >= 0.5)
        yield Part(bar_times[first], bar_times[last], f"{statement.label}{model}", statement.roles)


def _events(
    piece: Piece, statement: Statement, bar: Bar, home: int, figure: str
) -> Iterator[Event]:
    idiom, energy = piece.idiom, statement.energy
    singer = "voice" if piece.sung and statement.scoring in (0, 1) else "melody"
    for at, held, degree in bar.melody:
        yield at, held, home + idiom.pitch(degree), 1.0, f"{singer}{statement.scoring}"
        if energy > 0.8:
            yield at, held, home + idiom.pitch(degree + 2), 0.5, "melody7"
    half = idiom.pulses // 2
    halves = [(0, idiom.pulses)] if bar.chords[0] == bar.chords[1] else [(0, half), (half, half)]
    for (start, length), chord in zip(halves, bar.chords, strict=False):
        tones = [home + idiom.pitch(chord + 2 * step) for step in range(idiom.chord_size)]
        if "chords" in piece.ensemble:
            player = f"chords{statement.scoring + (energy > 0.7)}"
            for at, held, pitch in _figured(
                idiom, [52 + (t - 52) % 12 for t in tones], length, figure
            ):
                yield start + at, held, pitch, 0.5, player
        if "bass" in piece.ensemble and energy > 0.25:
            step = length if figure == "held" else idiom.pulses_per_beat
            for at in range(0, length, step):
                tone = tones[2 if figure == "offbeats" and at else 0]
                yield start + at, step, 33 + (tone - 33) % 12, 0.8, "bass"
    if "drums" in piece.ensemble and energy > 0.35:
        yield from _drums(idiom, energy)


def _drums(idiom: Idiom, energy: float) -> Iterator[Event]:
    for at in range(0, idiom.pulses, 1 if energy > 0.6 else idiom.pulses_per_beat):
        yield at, 1, HAT, 0.3, "drums"
        if at % idiom.pulses_per_beat == 0:
            yield at, 1, SNARE if at // idiom.pulses_per_beat % 2 else KICK, 1.0, "drums"


def _figured(
    idiom: Idiom, tones: list[int], length: int, figure: str
) -> list[tuple[int, int, int]]:
    if figure == "arpeggio":
        return [(at, 2, tones[at % len(tones)]) for at in range(length)]
    step = length if figure == "held" else idiom.pulses_per_beat
    starts = range(int(figure == "offbeats"), length, step)
    return [(at, step, tone) for at in starts for tone in tones]
