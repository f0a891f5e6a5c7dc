"""Sections as chapters, in FFmpeg's metadata format, WebVTT and Vorbis comments."""

import html
import re
from typing import NamedTuple

from indexer.render.captions import captions
from indexer.render.levels import parts_at
from indexer.structure import Analysis
from indexer.track import Track


class Chapter(NamedTuple):
    """A chapter, with its times in milliseconds."""

    start: int
    end: int
    title: str


def chapters_of(analysis: Analysis, level: str, offset: float = 0.0) -> list[Chapter]:
    parts = parts_at(analysis, level)
    return [
        Chapter(round(1000 * (offset + part.start)), round(1000 * (offset + part.end)), caption)
        for part, caption in zip(parts, captions(parts), strict=True)
    ]


def ffmetadata(track: Track, analysis: Analysis, level: str) -> str:
    """An FFmpeg metadata file. Times count from the start of the audio file, not of the track."""
    lines = [";FFMETADATA1"]
    for start, end, title in chapters_of(analysis, level, track.start):
        escaped = re.sub(r"([=;#\\])", r"\\\1", title)
        if title.endswith("\\"):
            escaped += " "  # or FFmpeg would join the next line on, despite the escape
        lines += [
            "[CHAPTER]",
            "TIMEBASE=1/1000",
            f"START={start}",
            f"END={end}",
            f"title={escaped}",
        ]
    return "\n".join(lines) + "\n"


def webvtt(_track: Track, analysis: Analysis, level: str) -> str:
    cues = [
        f"{number}\n{timestamp(start)} --> {timestamp(end)}\n{html.escape(title, quote=False)}\n"
        for number, (start, end, title) in enumerate(chapters_of(analysis, level), 1)
    ]
    return "\n".join(["WEBVTT\n", *cues])


def chapter_comments(chapters: list[Chapter]) -> dict[str, str]:
    """The chapters as Vorbis comments, which is how FLAC and Ogg files hold them."""
    comments = {}
    for number, chapter in enumerate(chapters):
        comments[f"CHAPTER{number:03}"] = timestamp(chapter.start)
        comments[f"CHAPTER{number:03}NAME"] = chapter.title
    return comments


def timestamp(milliseconds: int) -> str:
    minutes, rest = divmod(milliseconds, 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest / 1000:06.3f}"
