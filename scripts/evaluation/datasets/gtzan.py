"""GTZAN's clips, with the beats and downbeats of gtzan_tempo_beat."""

from functools import partial
from pathlib import Path

from evaluation.datasets.item import Found, Item, recording, slug


def find(source: Path) -> Found:
    clips = {
        f"gtzan_{slug(path.stem)}": path
        for path in source.rglob("[a-z]*.[0-9]*.*")
        if path.suffix in (".wav", ".au")
    }
    return {
        beats.stem: partial(convert, clips[beats.stem], beats)
        for beats in source.rglob("gtzan_*.beats")
        if beats.stem in clips
    }


def convert(clip: Path, beats: Path) -> Item:
    """A line of `beats` has a time, and the beat's place in its bar if that is known."""
    rows = [[float(word) for word in line.split()] for line in beats.read_text().splitlines()]
    labels = {
        "beats": [round(row[0], 3) for row in rows if row],
        "downbeats": [round(row[0], 3) for row in rows if row[1:] == [1]],
    }
    return recording(clip, labels)
