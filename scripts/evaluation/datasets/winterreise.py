"""The Schubert Winterreise Dataset (Weiß et al., 2020): recordings with their sections."""

import csv
from functools import partial
from pathlib import Path

from evaluation.datasets.item import Found, Item, recording, slug, span

_PIANO_ALONE = ("I", "J", "K")


def find(source: Path) -> Found:
    return {
        "swd_" + slug(audio.stem.removeprefix("Schubert_")): partial(convert, audio)
        for audio in source.rglob("01_RawData/audio_wav/*.wav")
    }


def convert(audio: Path) -> Item:
    item = recording(audio, {})
    table = audio.parents[2] / "02_Annotations/ann_audio_structure" / f"{audio.stem}.csv"
    rows = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines(), delimiter=";")
    sections = [
        span(
            float(row["start"]),
            min(float(row["end"]), item.labels["duration"]),
            label=row["structure"],
            role="part",
        )
        for row in rows
    ]
    for section, role in ((sections[0], "intro"), (sections[-1], "outro")):
        if section["label"].startswith(_PIANO_ALONE):
            section["role"] = role
    return Item(item.labels | {"sections": sections}, item.suffix, item.data)
