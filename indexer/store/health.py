"""The report of `songform status`: what the library holds, and which files have problems."""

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

# Selects a path, an outcome, a reason, and the start and end of the track that has the problem.
_Problems = Select[Any, Any, Any, Any, Any]
_TRACK = (tracks.c.start_time, tracks.c.end_time)
_WHOLE_FILE = (literal(0.0), null())
_COMMONEST_FORMS = 8


@dataclass(frozen=True)
class Status:
    """What the library holds, and which of its files have problems.

    - `database` is the database's path or URL, without any password.
    - `roots` lists the folders that have been scanned.
    - `tracks` is the number of tracks that have an analysis.
    - `duration` is the total length of those tracks, in seconds.
    - `feature_bytes` is the size of all stored features, in bytes.
    - `states` counts those tracks by the state of their file: `present`, `missing`, `offline` or
      `unreadable`. A state with no tracks is left out.
    - `methods` counts the tracks that each method has analysed, so a track may count more than
      once. Tracks that you have corrected also count under `corrected`.
    - `forms` counts the tracks of each of the eight commonest forms, commonest first.
    - `failures` has a `Problem` for each file that could not be read, and for each track that a
      method could not analyse.
    - `warnings` has a `Problem` for each track that was analysed despite damaged or irregular
      audio, and for each cue sheet that was not used or is in doubt.
    """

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
        """Return the fields as the dictionary that `status --json` prints."""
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
    """Tracks that the decoder warned about. `_problems` fills in the outcome from the warning."""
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
