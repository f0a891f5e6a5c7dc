"""The table `corrections`: each version of a recording's sections that the user has saved."""

import json
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection, delete, insert, select

from indexer.store import structures
from indexer.store.schema import analyses, corrections, tracks
from indexer.structure import Analysis, Section
from indexer.track import CORRECTED, Track

_STORED_FIELDS = ("start", "end", "label", "role", "name")


def audio_of(connection: Connection, track: Track) -> int | None:
    """The id of the track's audio, or None if the track has been pruned."""
    audio_id: int | None = connection.scalar(select(tracks.c.audio_id).filter_by(id=track.id))
    return audio_id


def history(connection: Connection, audio_id: int) -> list[list[Section]]:
    """Every saved version of the audio's sections, oldest first."""
    states = select(corrections.c.sections).filter_by(audio_id=audio_id)
    return [
        [Section(**section) for section in json.loads(state)]
        for state in connection.scalars(states.order_by(corrections.c.position))
    ]


def add(connection: Connection, audio_id: int, position: int, sections: Sequence[Section]) -> None:
    """Save a version of the sections at `position` in the audio's history."""
    state = json.dumps([{name: getattr(s, name) for name in _STORED_FIELDS} for s in sections])
    connection.execute(
        insert(corrections).values(audio_id=audio_id, position=position, sections=state)
    )


def keep_first(connection: Connection, audio_id: int, count: int) -> None:
    """Delete all but the oldest `count` versions in the audio's history."""
    later = corrections.c.position >= count
    connection.execute(delete(corrections).filter_by(audio_id=audio_id).where(later))


def publish(connection: Connection, audio_id: int, analysis: Analysis | None) -> None:
    """Store the corrected analysis that queries see. With None, they see the computed one again."""
    key = {"audio_id": audio_id, "method": CORRECTED}
    connection.execute(delete(analyses).filter_by(**key))
    if analysis:
        structures.save(connection, analysis, key | {"version": 0, "extractor_version": 0})


def uncorrected(connection: Connection, track: Track, preferred_method: str) -> Analysis | None:
    """The analysis that the track would show if it had no correction."""
    audio_id = audio_of(connection, track)
    analysis = uncorrected_of_audio(connection, audio_id, preferred_method) if audio_id else None
    return analysis and replace(analysis, path=track.path)


def uncorrected_of_audio(
    connection: Connection, audio_id: int, preferred_method: str
) -> Analysis | None:
    """The audio's analysis by `preferred_method`, or else by another method. Its `path` is None."""
    computed = select(analyses).filter_by(audio_id=audio_id).where(analyses.c.method != CORRECTED)
    rows = connection.execute(computed).all()
    best = min(rows, key=lambda row: (row.method != preferred_method, row.method), default=None)
    return structures.from_row(connection, best) if best else None
