"""Making and taking back corrections, each in one transaction."""

from collections.abc import Sequence
from typing import Any

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.corrections.overlay import overlay
from indexer.corrections.validation import checked_sections
from indexer.errors import SongformError
from indexer.search.find import NoSuchTrackError, analysis_of, track_with_id
from indexer.store import corrections
from indexer.store.engine.database import Database
from indexer.structure import Analysis, Section
from indexer.text import printable
from indexer.track import CORRECTED, Track


class StaleError(SongformError):
    """A correction was refused, because someone else has corrected the track in the meantime."""

    def __init__(self) -> None:
        super().__init__("this track has been corrected elsewhere in the meantime")


def correct(
    database: Database, track: Track, sections: Sequence[Section], after: int | None = None
) -> Track:
    """`after` is the number of corrections that the caller believes the track to have."""
    sections = checked_sections(sections, track.duration)
    with database.write() as connection:
        audio_id = corrections.audio_of(connection, track)
        base = corrections.uncorrected(connection, track, DEFAULT_METHOD)
        if audio_id is None:
            raise NoSuchTrackError(f"{printable(track.name)} is no longer in the library")
        earlier = _as_expected(corrections.history(connection, audio_id), after)
        if earlier[-1:] != [sections]:
            corrections.add(connection, audio_id, len(earlier), sections)
            corrections.publish(connection, audio_id, overlay(sections, base))
    return track_with_id(database, track.id)


def undo(
    database: Database, track: Track, everything: bool = False, after: int | None = None
) -> Track:
    with database.write() as connection:
        audio_id = corrections.audio_of(connection, track)
        earlier = _as_expected(corrections.history(connection, audio_id or 0), after)
        if audio_id is None or not earlier:
            raise SongformError(f"{printable(track.name)} has no correction to undo")
        kept = [] if everything else earlier[:-1]
        base = corrections.uncorrected(connection, track, DEFAULT_METHOD)
        if not (kept or base):
            raise SongformError(f"{printable(track.name)} has no analysis to go back to")
        corrections.keep_first(connection, audio_id, len(kept))
        corrections.publish(connection, audio_id, overlay(kept[-1], base) if kept else None)
    return track_with_id(database, track.id)


def rebuild(connection: Any, audio_id: int) -> None:
    """Lay the newest correction, if any, over a new analysis, in the caller's transaction."""
    if states := corrections.history(connection, audio_id):
        base = corrections.uncorrected_of_audio(connection, audio_id, DEFAULT_METHOD)
        corrections.publish(connection, audio_id, overlay(states[-1], base))


def count(database: Database, track: Track) -> int:
    with database.read() as connection:
        return len(corrections.history(connection, corrections.audio_of(connection, track) or 0))


def uncorrected(database: Database, track: Track) -> Analysis:
    """The analysis that a method made of the track, beneath any corrections."""
    shown = analysis_of(database, track)
    if shown.method != CORRECTED:
        return shown
    with database.read() as connection:
        return corrections.uncorrected(connection, track, DEFAULT_METHOD) or shown


def _as_expected(history: list[list[Section]], length: int | None) -> list[list[Section]]:
    if length not in (None, len(history)):
        raise StaleError
    return history
