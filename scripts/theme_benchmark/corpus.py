"""The corpus as labelled features, cached in a working folder."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import mido
import numpy as np
from theme_benchmark.rendering import INSTRUMENTS, rearranged, render

from indexer.audio.decode import decode
from indexer.features.profile import PROFILE, profile_from_chroma
from indexer.features.series import Features
from indexer.store.encoding import decode_features, encode_features

_TRANSPOSITIONS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6)
_NOT_MIDI = ("recorded", "billboard/train", "billboard/dev")
_PLAIN_MIDI = ("classical", "folk", "standards", "pop909/dev")


@dataclass(frozen=True)
class Item:
    """`group` is the corpus's folder. `transposition` is what the benchmark has applied."""

    name: str
    group: str
    labels: dict
    features: Features
    transposition: int = 0


@dataclass(frozen=True)
class Corpus:
    """`rendered` holds what the corpus's own render.py makes of each MIDI folder."""

    folder: Path
    rendered: Path
    work: Path

    def items(self) -> list[Item]:
        performances = list(self._performances())
        taken = {item.name for item in performances}
        plain = [item for group in _PLAIN_MIDI for item in self._group(group, self.rendered)]
        others = [item for group in _NOT_MIDI for item in self._group(group, self.folder)]
        return [*performances, *(item for item in plain if item.name not in taken), *others]

    def _group(self, group: str, root: Path) -> list[Item]:
        sources = sorted(p for p in (root / group).iterdir() if p.suffix != ".json")
        return [self._item(source, group, _labels(source)) for source in sources]

    def _performances(self) -> Iterator[Item]:
        """The second of each pair is transposed, and on another instrument."""
        scores = sorted((self.folder / "midi/performances").glob("*.mid"))
        pairs = zip(scores[::2], scores[1::2], cycle(_TRANSPOSITIONS), cycle(INSTRUMENTS))
        for first, second, semitones, instrument in pairs:
            piano = self.rendered / "performances" / f"{first.stem}.mp3"
            yield self._item(piano, "performances", _labels(first))
            other = self.work / "audio" / f"{second.stem}.mp3"
            if not other.exists():
                midi = rearranged(mido.MidiFile(second), semitones, instrument)
                render(midi, other, _labels(second)["duration"])
            yield self._item(other, "performances", _labels(second), semitones)

    def _item(self, source: Path, group: str, labels: dict, transposition: int = 0) -> Item:
        return Item(source.stem, group, labels, cached_features(source, self.work), transposition)


def cached_features(source: Path, work: Path) -> Features:
    cached = work / "features" / source.stem
    if not cached.exists():
        cached.parent.mkdir(parents=True, exist_ok=True)
        cached.write_bytes(encode_features(_extract(source)))
    return decode_features(cached.read_bytes())


def _extract(source: Path) -> Features:
    if source.suffix != ".npz":
        return PROFILE.extract(decode(source, rate=PROFILE.sample_rate).samples)
    with np.load(source) as arrays:
        return profile_from_chroma(arrays["chroma"], float(arrays["rate"]), arrays["bass"])


def _labels(source: Path) -> dict:
    return json.loads(source.with_suffix(".json").read_text())
