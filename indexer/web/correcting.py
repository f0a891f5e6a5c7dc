"""The routes that give a track's analysis, and correct it."""

import json

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.corrections import history
from indexer.corrections.alternatives import readings_of, sections_reading
from indexer.errors import UsageError
from indexer.search.find import analysis_of
from indexer.store import corrections
from indexer.store.engine.database import Database
from indexer.structure import ROLES, Analysis, Section
from indexer.track import CORRECTED, Track
from indexer.web.exchange import TRACK, as_json, body_of, headline, number_of, track_of


class Correcting:
    def __init__(self, database: Database) -> None:
        self._database = database

    def routes(self) -> list[Route]:
        return [
            Route(TRACK, self.track),
            Route(f"{TRACK}/reading", self.reading),
            Route(f"{TRACK}/corrections", self.correct, methods=["POST"]),
            Route(f"{TRACK}/corrections", self.undo, methods=["DELETE"]),
        ]

    def track(self, request: Request) -> Response:
        return self._details(track_of(self._database, request))

    def reading(self, request: Request) -> Response:
        """The sections of one of the track's readings. Nothing is stored."""
        track = track_of(self._database, request)
        found = self._uncorrected(track, analysis_of(self._database, track))
        sections = sections_reading(found, request.query_params.get("form", ""))
        return as_json(list(map(vars, sections)))

    async def correct(self, request: Request) -> Response:
        sections = _sections(await body_of(request, "correction"))
        after = number_of(request, "after")

        def save() -> Response:
            track = track_of(self._database, request)
            return self._details(history.correct(self._database, track, sections, after))

        return await run_in_threadpool(save)

    def undo(self, request: Request) -> Response:
        everything, after = "all" in request.query_params, number_of(request, "after")
        track = track_of(self._database, request)
        return self._details(history.undo(self._database, track, everything, after))

    def _details(self, track: Track) -> Response:
        analysis = analysis_of(self._database, track)
        readings = readings_of(self._uncorrected(track, analysis))
        editing = {
            "corrections": history.count(self._database, track),
            "roles": ROLES,
            "readings": [{"form": form, "probability": p} for form, p in readings.items()],
        }
        return as_json(analysis.to_dict() | headline(track) | editing)

    def _uncorrected(self, track: Track, shown: Analysis) -> Analysis:
        if shown.method != CORRECTED:
            return shown
        with self._database.read() as connection:
            return corrections.uncorrected(connection, track, DEFAULT_METHOD) or shown


def _sections(body: bytes) -> list[Section]:
    try:
        rows = json.loads(body)
        return [
            Section(float(r["start"]), float(r["end"]), r["label"], r["role"], name=r.get("name"))
            for r in rows
        ]
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise UsageError("send a list of sections with start, end, label and role") from None
