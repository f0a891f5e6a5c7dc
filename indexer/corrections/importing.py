"""A lab, Audacity or JAMS file as a correction."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from indexer.audio.charset import decode_text
from indexer.corrections.history import correct
from indexer.corrections.jams import read_jams
from indexer.corrections.label_text import read_label_text
from indexer.corrections.marks import SLACK_SECONDS, LabelError, Mark, joined
from indexer.corrections.naming import sections_of
from indexer.errors import SongformError
from indexer.render.output import safe_stem
from indexer.search.find import analysis_of, find, only_track
from indexer.search.query import Terms
from indexer.store.database import Database
from indexer.structure import SILENCE_LABEL, Analysis, Role, Section, Span
from indexer.text import fold, format_time, printable
from indexer.track import Track

_LARGEST_BYTES = 50_000_000
_log = logging.getLogger(__name__)


def import_labels(
    database: Database, file: str | os.PathLike[str], terms: Track | Terms, annotation: int | None
) -> Track:
    path = Path(file).expanduser()
    try:
        marks = _read(path, annotation)
        track = only_track(database, terms) if terms else _namesake(database, path.stem)
        current = analysis_of(database, track)
        sections = sections_of(joined(marks, current.duration), current.sections)
    except LabelError as error:
        raise LabelError(f"{printable(str(path))}: {error}") from None
    return correct(database, track, _covering(sections, current))


def _read(path: Path, annotation: int | None) -> list[Mark]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise LabelError(error.strerror) from None
    if len(data) > _LARGEST_BYTES:
        raise LabelError("it is too large to be a label file")
    text, _ = decode_text(data)  # labels are only compared, so a wrong code page does no harm
    if text.lstrip().startswith("{"):
        return read_jams(text, annotation)
    if annotation is not None:
        raise LabelError("only a JAMS file has annotations to choose from")
    return read_label_text(text)


def _namesake(database: Database, stem: str) -> Track:
    """The one track whose file, or whose artist and title, the label file is named after."""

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


def _covering(sections: Sequence[Section], current: Analysis) -> list[Section]:
    """What lies before the first label and after the last stays outside the form."""
    covered = list(sections)
    if covered[0].start > SLACK_SECONDS:
        covered.insert(0, _unlabelled(Span(0, covered[0].start), "intro", current))
    if covered[-1].end < current.duration - SLACK_SECONDS:
        covered.append(_unlabelled(Span(covered[-1].end, current.duration), "coda", current))
    covered[0] = replace(covered[0], start=0.0)
    covered[-1] = replace(covered[-1], end=current.duration)
    return covered


def _unlabelled(span: Span, role: Role, current: Analysis) -> Section:
    if max(current.sections, key=span.overlap).role == "silence":
        role = "silence"
    times = format_time(span.start), format_time(span.end)
    _log.warning("%s to %s has no label, so its role is %s", *times, role)
    return Section(span.start, span.end, SILENCE_LABEL, role)
