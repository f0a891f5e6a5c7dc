"""An occurrence of a theme, as the user sees it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.store import structures, themes
from indexer.store.engine.database import Database
from indexer.store.query import listing
from indexer.store.query.filters import AnyOf, Between
from indexer.structure import Section, Span
from indexer.themes.query import Match
from indexer.track import Track

_TRACKS_PER_STATEMENT = 200


@dataclass(frozen=True)
class Hit(Span):
    """One place where a theme was found: from `start` to `end` seconds of `track`.

    `section` is the section that holds most of the hit. `transposition` is in semitones, from -5 to
    6, and `tempo` is a ratio in which 1.4 is faster. Both are relative to what was searched for.
    `score` is at most 1. A hit that is not `confident` is too weak to count as an occurrence, and
    is listed only because `limit` or `doubtful` asked for it. If hits were exported, `clip` is the
    file, or else `error` says why there is none.
    """

    track: Track
    section: Section | None
    transposition: int
    tempo: float
    score: float
    confident: bool
    clip: Path | None = None
    error: str | None = None

    @property
    def path(self) -> str:
        """The path of the track's file."""
        return self.track.path

    def to_dict(self) -> dict[str, Any]:
        """The object that `theme --json` prints."""
        return {
            "path": self.path,
            **place_to_dict(self, self.section),
            "transposition": self.transposition,
            "tempo": round(self.tempo, 3),
            "score": round(self.score, 3),
            "confident": self.confident,
            "track": self.track.to_dict(),
            "clip": str(self.clip) if self.clip else None,
            "error": self.error,
        }


def place_to_dict(span: Span, section: Section | None) -> dict[str, Any]:
    return {
        "start": round(span.start, 3),
        "end": round(span.end, 3),
        "section": section.label if section else None,
        "role": section.role if section else None,
    }


def section_at(sections: Sequence[Section], span: Span) -> Section | None:
    """The one that holds most of the span."""
    return max(sections, key=span.overlap, default=None)


def hits_of(
    database: Database, matches: Sequence[Match], track_ids: set[int] | None, limit: int | None
) -> list[Hit]:
    """A hit for each track that holds a match's audio, among `track_ids` if given."""
    matches = matches[:limit]
    holders = defaultdict(list)
    for audio_id, track, sections in _holders(database, {m.audio_id for m in matches}, track_ids):
        holders[audio_id].append((track, sections))
    return [_hit(match, *holder) for match in matches for holder in holders[match.audio_id]][:limit]


def _holders(
    database: Database, audio_ids: set[int], track_ids: set[int] | None
) -> Iterator[tuple[int, Track, Sequence[Section]]]:
    with database.read() as connection:
        audio_of = themes.tracks_holding(connection, list(audio_ids))
        ids = [id_ for id_ in audio_of if track_ids is None or id_ in track_ids]
        for first in range(0, len(ids), _TRACKS_PER_STATEMENT):
            batch = ids[first : first + _TRACKS_PER_STATEMENT]
            chosen = [AnyOf(tuple(Between("id", id_, id_) for id_ in batch))]
            tracks = listing.find_tracks(connection, chosen, [], preferred_method=DEFAULT_METHOD)
            for track in tracks:
                analysis = structures.load(connection, track)
                yield audio_of[track.id], track, analysis.sections if analysis else ()


def _hit(match: Match, track: Track, sections: Sequence[Section]) -> Hit:
    return Hit(
        start=match.start,
        end=min(match.end, track.duration),
        track=track,
        section=section_at(sections, match),
        transposition=(match.key + 5) % 12 - 5,
        tempo=match.tempo,
        score=match.score,
        confident=match.confident,
    )
