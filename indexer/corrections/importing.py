"""Importing a label file as the correction of a track."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from indexer.analysis.lettering import letter_sections
from indexer.analysis.registry import METHOD_NAMES
from indexer.corrections import history
from indexer.corrections.changes import Change
from indexer.corrections.formats.label_file import LabelFile, Values
from indexer.corrections.formats.marks import TOLERANCE_SECONDS, LabelError, Mark, contiguous_marks
from indexer.corrections.formats.reading import read_label_file
from indexer.corrections.imported_values import ValueImport
from indexer.corrections.label_owner import track_of
from indexer.corrections.naming import sections_from_marks
from indexer.corrections.overlay import same_structure
from indexer.corrections.validation import checked_sections
from indexer.errors import SongformError
from indexer.search.find import analysis_of, find, only_track
from indexer.search.query import TrackQuery
from indexer.store.engine.database import Database
from indexer.structure import SILENCE_LABEL, Analysis, Role, Section, Span
from indexer.text import format_time, printable
from indexer.track import CORRECTED, Track

_LYRICS = (
    "its labels are lyrics, not sections; keep one line for each section, "
    "or if they are sections, write them with no brackets, as in: 0:10 Chorus"
)
_log = logging.getLogger(__name__)


def import_labels(
    database: Database, file: str | os.PathLike[str], terms: TrackQuery, annotation: int | None
) -> Track:
    """Correct the track that `terms` match. With no terms, the file chooses the track.

    `annotation` chooses among the annotations of a JAMS file, counting from 1.
    """
    path = Path(file).expanduser()
    try:
        labels = read_label_file(path, annotation)
        track = only_track(database, terms) if terms else _track_of(database, path, labels)
        shown = analysis_of(database, track)
        if labels.are_lyrics and not _are_own_sections(labels.marks, shown):
            raise LabelError(_LYRICS)
        if labels.values:
            return _import_with_values(database, track, shown, labels.marks, labels.values)
        return history.correct(database, track, Change(_sections(labels.marks, shown)))
    except LabelError as error:
        raise LabelError(f"{printable(str(path))}: {error}") from None


def _track_of(database: Database, path: Path, labels: LabelFile) -> Track:
    try:
        return track_of(database, path, labels)
    except SongformError:
        if labels.are_lyrics:  # naming the track would not help
            raise LabelError(_LYRICS) from None
        raise


def _are_own_sections(marks: Sequence[Mark], shown: Analysis) -> bool:
    """Whether the marks are an export of the track's sections, which are named after lyrics."""
    names = {printable(section.name or "") for section in shown.sections}
    return sum(mark.text in names and mark.length > 0 for mark in marks) > len(marks) / 2


def _import_with_values(
    database: Database, track: Track, shown: Analysis, marks: Sequence[Mark], values: Values
) -> Track:
    before, heard = history.history_of(database, track), history.uncorrected(database, track)
    exported = shown
    if values.method not in (None, CORRECTED):
        exported = _analysis_by(database, track, str(values.method)) or heard
    importer = ValueImport(values, shown, heard, before.current, exported)
    change = importer.change()
    has_settings = bool(values.settings or values.beats or values.downbeats)
    sections = None
    if marks or not has_settings:
        sections = checked_sections(_sections(marks, shown), shown.duration)
    unchanged = sections is None or _are_same(sections, shown.sections)
    is_stale = sections and importer.predates_corrections and _are_same(sections, heard.sections)
    if is_stale and not unchanged and _report(importer.with_form_names(change)):
        _log.warning("the sections were corrected after this file was exported, so they are kept")
        unchanged = True
    change = importer.with_form_names(replace(change, sections=None if unchanged else sections))
    report = _report(change)
    # Sections that are stored stop following new models. So unchanged ones are stored only if the
    # file can have no purpose but to confirm them.
    if not (report or (has_settings and set(before.current.corrected) - {"sections"})):
        change = Change(sections)
    if report or change.sections:
        track = history.correct(database, track, change, before.revision)
    importer.warn(track, analysis_of(database, track))
    if report:
        _log.info("set %s", ", ".join(report))
    elif not change.sections:
        _log.info("nothing was set")
    return track


def _analysis_by(database: Database, track: Track, method: str) -> Analysis | None:
    found = find(database, [f"id:{track.id}"], method) if method in METHOD_NAMES else []
    return analysis_of(database, found[0]) if found else None


def _report(change: Change) -> list[str]:
    """What the change sets, in words that follow "set"."""
    downbeat = None if change.downbeat is None else format_time(change.downbeat, tenths=True)
    removed = ", ".join(change.remove_form_names)
    parts = [
        change.sections and "the sections",
        change.bpm and f"the tempo to {change.bpm:g} bpm",
        change.meter and f"the meter to {change.meter}",
        downbeat and f"a downbeat at {downbeat}",
        change.key and f"the key to {change.key}",
        (removed or change.reset) and f"the form names (taken off: {removed or 'none'})",
    ]
    return [str(part) for part in parts if part]


def _are_same(sections: Sequence[Section], others: Sequence[Section]) -> bool:
    have_same_names = [s.name for s in sections] == [s.name for s in others]
    return have_same_names and same_structure(sections, letter_sections(others))


def _sections(marks: Sequence[Mark], shown: Analysis) -> list[Section]:
    sections = sections_from_marks(contiguous_marks(marks, shown.duration), shown.sections)
    return _covering_track(sections, shown)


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
