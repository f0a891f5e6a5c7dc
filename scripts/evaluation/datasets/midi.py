"""Reading and writing MIDI in seconds."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import mido
import numpy as np

_TICKS_PER_BEAT = 500  # a tick is then a millisecond, at MIDI's default tempo
DRUM_CHANNEL = 9
DETACHED_SECONDS = 0.015  # between the notes of a tune, so that a repeated one is heard

Timed = tuple[float, mido.Message]


class Note(NamedTuple):
    start: float
    end: float
    pitch: int
    velocity: int
    channel: int = 0


def timed(midi: mido.MidiFile) -> Iterator[Timed]:
    now = 0.0
    for message in midi:
        now += message.time
        yield now, message


def onsets(midi: mido.MidiFile) -> list[Timed]:
    return [(time, m) for time, m in timed(midi) if m.type == "note_on" and m.velocity]


def last_release(midi: mido.MidiFile) -> float:
    return round(max(time for time, m in timed(midi) if m.type in ("note_on", "note_off")), 3)


def from_notes(
    notes: Iterable[Note], programs: Sequence[int] = (), controls: Iterable[Timed] = ()
) -> bytes:
    """`programs` has each channel's General MIDI instrument."""
    setup = [mido.Message("program_change", channel=c, program=p) for c, p in enumerate(programs)]
    events = [(0, message) for message in setup] + [(round(1000 * t), m) for t, m in controls]
    for start, end, pitch, velocity, channel in notes:
        on = mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)
        off = mido.Message("note_off", channel=channel, note=pitch)
        events += [(tick := round(1000 * start), on), (max(tick + 1, round(1000 * end)), off)]
    events.sort(key=lambda event: (event[0], event[1].type == "note_on"))
    waits = np.diff([tick for tick, _ in events], prepend=0).tolist()
    track = [message.copy(time=wait) for (_, message), wait in zip(events, waits, strict=True)]
    return as_bytes(mido.MidiFile(type=0, ticks_per_beat=_TICKS_PER_BEAT, tracks=[track]))


def as_bytes(midi: mido.MidiFile) -> bytes:
    midi.save(file=(file := io.BytesIO()))
    return file.getvalue()
