"""What the library holds, and what went wrong."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import Connection, Select, exists, func, literal, null, select

from indexer.audio.damage import outcome_of
from indexer.store.catalog import root_paths
from indexer.store.query.listing import STATE, count_forms, is_shown
from indexer.store.schema import analyses, audio, failures, features, files, tracks
from indexer.text import about_part
from indexer.track import CLIP_OUTCOME, CUE_OUTCOME, Problem

# A path, an outcome, a reason, and the start and end of the track if it is about one.
_Problems = Select[Any, Any, Any, Any, Any]
_TRACK = (tracks.c.start_time, tracks.c.end_time)
_WHOLE_FILE = (literal(0.0), null())
_COMMONEST_FORMS = 8


@dataclass(frozen=True)
class Status:
    """`states`, `methods` and the commonest `forms` count tracks. `duration` is their seconds."""

    database: str
    roots: list[str]
    tracks: int
    duration: float
    feature_bytes: int
    states: dict[str, int]
    methods: dict[str, int]
    forms: dict[str, int]
    failures: list[Problem]
    warnings: list[Problem]

    def to_dict(self) -> dict[str, Any]:
        """The object that `status --json` prints."""
        return asdict(self) | {"duration": round(self.duration, 3)}


def status(connection: Connection, database: str, preferred_method: str) -> Status:
    analysed = files.join(tracks).join(analyses, analyses.c.audio_id == tracks.c.audio_id)
    state = STATE.label("shown_state")
    by_state = connection.execute(
        select(state, func.count(), func.sum(analyses.c.duration))
        .select_from(analysed)
        .where(is_shown(preferred_method))
        .group_by(state)
    ).all()
    by_method = select(analyses.c.method, func.count()).select_from(analysed).group_by("method")
    _, forms = count_forms(
        connection, [], preferred_method=preferred_method, limit=_COMMONEST_FORMS
    )
    return Status(
        database=database,
        roots=[os.fsdecode(path) for path in root_paths(connection)],
        tracks=sum(count for _, count, _ in by_state),
        duration=sum(seconds for _, _, seconds in by_state),
        feature_bytes=connection.scalar(select(func.sum(func.length(features.c.data)))) or 0,
        states={name: count for name, count, _ in by_state},
        methods={row[0]: row[1] for row in connection.execute(by_method)},
        forms=forms,
        failures=_problems(connection, _failed_files(), _failed_tracks()),
        warnings=_warnings(connection),
    )


def _failed_files() -> _Problems:
    failed = select(files.c.path, files.c.outcome, files.c.reason, *_WHOLE_FILE)
    return failed.where(files.c.outcome.not_in([CLIP_OUTCOME, CUE_OUTCOME]))


def _failed_tracks() -> _Problems:
    reason = failures.c.reason + " (method " + failures.c.method + ")"
    failed = files.join(tracks).join(failures, failures.c.audio_id == tracks.c.audio_id)
    return select(files.c.path, failures.c.outcome, reason, *_TRACK).select_from(failed)


def _decoder_warnings() -> _Problems:
    """With no outcome, as that follows from the decoder's warnings."""
    return (
        select(files.c.path, literal(""), audio.c.warnings, *_TRACK)
        .select_from(files.join(tracks).join(audio))
        .where(audio.c.warnings.is_not(None), exists().where(analyses.c.audio_id == audio.c.id))
    )


def _sheet_warnings() -> _Problems:
    warned = select(files.c.path, literal(CUE_OUTCOME), files.c.warning, *_WHOLE_FILE)
    return warned.where(files.c.warning.is_not(None))


def _unused_sheets() -> _Problems:
    unused = select(files.c.path, files.c.outcome, files.c.reason, *_WHOLE_FILE)
    return unused.where(files.c.outcome == CUE_OUTCOME)


def _warnings(connection: Connection) -> list[Problem]:
    return _problems(connection, _decoder_warnings(), _sheet_warnings(), _unused_sheets())


def _problems(connection: Connection, *statements: _Problems) -> list[Problem]:
    rows = [row for statement in statements for row in connection.execute(statement)]
    return [
        Problem(os.fsdecode(path), outcome or outcome_of(reason), about_part(start, end) + reason)
        for path, outcome, reason, start, end in sorted(rows, key=lambda row: row[:4])
    ]
