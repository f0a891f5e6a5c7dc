"""Cutting stretches out of a MIDI file and playing them in another order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import mido

from evaluation.datasets.item import Item, span
from evaluation.datasets.midi import DRUM_CHANNEL, Note, Timed, from_notes, timed
from evaluation.records import Record, read

_EARLY_SECONDS = 0.05  # a note played just ahead of a cut belongs to what follows it
_RING_SECONDS = 1.5
_PARAMETER_CONTROLS = (6, 38, 98, 99, 100, 101)  # they mean something only in sequence
_RESTING_CONTROLS = {1: 0, 11: 127, 64: 0}  # modulation, expression and the sustain pedal


@dataclass(frozen=True)
class Song:
    """`controls` are the messages that are not notes, such as changes of program."""

    labels: Record
    notes: list[Note]
    controls: list[Timed]

    @classmethod
    def read(cls, path: Path) -> "Song":
        notes, controls = [], []
        sounding: dict[tuple[int, int], Note] = {}
        for time, message in timed(mido.MidiFile(path)):
            if message.type not in ("note_on", "note_off"):
                controls += [] if message.is_meta else [(time, message)]
                continue
            if held := sounding.pop((message.channel, message.note), None):
                notes.append(held._replace(end=time))
            if message.type == "note_on" and message.velocity:
                struck = Note(time, time, message.note, message.velocity, message.channel)
                sounding[message.channel, message.note] = struck
        return cls(read(path.with_suffix(".json")), sorted(notes), controls)

    def notes_between(self, start: float, end: float) -> list[Note]:
        return [note for note in self.notes if start <= note.start + _EARLY_SECONDS < end]

    def state_at(self, time: float) -> Iterator[mido.Message]:
        """Messages that put every channel as it is at that time."""
        for channel in sorted({note.channel for note in self.notes}):
            yield mido.Message("pitchwheel", channel=channel)
            for control, value in _RESTING_CONTROLS.items():
                yield mido.Message("control_change", channel=channel, control=control, value=value)
        latest: dict[object, mido.Message] = {}
        for at, message in self.controls:
            number = getattr(message, "control", None)
            if at < time and hasattr(message, "channel") and number not in _PARAMETER_CONTROLS:
                latest.pop(key := (message.type, message.channel, number), None)
                latest[key] = message
        yield from latest.values()


@dataclass
class Arrangement:
    """Grows at its end, which is `now`."""

    song: Song
    now: float = 0.0
    notes: list[Note] = field(default_factory=list)
    controls: list[Timed] = field(default_factory=list)
    sections: list[Record] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.controls += [
            (0.0, m) for at, m in self.song.controls if at <= self.song.notes[0].start
        ]

    def play(self, start: float, end: float, semitones: int = 0, mute: Iterable[int] = ()) -> None:
        """A stretch of the song, without the channels in `mute`."""
        shift, muted = self.now - start, set(mute)
        restored = [(start, message) for message in self.song.state_at(start)]
        self.controls += [
            (at + shift, message)
            for at, message in [*restored, *self.song.controls]
            if start <= at < end and hasattr(message, "channel") and message.channel not in muted
        ]
        self.notes += [
            note._replace(
                start=max(note.start, start) + shift,
                end=min(max(note.end, start), end) + shift,
                pitch=min(127, max(0, note.pitch + semitones * (note.channel != DRUM_CHANNEL))),
            )
            for note in self.song.notes_between(start, end)
            if note.channel not in muted
        ]
        self.now += end - start

    def end_section(self, label: str, role: str) -> None:
        start = self.sections[-1]["end"] if self.sections else 0.0
        self.sections.append(span(start, self.now, label=label, role=role))

    def item(self, form_name: str) -> Item:
        duration = round(self.now + _RING_SECONDS, 3)
        sections = [*self.sections[:-1], self.sections[-1] | {"end": duration}]
        labels = {"duration": duration, "sections": sections, "form_name": form_name}
        return Item(labels, ".mid", from_notes(self.notes, controls=self.controls))
