"""The tables `corrections` and `undone_corrections`: what the user has set for each recording."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256
from itertools import chain, groupby
from typing import Any, Self

from sqlalchemy import Connection, Row, Table, delete, insert, select

from indexer.options import Correctable
from indexer.store import structures
from indexer.store.schema import analyses, corrections, tracks, undone_corrections
from indexer.structure import Analysis, Section
from indexer.track import CORRECTED, Track

_SECTION_FIELDS = ("start", "end", "label", "role", "name")


@dataclass(frozen=True)
class Correction:
    """All that the user had set for a track after one change. What is None follows the analysis.

    `downbeat` is a time at which a bar starts. `removed_form_names` are the names that the user
    has taken off. `saved_at` is when the change was made, or None if that was before songform 0.3.
    """

    sections: tuple[Section, ...] | None = None
    bpm: float | None = None
    meter: int | None = None
    downbeat: float | None = None
    key: str | None = None
    removed_form_names: tuple[str, ...] = ()
    saved_at: datetime | None = None

    @property
    def corrected(self) -> list[Correctable]:
        """The names of what is set."""
        values: dict[Correctable, object] = {
            "sections": self.sections,
            "bpm": self.bpm,
            "meter": self.meter,
            "downbeat": self.downbeat,
            "key": self.key,
            "form_names": self.removed_form_names or None,
        }
        return [name for name, value in values.items() if value is not None]

    def is_like(self, other: Self) -> bool:
        """Whether the two set the same values, whenever they were saved."""
        return replace(other, saved_at=self.saved_at) == self

    def to_dict(self) -> dict[str, Any]:
        """The object that a backup holds. It leaves out what is not set."""
        sections = [{n: getattr(s, n) for n in _SECTION_FIELDS} for s in self.sections or ()]
        values = {
            "saved_at": self.saved_at and self.saved_at.isoformat(),
            "bpm": self.bpm,
            "meter": self.meter,
            "downbeat": self.downbeat,
            "key": self.key,
            "removed_form_names": list(self.removed_form_names) or None,
            "sections": sections or None,
        }
        return {name: value for name, value in values.items() if value is not None}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. It does not check the values."""
        saved_at = values.get("saved_at")
        converted = {
            "sections": tuple(Section(**s) for s in values.get("sections", ())) or None,
            "removed_form_names": tuple(values.get("removed_form_names", ())),
            "saved_at": datetime.fromisoformat(saved_at) if saved_at else None,
        }
        return cls(**{**values, **converted})


@dataclass(frozen=True)
class History:
    """The changes that the user has made to a track.

    `corrections` are in order of time, and the last is in force. `undone` holds what `redo` can
    bring back: the corrections that each undo took away, with those of the latest undo first.
    """

    corrections: tuple[Correction, ...] = ()
    undone: tuple[tuple[Correction, ...], ...] = ()

    @property
    def current(self) -> Correction:
        """The correction in force, or an empty one if there is none."""
        return self.corrections[-1] if self.corrections else Correction()

    @property
    def revision(self) -> str:
        """A short text that identifies this history. Any other history has another."""
        return sha256(json.dumps(self.to_dict()).encode()).hexdigest()[:16]

    def to_dict(self) -> dict[str, Any]:
        """The object that a backup holds."""
        return {
            "corrections": [correction.to_dict() for correction in self.corrections],
            "undone": [[correction.to_dict() for correction in step] for step in self.undone],
        }


def audio_of(connection: Connection, track: Track) -> int | None:
    """The id of the track's audio, or None if the track has been pruned."""
    audio_id: int | None = connection.scalar(select(tracks.c.audio_id).filter_by(id=track.id))
    return audio_id


def history(connection: Connection, audio_id: int) -> History:
    steps = groupby(_rows(connection, undone_corrections, audio_id), lambda row: row.step)
    return History(
        tuple(map(_from_row, _rows(connection, corrections, audio_id))),
        tuple(tuple(map(_from_row, rows)) for _, rows in steps),
    )


def save_history(connection: Connection, audio_id: int, new: History) -> None:
    """Replace the audio's history. The caller must then `publish` what follows from it."""
    stored = history(connection, audio_id).corrections
    # A long history is not written again for each change.
    pairs = enumerate(zip(stored, new.corrections, strict=False))
    kept = next((n for n, (a, b) in pairs if a != b), min(len(stored), len(new.corrections)))
    is_later = corrections.c.position >= kept
    connection.execute(delete(corrections).filter_by(audio_id=audio_id).where(is_later))
    connection.execute(delete(undone_corrections).filter_by(audio_id=audio_id))
    added = [_to_row(c) | {"position": n} for n, c in enumerate(new.corrections[kept:], kept)]
    undone = chain.from_iterable(
        [_to_row(correction) | {"step": number} for correction in step]
        for number, step in enumerate(new.undone)
    )
    numbered = [row | {"position": position} for position, row in enumerate(undone)]
    for table, rows in ((corrections, added), (undone_corrections, numbered)):
        if rows:
            connection.execute(insert(table).values(audio_id=audio_id), rows)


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


def _rows(connection: Connection, table: Table, audio_id: int) -> list[Row[Any]]:
    statement = select(table).filter_by(audio_id=audio_id).order_by(table.c.position)
    return list(connection.execute(statement))


def _to_row(correction: Correction) -> dict[str, Any]:
    details = correction.to_dict()
    sections = details.pop("sections", [])
    return {"sections": json.dumps(sections), "details": json.dumps(details)}


def _from_row(row: Row[Any]) -> Correction:
    details = json.loads(row.details or "{}")
    return Correction.from_dict(details | {"sections": json.loads(row.sections)})
