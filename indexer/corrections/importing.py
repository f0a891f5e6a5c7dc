"""Importing a label file as the correction of a track."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from indexer.corrections.changes import Change
from indexer.corrections.formats.marks import TOLERANCE_SECONDS, LabelError, contiguous_marks
from indexer.corrections.formats.reading import read_marks
from indexer.corrections.history import correct
from indexer.corrections.naming import sections_from_marks
from indexer.errors import SongformError
from indexer.render.output import safe_stem
from indexer.search.find import analysis_of, find, only_track
from indexer.search.query import TrackQuery
from indexer.store.engine.database import Database
from indexer.structure import SILENCE_LABEL, Analysis, Role, Section, Span
from indexer.text import fold, format_time, printable
from indexer.track import Track

_log = logging.getLogger(__name__)


def import_labels(
    database: Database, file: str | os.PathLike[str], terms: TrackQuery, annotation: int | None
) -> Track:
    """Correct the track that `terms` match. With no terms, the file's name chooses the track.

    `annotation` chooses among the annotations of a JAMS file, counting from 1.
    """
    path = Path(file).expanduser()
    try:
        marks = read_marks(path, annotation)
        track = only_track(database, terms) if terms else _track_named(database, path.stem)
        current = analysis_of(database, track)
        sections = sections_from_marks(contiguous_marks(marks, current.duration), current.sections)
    except LabelError as error:
        raise LabelError(f"{printable(str(path))}: {error}") from None
    return correct(database, track, Change(_covering_track(sections, current)))


def _track_named(database: Database, stem: str) -> Track:
    """The one track whose file name, or whose "Artist - Title", is `stem`."""

    def names(track: Track) -> set[str]:
        return {fold(safe_stem(name)) for name in (Path(track.path).stem, track.name)}

    wanted = fold(safe_stem(stem))
    words = "".join(char if char.isalnum() else " " for char in wanted).split()
    candidates = find(database, [f"text:{word}" for word in words])
    tracks = [track for track in candidates if wanted in names(track)]
    if len(tracks) != 1:
        raise SongformError(
            f"{len(tracks) or 'no'} tracks are called {printable(stem)}; "
            "name the track after the file, as in: import FILE TRACK"
        )
    return tracks[0]


def _covering_track(sections: Sequence[Section], current: Analysis) -> list[Section]:
    """Extend the sections to the whole track, adding an intro or a coda for unlabelled time."""
    covered = list(sections)
    if covered[0].start > TOLERANCE_SECONDS:
        covered.insert(0, _unlabelled_section(Span(0, covered[0].start), "intro", current))
    if covered[-1].end < current.duration - TOLERANCE_SECONDS:
        covered.append(
            _unlabelled_section(Span(covered[-1].end, current.duration), "coda", current)
        )
    covered[0] = replace(covered[0], start=0.0)
    covered[-1] = replace(covered[-1], end=current.duration)
    return covered


def _unlabelled_section(span: Span, role: Role, current: Analysis) -> Section:
    if max(current.sections, key=span.overlap).role == "silence":
        role = "silence"
    times = format_time(span.start), format_time(span.end)
    _log.warning("%s to %s has no label, so its role is %s", *times, role)
    return Section(span.start, span.end, SILENCE_LABEL, role)
