"""The corpus as labelled features, cached in a working folder."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import mido

from evaluation.corpus import flat_name, sources
from evaluation.inference import features_of
from evaluation.records import Record, read
from evaluation.rendering import render, rendered
from indexer.analysis import auto
from indexer.features.series import Features

_TRANSPOSITIONS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6)
# General MIDI: strings, nylon guitar, church organ, electric piano, harpsichord, clarinet.
_INSTRUMENTS = (48, 24, 19, 4, 6, 71)
_NOT_MIDI = ("recorded", "billboard/train", "billboard/dev")
_PLAIN_MIDI = ("classical", "folk", "standards", "pop909/dev")


@dataclass(frozen=True)
class Item:
    """`group` is the corpus's folder. `transposition` is what the benchmark has applied."""

    name: str
    group: str
    labels: Record
    features: Features
    transposition: int = 0


@dataclass(frozen=True)
class Corpus:
    """`rendered` holds the audio of each MIDI set, which is made when it is first needed."""

    folder: Path
    rendered: Path
    work: Path

    def items(self) -> list[Item]:
        performances = list(self._performances())
        taken = {item.name for item in performances}
        plain = [
            self._item(self._audio(midi, group), group, _labels(midi))
            for group in _PLAIN_MIDI
            for midi in self._midis(group)
            if midi.stem not in taken
        ]
        others = [
            self._item(source, group, _labels(source))
            for group in _NOT_MIDI
            for source in sources(self.folder / group)
        ]
        if not (items := [*performances, *plain, *others]):
            raise SystemExit(f"no labelled music in {self.folder}; see docs/datasets.md")
        return items

    def pianos(self) -> list[Path]:
        """The first performance of each piece, as it was played."""
        return [self._audio(midi, "performances") for midi in self._midis("performances")[::2]]

    def _performances(self) -> Iterator[Item]:
        """The second of each pair is transposed, and on another instrument."""
        group = "performances"
        scores = self._midis(group)
        pairs = zip(scores[::2], scores[1::2], cycle(_TRANSPOSITIONS), cycle(_INSTRUMENTS))
        for first, second, semitones, instrument in pairs:
            yield self._item(self._audio(first, group), group, _labels(first))
            other = self.work / "audio" / f"{second.stem}.mp3"
            if not other.exists():
                _render_rearranged(second, other, semitones, instrument)
            yield self._item(other, group, _labels(second), semitones)

    def _midis(self, group: str) -> list[Path]:
        return sorted((self.folder / "midi" / group).glob("*.mid"))

    def _audio(self, midi: Path, group: str) -> Path:
        return rendered(midi, self.rendered / flat_name(group))

    def _item(self, source: Path, group: str, labels: Record, transposition: int = 0) -> Item:
        features = features_of(source, auto.METHOD, self.work / "features")
        return Item(source.stem, group, labels, features, transposition)


def _render_rearranged(source: Path, target: Path, semitones: int, instrument: int) -> None:
    midi = mido.MidiFile(source)
    for message in (message for track in midi.tracks for message in track):
        if message.type in ("note_on", "note_off"):
            message.note += semitones
        elif message.type == "program_change":
            message.program = instrument
    midi.tracks[0].insert(0, mido.Message("program_change", program=instrument))
    with tempfile.TemporaryDirectory() as scratch:
        midi.save(score := Path(scratch, source.name))
        render(score, target, _labels(source)["duration"], volume=1)


def _labels(source: Path) -> Record:
    return read(source.with_suffix(".json"))
