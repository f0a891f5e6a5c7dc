"""Sections as chapters: FFmpeg's metadata file, and WebVTT."""

import html
import re
from typing import NamedTuple

from indexer.render.captions import captions
from indexer.render.levels import parts_at
from indexer.structure import Analysis
from indexer.track import Track


class Chapter(NamedTuple):
    """Its times are in milliseconds."""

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
    """At their times in the audio file, to which FFmpeg is to add them."""
    lines = [";FFMETADATA1"]
    for start, end, title in chapters_of(analysis, level, track.start):
        # FFmpeg joins a line that ends in a backslash to the next, even if that is escaped.
        escaped = re.sub(r"([=;#\\])", r"\\\1", title) + " " * title.endswith("\\")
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
    """As the chapter extension to Vorbis comments has them."""
    comments = {}
    for number, chapter in enumerate(chapters):
        comments[f"CHAPTER{number:03}"] = timestamp(chapter.start)
        comments[f"CHAPTER{number:03}NAME"] = chapter.title
    return comments


def timestamp(milliseconds: int) -> str:
    minutes, rest = divmod(milliseconds, 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest / 1000:06.3f}"
