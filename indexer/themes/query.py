"""A theme as the search sees it, and a place where it may be played."""

from dataclasses import dataclass

from indexer.structure import Span
from indexer.themes.chromagrams import Chromagrams, Stream


@dataclass(frozen=True, eq=False)
class Query:
    """`stream` is the one to align by. `audio_id` is set if `chroma` is cut from indexed audio.

    `tempo` is that of `chroma`, relative to the tempo that hits are to be reported against.
    """

    chroma: Chromagrams
    stream: Stream
    audio_id: int | None = None
    tempo: float = 1.0


@dataclass(frozen=True)
class Match(Span):
    """`key` is from 0 to 11 semitones above the query."""

    audio_id: int
    key: int
    tempo: float
    score: float
    confident: bool = False
