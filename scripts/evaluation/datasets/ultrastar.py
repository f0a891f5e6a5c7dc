"""UltraStar karaoke charts: the time, pitch and text of each syllable, in lines."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from evaluation.datasets.item import Found, Item, recording, slug
from evaluation.datasets.lyrics import lyric_lines, vocal

_NOTE = re.compile(r"([:*FRG])\s*(-?\d+)\s+(\d+)\s+(-?\d+)\s?(.*)")
_PITCHED = ":*"  # the other kinds are spoken or rapped
_TICKS_PER_BEAT = 4


class _Syllable(NamedTuple):
    start: float
    end: float
    pitch: int | None
    text: str


def find(source: Path) -> Found:
    charts = source.rglob("song.txt")
    return {f"ultrastar_{slug(chart.parent.name)}": partial(convert, chart) for chart in charts}


def convert(chart: Path) -> Item:
    rows = chart.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    fields = (row[1:].partition(":") for row in rows if row.startswith("#"))
    header = {name.upper(): value.strip() for name, _, value in fields}
    lines = sorted(filter(None, _lines(rows, header)), key=lambda line: line[0].start)
    syllables = [syllable for line in lines for syllable in line]
    labels = {
        "artist": header["ARTIST"],
        "title": header["TITLE"],
        "vocal": vocal((s.start, s.end) for s in syllables),
        "lyric_lines": lyric_lines(
            [(line[0].start, line[-1].end, "".join(s.text for s in line)) for line in lines]
        ),
        "melody": [
            [round(s.start, 3), round(s.end, 3), s.pitch] for s in syllables if s.pitch is not None
        ],
    }
    return recording(chart.with_name(header.get("AUDIO") or header["MP3"]), labels)


def _lines(rows: list[str], header: dict[str, str]) -> Iterator[list[_Syllable]]:
    """In a `RELATIVE` chart, each line break moves the origin of the ticks that follow."""
    bpm, gap = (float(text.replace(",", ".")) for text in (header["BPM"], header.get("GAP", "0")))
    tick, origin = 60 / bpm / _TICKS_PER_BEAT, gap / 1000
    line: list[_Syllable] = []
    for row in rows:
        if note := _NOTE.match(row):
            start, pitch = origin + int(note[2]) * tick, int(note[4])
            end = start + int(note[3]) * tick
            line.append(_Syllable(start, end, pitch if note[1] in _PITCHED else None, note[5]))
        elif row.startswith(("-", "P")):  # P starts another singer's part
            yield line
            line = []
            if row.startswith("-") and header.get("RELATIVE", "").lower() == "yes":
                origin += int(row[1:].split()[-1]) * tick
    yield line
