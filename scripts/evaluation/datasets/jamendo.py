"""JamendoLyrics MultiLang (Durand, Stoller and Ewert, 2023): songs with timed words and lines."""

import csv
from functools import partial
from pathlib import Path

from evaluation.datasets.item import Found, Item, recording, slug
from evaluation.datasets.lyrics import lyric_lines, vocal


def find(source: Path) -> Found:
    return {
        f"jamendo_{slug(song['Title'])}": partial(convert, index.parent, song)
        for index in source.rglob("JamendoLyrics.csv")
        for song in _rows(index)
    }


def convert(root: Path, song: dict[str, str]) -> Item:
    audio = root / "mp3" / song["Filepath"]
    lines = [
        (float(row["start_time"]), float(row["end_time"]), row["lyrics_line"])
        for row in _rows(root / "annotations/lines" / f"{audio.stem}.csv")
    ]
    words = _rows(root / "annotations/words" / f"{audio.stem}.csv")
    labels = {
        "artist": song["Artist"],
        "title": song["Title"],
        "licence": " ".join(song["LicenseType"].split()),
        "vocal": vocal((float(word["word_start"]), float(word["word_end"])) for word in words),
        "lyric_lines": lyric_lines(lines),
    }
    return recording(audio, labels)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
