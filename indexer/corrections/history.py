"""Making, undoing and redoing corrections, each in one transaction."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from indexer.corrections.changes import Change, changed
from indexer.corrections.overlay import overlay
from indexer.errors import SongformError
from indexer.options import DEFAULT_METHOD
from indexer.search.find import NoSuchTrackError, analysis_of, track_with_id
from indexer.store import corrections
from indexer.store.corrections import History
from indexer.store.engine.database import Database
from indexer.structure import Analysis
from indexer.text import printable
from indexer.track import CORRECTED, Track


class StaleError(SongformError):
    """A correction was refused, because someone else has corrected the track in the meantime."""

    def __init__(self) -> None:
        super().__init__("this track has been corrected elsewhere in the meantime")


def correct(database: Database, track: Track, change: Change, revision: str | None = None) -> Track:
    """A change that alters nothing is not recorded, so it is safe to send one twice."""

    def add(history: History, heard: Analysis | None) -> History:
        shown = overlay(history.current, heard)
        if shown is None:
            raise SongformError(f"{printable(track.name)} has no analysis to correct")
        versions = [c.sections for c in reversed(history.corrections) if c.sections]
        earlier = [*versions, heard.sections] if heard else versions
        correction = changed(history.current, change, shown, earlier)
        if correction == history.current:
            return history
        _check_revision(history, revision)
        return History((*history.corrections, replace(correction, saved_at=datetime.now(UTC))))

    return _update(database, track, add)


def undo(
    database: Database, track: Track, everything: bool = False, revision: str | None = None
) -> Track:
    def take_back(history: History, _heard: Analysis | None) -> History:
        _check_revision(history, revision)
        if not history.corrections:
            raise SongformError(f"{printable(track.name)} has no correction to undo")
        count = 0 if everything else len(history.corrections) - 1
        return History(history.corrections[:count], (history.corrections[count:], *history.undone))

    return _update(database, track, take_back)


def redo(database: Database, track: Track, revision: str | None = None) -> Track:
    def bring_back(history: History, _heard: Analysis | None) -> History:
        _check_revision(history, revision)
        if not history.undone:
            raise SongformError(f"{printable(track.name)} has no correction to redo")
        return History(history.corrections + history.undone[0], history.undone[1:])

    return _update(database, track, bring_back)


def history_of(database: Database, track: Track) -> History:
    with database.read() as connection:
        return corrections.history(connection, _audio_of(connection, track))


def rebuild(connection: Any, audio_id: int) -> None:
    """Lay the correction in force over the audio's analysis, in the caller's transaction."""
    history = corrections.history(connection, audio_id)
    heard = corrections.uncorrected_of_audio(connection, audio_id, DEFAULT_METHOD)
    corrected = overlay(history.current, heard) if history.corrections else None
    corrections.publish(connection, audio_id, corrected)


def uncorrected(database: Database, track: Track) -> Analysis:
    """The analysis that a method made of the track, beneath any corrections."""
    shown = analysis_of(database, track)
    if shown.method != CORRECTED:
        return shown
    with database.read() as connection:
        return corrections.uncorrected(connection, track, DEFAULT_METHOD) or shown


def _update(
    database: Database, track: Track, step: Callable[[History, Analysis | None], History]
) -> Track:
    """`step` gets the track's history and its uncorrected analysis, and gives the new history."""
    with database.write() as connection:
        audio_id = _audio_of(connection, track)
        heard = corrections.uncorrected_of_audio(connection, audio_id, DEFAULT_METHOD)
        old = corrections.history(connection, audio_id)
        new = step(old, heard)
        if not (heard or new.current.sections):
            raise SongformError(f"{printable(track.name)} has no analysis to go back to")
        if new != old:
            corrections.save_history(connection, audio_id, new)
            rebuild(connection, audio_id)
    return track_with_id(database, track.id)


def _audio_of(connection: Any, track: Track) -> int:
    audio_id = corrections.audio_of(connection, track)
    if audio_id is None:
        raise NoSuchTrackError(f"{printable(track.name)} is no longer in the library")
    return audio_id


def _check_revision(history: History, revision: str | None) -> None:
    if revision not in (None, history.revision):
        raise StaleError
