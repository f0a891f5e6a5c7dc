"""Reading and writing MIDI in seconds."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import mido

_TICKS_PER_BEAT = 500  # a tick is then a millisecond, at MIDI's default tempo
DETACHED_SECONDS = 0.015  # between the notes of a tune, so that a repeated one is heard


class Note(NamedTuple):
    start: float
    end: float
    pitch: int
    velocity: int
    channel: int = 0


def timed(midi: mido.MidiFile) -> Iterator[tuple[float, mido.Message]]:
    now = 0.0
    for message in midi:
        now += message.time
        yield now, message


def onsets(midi: mido.MidiFile) -> list[tuple[float, mido.Message]]:
    return [(time, m) for time, m in timed(midi) if m.type == "note_on" and m.velocity]


def last_release(midi: mido.MidiFile) -> float:
    return round(max(time for time, m in timed(midi) if m.type in ("note_on", "note_off")), 3)


def from_notes(notes: Iterable[Note], programs: Sequence[int]) -> bytes:
    """`programs` has each channel's General MIDI instrument."""
    events = sorted(
        (round(1000 * time), kind, note.channel, note.pitch, note.velocity)
        for note in notes
        for time, kind in ((note.start, "note_on"), (note.end, "note_off"))
    )
    track = [mido.Message("program_change", channel=c, program=p) for c, p in enumerate(programs)]
    now = 0
    for tick, kind, channel, pitch, velocity in events:
        track.append(
            mido.Message(kind, channel=channel, note=pitch, velocity=velocity, time=tick - now)
        )
        now = tick
    return as_bytes(mido.MidiFile(type=0, ticks_per_beat=_TICKS_PER_BEAT, tracks=[track]))


def as_bytes(midi: mido.MidiFile) -> bytes:
    midi.save(file=(file := io.BytesIO()))
    return file.getvalue()
