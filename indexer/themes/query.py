"""A theme as the search sees it, and a place where it may be played."""

from dataclasses import dataclass

from indexer.structure import Span
from indexer.themes.chromagrams import Chromagrams, Stream, chromagrams_of_pitches
from indexer.themes.tune import Tune


@dataclass(frozen=True, eq=False)
class Query:
    """`stream` is the one to shortlist by. `audio_id` is set if it is cut from indexed audio.

    With a `tune`, its `chroma` gives only its length. `tempo` is that of both, relative to the
    tempo that hits are to be reported against.
    """

    chroma: Chromagrams
    stream: Stream
    audio_id: int | None = None
    tempo: float = 1.0
    tune: Tune | None = None


@dataclass(frozen=True)
class Match(Span):
    """`key` is from 0 to 11 semitones above the query."""

    audio_id: int
    key: int
    tempo: float
    score: float
    confident: bool = False


@dataclass(frozen=True)
class Findings:
    """`matches` do not overlap, and come best first. `cutoff` is what an occurrence scores."""

    matches: list[Match]
    cutoff: float


def query_of_tune(tune: Tune, *, audio_id: int | None = None, tempo: float = 1.0) -> Query:
    chroma = chromagrams_of_pitches(tune.in_frames(), reach=1.5 if tune.is_sung else 1)
    return Query(chroma, Stream.MELODY, audio_id, tempo, tune)
