"""A picture file for each track, from its stored features and analysis.

NumPy and Matplotlib are imported late, as help and completion load this module for its formats.
"""

from __future__ import annotations

import io
import logging
import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from indexer.analysis.registry import DEFAULT_METHOD, get_method
from indexer.errors import UsageError
from indexer.render.output import OutputFolder, stem_of
from indexer.store import corrections, recordings
from indexer.store.database import Database
from indexer.structure import Analysis
from indexer.track import CORRECTED, Track

if TYPE_CHECKING:
    from indexer.features.series import Features

PLOT_FORMATS = ("png", "svg")
_log = logging.getLogger(__name__)


def write_plots(
    database: Database,
    matches: Iterable[tuple[Track, Analysis]],
    out: str | os.PathLike[str],
    format_: str,
) -> Iterator[Path]:
    if format_ not in PLOT_FORMATS:
        raise UsageError(f"unknown format {format_!r}; choose from {', '.join(PLOT_FORMATS)}")
    folder = OutputFolder(out)
    for track, analysis in matches:
        yield _write(folder, track, analysis, _features(database, track), format_)


def _write(
    folder: OutputFolder, track: Track, analysis: Analysis, features: Features | None, format_: str
) -> Path:
    from indexer.render.figure import draw

    mark, picture = f"songform plot of track {track.id} by {track.method}.", io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # a script the font lacks
        figure = draw(track.name, analysis, features)
        figure.savefig(picture, format=format_, metadata={"Description": mark})

    def is_earlier_plot(path: Path) -> bool:
        return path.is_file() and mark.encode() in path.read_bytes()

    return folder.write(stem_of(track), f".{format_}", picture.getvalue(), is_earlier_plot)


def _features(database: Database, track: Track) -> Features | None:
    from indexer.store.encoding import decode_features

    with database.read() as connection:
        method = track.method
        if method == CORRECTED:
            base = corrections.uncorrected(connection, track, DEFAULT_METHOD)
            method = base.method if base else DEFAULT_METHOD
        data = recordings.features_of_track(connection, track.id, get_method(method).extractor.name)
    if data is None:
        _log.warning("%s has no stored features, so its plot has no matrix", track.path)
    return decode_features(data) if data else None
