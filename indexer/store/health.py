"""What the library holds, and what went wrong."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import Connection, Select, exists, func, literal, select

from indexer.store.catalog import root_paths
from indexer.store.listing import STATE, is_shown
from indexer.store.schema import analyses, audio, failures, features, files, tracks
from indexer.track import CLIP_OUTCOME, Problem


@dataclass(frozen=True)
class Status:
    """`states` and `methods` count tracks, and `duration` is the seconds of them all."""

    database: str
    roots: list[str]
    tracks: int
    duration: float
    feature_bytes: int
    states: dict[str, int]
    methods: dict[str, int]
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
    return Status(
        database=database,
        roots=[os.fsdecode(path) for path in root_paths(connection)],
        tracks=sum(count for _, count, _ in by_state),
        duration=sum(seconds for _, _, seconds in by_state),
        feature_bytes=connection.scalar(select(func.sum(func.length(features.c.data)))) or 0,
        states={name: count for name, count, _ in by_state},
        methods={row[0]: row[1] for row in connection.execute(by_method)},
        failures=_problems(connection, _failed_files(), _failed_tracks()),
        warnings=_problems(connection, _damaged_tracks()),
    )


def _failed_files() -> Select[Any, Any, Any]:
    return select(*files.c["path", "outcome", "reason"]).where(files.c.outcome != CLIP_OUTCOME)


def _failed_tracks() -> Select[Any, Any, Any]:
    reason = failures.c.reason + " (method " + failures.c.method + ")"
    failed = files.join(tracks).join(failures, failures.c.audio_id == tracks.c.audio_id)
    return select(files.c.path, failures.c.outcome, reason).select_from(failed)


def _damaged_tracks() -> Select[Any, Any, Any]:
    return (
        select(files.c.path, literal("damaged"), audio.c.warnings)
        .select_from(files.join(tracks).join(audio))
        .where(audio.c.warnings.is_not(None), exists().where(analyses.c.audio_id == audio.c.id))
    )


def _problems(connection: Connection, *statements: Select[Any, Any, Any]) -> list[Problem]:
    rows = sorted(tuple(row) for statement in statements for row in connection.execute(statement))
    return [Problem(os.fsdecode(path), outcome, reason) for path, outcome, reason in rows]
