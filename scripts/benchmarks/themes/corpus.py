"""The corpus as labelled features, cached in a working folder."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.themes.covers import cover
from evaluation.corpus import sources
from evaluation.inference import features_of
from evaluation.records import Record, read
from indexer.analysis import auto
from indexer.audio.decode import decode
from indexer.features.profile import PROFILE
from indexer.features.series import Features, Samples
from indexer.store.encoding import decode_features, encode_features
from training.melody.dataset import played
from training.melody.songs import read_song
from training.rendering.arrangement import VOICE, read_arrangement
from training.rendering.mixing import mix
from training.rendering.sampler import Sampler
from training.stages import Stages, seeded

_TRANSPOSITIONS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6)
# General MIDI: strings, nylon guitar, church organ, electric piano, harpsichord, clarinet.
_INSTRUMENTS = (48, 24, 19, 4, 6, 71)
_CHROMA_ALONE = ("billboard/train", "billboard/dev")
_PLAIN_MIDI = ("folk", "standards", "pop909/dev", "bands/dev")
_COVERED = {"recorded": 17, "bands/dev": 7, "pop909/dev": 16}
_RENDERED_SECONDS, _PERFORMED_SECONDS = 90.0, 60.0


@dataclass(frozen=True)
class Item:
    """`group` is the corpus's folder, or `covers`. `transposition` is the benchmark's own.

    Two items of one `piece` have `beats` that correspond one to one.
    """

    name: str
    group: str
    labels: Record
    features: Features
    transposition: int = 0


@dataclass(frozen=True)
class Corpus:
    """The features of what is decoded or played are kept in `work`."""

    folder: Path
    work: Path

    def items(self) -> list[Item]:
        """Those from audio come first."""
        recorded = [self._recorded(source) for source in sources(self.folder / "recorded")]
        plain = [self._plain(midi, group) for group in _PLAIN_MIDI for midi in self._midis(group)]
        songs = [*recorded, *plain]
        chroma = [
            Item(source.stem, group, _labels(source), features_of(source, auto.METHOD, None))
            for group in _CHROMA_ALONE
            for source in sources(self.folder / group)
        ]
        if not (items := [*self._performances(), *songs, *self._covers(songs), *chroma]):
            raise SystemExit(f"no labelled music in {self.folder}; see docs/datasets.md")
        return items

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler.recorded(Stages(1, self.work))

    def _recorded(self, source: Path) -> Item:
        def make() -> tuple[Samples, Record]:
            labels = _labels(source) | {"file": str(source)}
            return decode(source, rate=PROFILE.sample_rate).samples, labels

        return self._kept(source.stem, "recorded", make)

    def _plain(self, midi: Path, group: str) -> Item:
        def make() -> tuple[Samples, Record]:
            return self._played(midi, _RENDERED_SECONDS), _melody(midi, group)

        return self._kept(midi.stem, group, make)

    def _performances(self) -> Iterator[Item]:
        """The second of each pair is transposed, and on another instrument."""
        scores = self._midis("performances")
        pairs = zip(scores[::2], scores[1::2], cycle(_TRANSPOSITIONS), cycle(_INSTRUMENTS))
        for first, second, semitones, instrument in pairs:
            beats = int(np.searchsorted(_labels(first)["beats"], _PERFORMED_SECONDS))
            for midi, key, program in ((first, 0, 0), (second, semitones, instrument)):
                make = partial(self._performed, midi, beats, key, program)
                yield self._kept(midi.stem, "performances", make)

    def _performed(self, midi: Path, beats: int, key: int, program: int) -> tuple[Samples, Record]:
        labels = _labels(midi)
        labels |= {"beats": labels["beats"][:beats], "transposition": key}
        return self._played(midi, labels["beats"][-1] + 1, key, program), labels

    def _played(
        self, midi: Path, seconds: float, key: int = 0, program: int | None = None
    ) -> Samples:
        rng, notes = seeded("played", midi.stem), read_arrangement(midi.with_suffix(".json")).notes
        notes = played(notes[notes["program"] != VOICE], 0, seconds, 1, key)
        if program is not None:
            notes["program"] = program
        return mix(rng, self._sampler.stems(rng, notes, min(seconds, notes["end"].max() + 1)))

    def _covers(self, songs: Sequence[Item]) -> Iterator[Item]:
        for group, count in _COVERED.items():
            for song in [s for s in songs if s.group == group and "melody" in s.labels][:count]:
                yield self._kept(f"cover_{song.name}", "covers", partial(self._covered, song))

    def _covered(self, song: Item) -> tuple[Samples, Record]:
        rng, beats = seeded("cover", song.name), np.array(auto.analyze(song.features).beats)
        made = cover(rng, song.labels["melody"], beats, song.features["chroma"], self._sampler)
        return made.samples, {
            "original": song.name,
            "original_times": made.original_times.tolist(),
            "times": made.times.tolist(),
            "transposition": made.transposition,
        }

    def _kept(self, name: str, group: str, make: Callable[[], tuple[Samples, Record]]) -> Item:
        path = self.work / "items" / f"{name}.json"
        if not path.exists():
            samples, labels = make()
            path.parent.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".sff").write_bytes(encode_features(PROFILE.extract(samples)))
            path.write_text(json.dumps(labels))
        labels, features = read(path), decode_features(path.with_suffix(".sff").read_bytes())
        return Item(name, group, labels, features, labels.get("transposition", 0))

    def _midis(self, group: str) -> list[Path]:
        return sorted((self.folder / "midi" / group).glob("*.mid"))


def _melody(midi: Path, group: str) -> Record:
    is_known = group != "bands/dev" or "voice_channel" in _labels(midi)
    if not (is_known and (song := read_song(midi.with_suffix(".json")))):
        return {}
    tune = song.tune[song.tune["end"] < _RENDERED_SECONDS]
    return {"melody": tune[["start", "end", "pitch"]].tolist()} if len(tune) > 30 else {}


def _labels(source: Path) -> Record:
    return read(source.with_suffix(".json"))
