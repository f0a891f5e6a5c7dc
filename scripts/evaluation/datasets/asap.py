"""(n)ASAP: pianists' performances, with their beats, and note alignments to the score."""

import csv
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import mido

from evaluation.datasets.item import Found, Item, parts
from evaluation.datasets.midi import last_release


def find_beats(source: Path) -> Found:
    return _find(source, with_beats)


def find_repeats(source: Path) -> Found:
    return _find(source, with_repeats)


def with_beats(root: Path, performance: Path) -> Item:
    rows = performance.with_name(f"{performance.stem}_annotations.txt").read_text().splitlines()
    labels = {
        "piece": performance.parent.relative_to(root).as_posix(),
        "duration": last_release(mido.MidiFile(performance)),
        "beats": [round(float(row.split()[0]), 3) for row in rows if row.strip()],
    }
    return Item(labels, ".mid", performance.read_bytes())


def with_repeats(root: Path, performance: Path) -> Item:
    """A section starts whenever the pianist enters a stretch between repeat signs."""
    stretch_of = _opening_notes(performance.with_name("xml_score.musicxml"))
    alignment = performance.with_name(f"{performance.stem}_note_alignments") / "note_alignment.tsv"
    entries: dict[tuple[int, str], float] = {}
    for row in csv.DictReader(alignment.read_text().splitlines(), delimiter="\t"):
        note, _, time_through = row["xml_id"].rpartition("-")
        if note in stretch_of and row["midi_id"] != "deletion":
            entry, onset = (stretch_of[note], time_through), float(row["onset"])
            entries[entry] = min(onset, entries.get(entry, onset))
    if not entries:
        raise ValueError(f"no note of {alignment.relative_to(root)} is in the score")
    starts, stretches = zip(
        *sorted((t, stretch) for (stretch, _), t in entries.items()), strict=True
    )
    duration = last_release(mido.MidiFile(performance))
    labels = {"duration": duration, "sections": parts(starts, duration, stretches)}
    return Item(labels, ".mid", performance.read_bytes())


def _find(source: Path, convert: Callable[[Path, Path], Item]) -> Found:
    found: Found = {}
    for root in (index.parent for index in source.rglob("asap_annotations.json")):
        for path in root.rglob("*.mid"):
            name = re.sub(r"\W", "_", str(path.relative_to(root).with_suffix("")))
            found[f"asap_{name}"] = partial(convert, root, path)
    return found


def _opening_notes(score: Path) -> dict[str, int]:
    """The notes in the first sounding bar of each stretch, by id, with the stretch's number."""
    stretch_of: dict[str, int] = {}
    for number, bars in enumerate(_stretches(ElementTree.parse(score).findall("part[1]/measure"))):
        notes = next(filter(None, (bar.findall("note[pitch]") for bar in bars)), [])
        stretch_of |= {note.get("id", ""): number for note in notes}
    return stretch_of


def _stretches(bars: list[ElementTree.Element]) -> list[list[ElementTree.Element]]:
    """The bars between repeat signs. First and second endings belong to what they end."""
    stretches: list[list[ElementTree.Element]] = [[]]
    is_closed = is_in_ending = False
    for bar in bars:
        signs = {sign.get("direction") or sign.get("type") for sign in bar.iterfind("barline/*")}
        is_in_ending |= "start" in signs
        if "forward" in signs or (is_closed and not is_in_ending):
            stretches.append([])
            is_closed = False
        stretches[-1].append(bar)
        is_closed |= "backward" in signs
        is_in_ending &= signs.isdisjoint(("stop", "discontinue"))
    return stretches
