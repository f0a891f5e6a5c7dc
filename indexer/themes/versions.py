"""Other recordings of a piece: those in which much of a track is played again.

A few of the track's passages are searched for. Each recording that they turn up is then compared
with every passage.
"""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from indexer.search.query import TrackQuery
from indexer.store.engine.database import Database
from indexer.structure import Section, Span
from indexer.themes.correspondence import Pair, Part, compare, parts_of
from indexer.themes.hits import Hit, hits_of, place_to_dict
from indexer.themes.query import Match
from indexer.themes.ranking import best_of_each_recording
from indexer.themes.recording import Recording, recording_of
from indexer.themes.scope import Scope, indexed_scope
from indexer.themes.search import search
from indexer.themes.stored import chromagrams_by_audio
from indexer.track import Track

_PROBES = 6
_RECORDINGS_AT_ONCE = 50


@dataclass(frozen=True)
class Correspondence(Span):
    """A `section` of a track, or a part of it. `other` is the same music in another version."""

    section: Section
    other: Hit

    def to_dict(self) -> dict[str, Any]:
        """One of the `sections` that `versions --json` prints."""
        return {
            **place_to_dict(self, self.section),
            "other": place_to_dict(self.other, self.other.section),
            "transposition": self.other.transposition,
            "tempo": round(self.other.tempo, 3),
            "score": round(self.other.score, 3),
        }


@dataclass(frozen=True)
class Version:
    """A `track` that is another recording of the piece that was asked about.

    `transposition`, `tempo` and `score` are as in a `Hit`. `coverage` is the share of the original
    that was found in this version, and `sections` pairs their passages. A `duplicate` has the very
    same audio.
    """

    track: Track
    transposition: int
    tempo: float
    score: float
    coverage: float
    duplicate: bool
    sections: tuple[Correspondence, ...]

    @property
    def path(self) -> str:
        """The path of the track's file."""
        return self.track.path

    def to_dict(self) -> dict[str, Any]:
        """The object that `versions --json` prints."""
        return {
            "path": self.path,
            "transposition": self.transposition,
            "tempo": round(self.tempo, 3),
            "score": round(self.score, 3),
            "coverage": round(self.coverage, 3),
            "duplicate": self.duplicate,
            "sections": [pair.to_dict() for pair in self.sections],
            "track": self.track.to_dict(),
        }


def find_versions(
    database: Database, source: str | os.PathLike[str] | Track, *, within: TrackQuery = ()
) -> list[Version]:
    """Best first."""
    recording = recording_of(database, source)
    scope = indexed_scope(database, within)
    parts = parts_of(recording)
    versions = [
        version
        for pairs in _comparisons(database, recording, parts, scope)
        for version in _versions(database, recording, pairs, scope)
    ]
    return sorted(versions, key=lambda v: (not v.duplicate, -v.score * v.coverage, v.path))


def _comparisons(
    database: Database, recording: Recording, parts: Sequence[Part], scope: Scope
) -> Iterator[list[Pair]]:
    """The pairs that each version shares with the recording, which is one of them itself."""
    yield [
        Pair(s, s, Match(s.start, s.end, recording.audio_id, 0, 1.0, 1.0, confident=True))
        for s in _sounding(recording)
    ]
    audio_ids = _candidate_audio(database, recording, parts, scope)
    for first in range(0, len(audio_ids), _RECORDINGS_AT_ONCE):
        stored = chromagrams_by_audio(database, audio_ids[first : first + _RECORDINGS_AT_ONCE])
        yield from (compare(parts, audio_id, chroma) for audio_id, chroma in stored)


def _candidate_audio(
    database: Database, recording: Recording, parts: Sequence[Part], scope: Scope
) -> list[int]:
    """The other audio that holds an occurrence of a probe, or the nearest match of two."""
    sure: set[int] = set()
    nearest: Counter[tuple[int, int]] = Counter()
    for probe in _probes(parts):
        matches = search(database, [probe.query], scope.audio_ids, 0)
        others = [m for m in best_of_each_recording(matches) if m.audio_id != recording.audio_id]
        sure |= {match.audio_id for match in others if match.confident}
        nearest.update([(m.audio_id, m.key) for m in others if not m.confident][:1])
    return sorted(sure | {audio_id for (audio_id, _), count in nearest.items() if count > 1})


def _probes(parts: Sequence[Part]) -> list[Part]:
    """One of each material, the commonest first, and then others from all over the track."""
    counts = Counter(part.section.label for part in parts)
    firsts = [
        next(part for part in parts if part.section.label == label)
        for label, _ in counts.most_common(_PROBES)
    ]
    others = [part for part in parts if part not in firsts]
    count = min(len(others), _PROBES - len(firsts))
    return firsts + [others[(2 * i + 1) * len(others) // (2 * count)] for i in range(count)]


def _versions(
    database: Database, recording: Recording, pairs: Sequence[Pair], scope: Scope
) -> Iterator[Version]:
    """One for each other track that holds the audio."""
    hits = hits_of(database, [pair.match for pair in pairs], scope.track_ids, None)
    whole = sum(section.length for section in _sounding(recording))
    for track in {hit.track.id: hit.track for hit in hits}.values():
        if track.id == recording.track.id:
            continue
        there = [hit for hit in hits if hit.track.id == track.id]
        sections = tuple(
            Correspondence(pair.span.start, pair.span.end, pair.section, hit)
            for pair, hit in zip(pairs, there, strict=True)
        )
        is_duplicate = pairs[0].match.audio_id == recording.audio_id
        yield replace(_summary(track, sections, whole), duplicate=is_duplicate)


def _summary(track: Track, sections: tuple[Correspondence, ...], whole: float) -> Version:
    lengths = np.array([pair.length for pair in sections])
    keys, tempi, scores = np.array(
        [(pair.other.transposition, pair.other.tempo, pair.other.score) for pair in sections]
    ).T
    key = max(keys, key=lambda key: lengths[keys == key].sum())
    tempo = np.quantile(tempi, 0.5, weights=lengths, method="inverted_cdf")
    score, coverage = np.average(scores, weights=lengths), min(1.0, lengths.sum() / whole)
    return Version(track, int(key), float(tempo), float(score), float(coverage), False, sections)


def _sounding(recording: Recording) -> list[Section]:
    return [section for section in recording.analysis.sections if section.role != "silence"]
