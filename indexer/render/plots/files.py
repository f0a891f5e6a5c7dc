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
from typing import TYPE_CHECKING, get_args

from indexer.analysis.registry import DEFAULT_METHOD, get_method
from indexer.errors import UsageError
from indexer.options import PlotFormat, PlotStyle
from indexer.render.output import OutputFolder, stem_of
from indexer.store import corrections, recordings
from indexer.store.engine.database import Database
from indexer.structure import Analysis
from indexer.track import CORRECTED, Track

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from indexer.features.series import Features

PLOT_FORMATS = get_args(PlotFormat)
PLOT_STYLES = get_args(PlotStyle)
_log = logging.getLogger(__name__)


def write_plots(
    database: Database,
    matches: Iterable[tuple[Track, Analysis]],
    out: str | os.PathLike[str],
    format_: str,
    style: str = "matrix",
) -> Iterator[Path]:
    if format_ not in PLOT_FORMATS:
        raise UsageError(f"unknown format {format_!r}; choose from {', '.join(PLOT_FORMATS)}")
    if style not in PLOT_STYLES:
        raise UsageError(f"unknown style {style!r}; choose from {', '.join(PLOT_STYLES)}")
    from indexer.render.plots import chart, matrix

    folder = OutputFolder(out)
    for track, analysis in matches:
        if style == "chart":
            drawn, stem = chart.draw(track, analysis), f"{stem_of(track)} (chart)"
        else:
            drawn = matrix.draw(track.name, analysis, _features(database, track))
            stem = stem_of(track)
        yield _write(folder, track, drawn, stem, format_)


def _write(folder: OutputFolder, track: Track, figure: Figure, stem: str, format_: str) -> Path:
    from indexer.render.plots.fonts import fit_text

    mark, picture = f"songform plot of track {track.id} by {track.method}.", io.BytesIO()
    metadata = {"Subject" if format_ == "pdf" else "Description": mark}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # told once, below
        if lacking := fit_text(figure):
            _log.warning("%s: no font on this system has %s", track.path, " ".join(lacking[:8]))
        figure.savefig(picture, format=format_, metadata=metadata)

    def is_earlier_plot(path: Path) -> bool:
        return path.is_file() and mark.encode() in path.read_bytes()

    return folder.write(stem, f".{format_}", picture.getvalue(), is_earlier_plot)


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
