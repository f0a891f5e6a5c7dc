"""What a user points at, and the queries that stand for it."""

import logging
import math
import os
from dataclasses import dataclass

from indexer.errors import SongformError, UsageError
from indexer.render.clips.passages import CutError, section_named
from indexer.search.find import with_analyses
from indexer.store import themes
from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.text import format_time, printable
from indexer.themes.chromagrams import Chromagrams, Stream, is_monophonic
from indexer.themes.melodies import tune_of_melody
from indexer.themes.notes import query_of_text
from indexer.themes.query import Query, query_of_tune
from indexer.themes.sources import is_midi, resolve
from indexer.themes.stored import chromagrams_by_audio
from indexer.track import Track

SHORTEST_SECONDS = 4.0
LONGEST_SECONDS = 120.0

_SLACK_SECONDS = 0.55  # times are shown rounded, and encoders pad a clip
_SHORTEST_SOUND_SECONDS = 2.5
_log = logging.getLogger(__name__)


class PassageError(SongformError):
    """A passage cannot be searched for: it is silent, too short, too long or outside its track."""


@dataclass(frozen=True)
class Passage:
    """A track, a query for one, or a file, with a span or a section of it; or else `notes`."""

    source: str | os.PathLike[str] | Track | None = None
    start: float | None = None
    end: float | None = None
    section: str | None = None
    notes: str | None = None

    def __post_init__(self) -> None:
        times = [time for time in (self.start, self.end) if time is not None]
        if (self.source is None) == (self.notes is None):
            raise UsageError("give a track, a file or notes to look for, and only one of them")
        if self.notes is not None and (times or self.section is not None):
            raise UsageError("notes have no span or section to choose")
        if times and self.section is not None:
            raise UsageError("choose a section or a span, not both")
        if not all(0 <= time < math.inf for time in times):
            raise UsageError("times must be seconds from the start of the track")
        if self.end is not None:
            if self.end <= (self.start or 0):
                raise UsageError("the passage must end after it starts")
            _check_length(self.end - (self.start or 0), UsageError)


def queries_of(database: Database, passage: Passage) -> list[Query]:
    """One query, or two interpretations with the likelier first."""
    if passage.source is None:
        return [query_of_text(passage.notes or "")]
    source = resolve(database, passage.source)
    if isinstance(source, Track):
        queries = _from_track(database, source, passage)
    elif passage.section is None:
        queries = (_from_midi if is_midi(source) else _from_file)(source, passage)
    else:
        raise PassageError(
            f"{printable(source)} is not one indexed track, so it has no sections; "
            "scan it, name one of its tracks, or choose a span"
        )
    seconds = max((query.chroma.seconds for query in queries), default=0)
    if seconds < _SHORTEST_SOUND_SECONDS:
        exception = f" but for {seconds:.1f} s" if seconds > 0 else ""
        raise PassageError(f"the passage is silent{exception}")
    return searchable(queries)


def searchable(queries: list[Query]) -> list[Query]:
    return [query for query in queries if query.chroma.seconds >= _SHORTEST_SOUND_SECONDS]


def stored_queries(chroma: Chromagrams, span: Span, audio_id: int) -> list[Query]:
    chosen = chroma.between(span.start, span.end).trimmed()
    queries = [Query(chosen, Stream.HARMONY, audio_id)]
    if is_monophonic(chosen):
        queries.append(query_of_tune(tune_of_melody(chosen), audio_id=audio_id))
    return queries


def _from_track(database: Database, track: Track, passage: Passage) -> list[Query]:
    if passage.section is None:
        span = _span_within(passage, track.duration)
    else:
        span = _section_span(database, track, passage.section)
    with database.read() as connection:
        audio_ids = list(themes.audio_of_tracks(connection, [track.id]).values())
    for audio_id, chroma in chromagrams_by_audio(database, audio_ids):
        return stored_queries(chroma, span, audio_id)
    return _from_file(track.path, Passage(track, track.start + span.start, track.start + span.end))


def _from_file(path: str, passage: Passage) -> list[Query]:
    from indexer.themes import audio_query

    start = passage.start or 0.0
    wanted = Span(start, passage.end or start + LONGEST_SECONDS + 2 * _SLACK_SECONDS)
    samples = audio_query.read_span(path, wanted)
    if not len(samples):
        raise PassageError(f"{printable(path)} has no audio from {format_time(start)} on")
    _span_within(passage, start + len(samples) / audio_query.SAMPLE_RATE)
    return audio_query.queries_of_samples(samples)


def _from_midi(path: str, passage: Passage) -> list[Query]:
    from indexer.themes import midi_query

    notes = midi_query.read_notes(path)
    duration = float(notes["end"].max())
    if duration < SHORTEST_SECONDS and passage.start is None and passage.end is None:
        return [midi_query.query_of_motif(notes)]
    return midi_query.queries_of_span(notes, _span_within(passage, duration))


def _span_within(passage: Passage, duration: float) -> Span:
    span = Span(passage.start or 0.0, passage.end or duration)
    if span.start >= duration or span.end > duration + _SLACK_SECONDS:
        ending = format_time(duration, tenths=True)
        raise PassageError(f"the span is outside the track, which ends at {ending}")
    _check_length(span.length, PassageError)
    return span


def _check_length(seconds: float, error: type[SongformError]) -> None:
    if round(seconds, 1) < SHORTEST_SECONDS:
        raise error(f"{seconds:.1f} s is too short; a theme needs {SHORTEST_SECONDS:g} s")
    if seconds > LONGEST_SECONDS + _SLACK_SECONDS:
        longest = format_time(LONGEST_SECONDS)
        raise error(f"the passage is too long; choose a section, or a span of up to {longest}")


def _section_span(database: Database, track: Track, name: str) -> Span:
    sections = [s for _, analysis in with_analyses(database, [track]) for s in analysis.sections]
    try:
        section = section_named(sections, name)
    except CutError as error:
        raise PassageError(f"{printable(track.name)}: {error}") from error
    if section.length > LONGEST_SECONDS:
        _log.warning("using the first %s of the section", format_time(LONGEST_SECONDS))
    span = Span(section.start, min(section.end, section.start + LONGEST_SECONDS))
    _check_length(span.length, PassageError)
    return span
