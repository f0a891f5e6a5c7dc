"""McGill Billboard (Burgoyne, Wild and Fujinaga, 2011): `salami_chords.txt` and NNLS chroma."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import mir_eval
import numpy as np

from evaluation.datasets.item import Found, Item, span
from evaluation.records import Record

RATE = 10
CHROMA_SCALE = 50  # stored as bytes
_LEAST_SHARE_OF_MODE = 0.8
# The roots that each bar may start on, in semitones above the tonic.
_TWELVE_BARS = ({0}, {0, 5}, {0}, {0}, {5}, {5}, {0}, {0}, {7, 2}, {5, 7}, {0}, {0, 7})
_LEAST_SHARE_OF_BLUES = 0.5


class _Line(NamedTuple):
    """A phrase. `letter` is empty unless it starts a section. A bar is a list of chords."""

    start: float
    end: float
    letter: str
    role: str
    bars: list[list[str]]
    is_sung: bool


def find(source: Path) -> Found:
    chroma = {path.parent.name: path for path in source.rglob("bothchroma.csv")}
    return {
        f"bb{path.parent.name}": partial(convert, path, chroma[path.parent.name])
        for path in source.rglob("salami_chords.txt")
        if path.parent.name in chroma
    }


def convert(annotation: Path, chroma: Path) -> Item:
    labels = labels_of(annotation.read_text(encoding="utf-8", errors="replace"))
    return Item(labels, ".npz", _resampled(chroma, labels["duration"]))


def labels_of(text: str) -> Record:
    lines = list(_lines(text))
    played, sections = [line for line in lines if line.bars], _sections(lines)
    tonics = set(re.findall(r"^# tonic: *(\S+)", text, re.MULTILINE))
    bars = [bar for line in played for bar in line.bars]
    labels = {
        "duration": lines[-1].end,
        "sections": sections,
        "downbeats": [
            round(time, 2)
            for line in played
            for time in np.linspace(line.start, line.end, len(line.bars), endpoint=False).tolist()
        ],
        "lines": [[line.start, line.end] for line in played],
        "vocal": [[line.start, line.end] for line in played if line.is_sung],
        "blues": any(_is_blues(bars, tonic) for tonic in tonics - {"?"}),
    }
    key = _key(bars, min(tonics)) if len(tonics) == 1 and "?" not in tonics else None
    chorus = [[s["start"], s["end"]] for s in sections if s["role"].startswith("chorus")]
    return labels | {name: value for name, value in (("key", key), ("chorus", chorus)) if value}


def _lines(text: str) -> Iterator[_Line]:
    """As in `12.5<tab>B, verse, | C:maj | F:maj G:7 | x2, (voice`. The last row only ends."""
    rows = re.findall(r"^(\d\S*)[ \t]+(.*?)\s*$", text, re.MULTILINE)
    is_sung = False
    for (start, content), (end, _) in pairwise(rows):
        head, *cells = content.split("|")
        tail = cells.pop() if cells else ""
        times = int(repeat[1]) if (repeat := re.match(r"\s*x(\d+)", tail)) else 1
        bars = [[word for word in cell.split() if ":" in word] for cell in cells] * times
        section = re.match(r"([A-Z])'*(?:,\s*([^,]*)|$)", head)
        letter, role = (section[1], section[2] or "") if section else ("", "")
        if content == "silence" or (letter and not bars):
            letter = role = "silence"
        is_sung |= "(voice" in content
        edges = round(float(start), 3), round(float(end), 3)
        yield _Line(*edges, letter, role.strip().lower(), bars, is_sung)
        is_sung &= "voice)" not in content


def _sections(lines: Sequence[_Line]) -> list[Record]:
    sections: list[Record] = []
    for line in lines:
        if line.letter or not sections:
            sections.append(span(line.start, line.end, label=line.letter, role=line.role, bars=0))
        sections[-1]["end"] = line.end
        sections[-1]["bars"] += len(line.bars)
    return [section for section in sections if section["end"] > section["start"]]


def _degree(chord: str, tonic: str) -> int:
    root, home = map(mir_eval.chord.pitch_class_to_semitone, (chord.partition(":")[0], tonic))
    return int(root - home) % 12


def _key(bars: Sequence[list[str]], tonic: str) -> str | None:
    """The set gives a tonic alone. The mode is that of nearly all the chords on it, if any is."""
    qualities = [c.partition(":")[2] for bar in bars for c in bar if _degree(c, tonic) == 0]
    minor = sum(quality.startswith("min") for quality in qualities)
    major = sum(quality.startswith(("maj", "7", "9", "11", "13")) for quality in qualities)
    if not major + minor or max(major, minor) < _LEAST_SHARE_OF_MODE * (major + minor):
        return None
    return f"{tonic} {'major' if major > minor else 'minor'}"


def _is_blues(bars: Sequence[list[str]], tonic: str) -> bool:
    roots = [_degree(bar[0], tonic) if bar else None for bar in bars]
    choruses = sum(
        all(root in allowed for root, allowed in zip(roots[at:], _TWELVE_BARS, strict=False))
        for at in range(len(roots) - 11)
    )
    return choruses > 0 and 12 * choruses >= _LEAST_SHARE_OF_BLUES * len(bars)


def _resampled(path: Path, duration: float) -> bytes:
    """A row has a file name, a time, and 12 bass and 12 treble values that start at A."""
    table = np.loadtxt(path, delimiter=",", usecols=range(1, 26), ndmin=2)
    count = math.floor(duration * RATE) + 1
    frames = np.minimum((table[:, 0] * RATE).astype(int), count - 1)
    sums = np.zeros((count, 24))
    np.add.at(sums, frames, table[:, 1:])
    means = sums.T / np.maximum(1, np.bincount(frames, minlength=count))
    stored = np.rint(means * CHROMA_SCALE).clip(0, 255).astype(np.uint8)
    bass, chroma = (np.roll(half, -3, axis=0) for half in np.split(stored, 2))
    np.savez_compressed(archive := io.BytesIO(), chroma=chroma, bass=bass, rate=RATE)
    return archive.getvalue()
