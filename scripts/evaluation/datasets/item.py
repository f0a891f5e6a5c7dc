"""What the converters share."""

import json
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase

from evaluation.measures.form import numbered
from evaluation.records import Record
from indexer.audio.decode import decode

_RATE = 44100


@dataclass(frozen=True)
class Item:
    """The labels, and the file that goes beside them."""

    labels: Record
    suffix: str
    data: bytes

    def save(self, target: Path) -> None:
        """`target` is the labels' file. It comes last, so an item that has one is whole."""
        target.parent.mkdir(parents=True, exist_ok=True)
        target.with_suffix(self.suffix).write_bytes(self.data)
        target.write_text(json.dumps({"id": target.stem, **self.labels}), encoding="utf-8")


Found = dict[str, Callable[[], Item]]  # by id; an item is converted only if a split wants it


def recording(audio: Path, labels: Record) -> Item:
    seconds = decode(audio, rate=_RATE).samples.shape[-1] / _RATE
    return Item({"duration": round(seconds, 3), **labels}, audio.suffix.lower(), audio.read_bytes())


def span(start: float, end: float, **more: object) -> Record:
    return {"start": round(start, 3), "end": round(end, 3), **more}


def tiled(starts: Sequence[float], duration: float, fields: Iterable[Record]) -> list[Record]:
    """Sections that follow one another. The first is drawn back to 0, over any upbeat."""
    edges = [0.0, *starts[1:], duration]
    return [span(*edges[at : at + 2], **more) for at, more in enumerate(fields)]


def parts(starts: Sequence[float], duration: float, names: Iterable[Hashable]) -> list[Record]:
    """Sections with no song roles, lettered in order of first appearance."""
    fields = ({"label": ascii_uppercase[number], "role": "part"} for number in numbered(names))
    return tiled(starts, duration, fields)


def slug(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[a-z0-9]+", letters.lower().replace("'", "")))
