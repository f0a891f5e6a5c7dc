"""The picture of `stats`: a row for each group, with its shares of forms and its two medians."""

from __future__ import annotations

import io
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from indexer.errors import SongformError, UsageError
from indexer.render.output import OutputFolder
from indexer.stats import Stats, names_by_count
from indexer.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg")
_DESCRIPTION = "songform stats"
_MAX_ROWS = 80
_MAX_LABEL_LENGTH = 32


def write_stats_plot(groups: list[Stats], file: str | os.PathLike[str]) -> Path:
    """Write the plot, and return its path.

    An earlier plot at that path is replaced. If another file is there, the name gets a number.
    """
    path, picture = Path(file), io.BytesIO()
    if path.suffix.lower() not in _SUFFIXES:
        raise UsageError(f"the plot's name must end in {' or '.join(_SUFFIXES)}")
    if not groups:
        raise SongformError("no track matches, so there is nothing to plot")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # a script the font lacks
        _draw(groups).savefig(
            picture, format=path.suffix[1:], metadata={"Description": _DESCRIPTION}
        )

    def is_earlier_plot(other: Path) -> bool:
        return other.is_file() and _DESCRIPTION.encode() in other.read_bytes()

    return OutputFolder(path.parent).write(
        path.stem, path.suffix, picture.getvalue(), is_earlier_plot
    )


def _draw(groups: list[Stats]) -> Figure:
    from matplotlib.figure import Figure

    largest = sorted(range(len(groups)), key=lambda index: -groups[index].tracks)[:_MAX_ROWS]
    shown = [groups[index] for index in sorted(largest)]
    names = names_by_count(shown)
    width = max(2.0, 0.6 * len(names))
    figure = Figure((width + 6, 1.9 + 0.28 * len(shown)), dpi=130, layout="constrained")
    shares, intros, choruses = figure.subplots(1, 3, sharey=True, width_ratios=[width, 2, 2])
    _shares(shares, shown, names)
    _medians(intros, "Median intro, s", [group.intro_length for group in shown])
    _medians(choruses, "Median time to chorus, s", [group.chorus_start for group in shown])
    title = f"Forms by {groups[0].by}" if groups[0].by else "Forms"
    if len(shown) < len(groups):
        title += f": the {len(shown)} largest of {len(groups)}"
    figure.suptitle(title)
    return figure


def _shares(axes: Axes, groups: list[Stats], names: list[str]) -> None:
    """Draw the shares as a heat map. A track may have several form names, so they do not stack."""
    grid = [[group.forms.get(name, 0) for name in names] or [0] for group in groups]
    axes.imshow(grid, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for row, shares in enumerate(grid):
        for column, share in enumerate(shares):
            colour = "white" if share > 0.55 else "black"
            text = f"{share:.0%}" if share else ""
            axes.text(column, row, text, ha="center", va="center", color=colour, size=8)
    labels = [f"{printable(group.label)[:_MAX_LABEL_LENGTH]} ({group.tracks})" for group in groups]
    axes.set_yticks(range(len(groups)), labels, size=8, parse_math=False)
    axes.set_xticks(range(len(names)), names, size=8, rotation=35, ha="right")
    axes.set_title("Share of tracks", size=9)


def _medians(axes: Axes, title: str, seconds: list[float | None]) -> None:
    bars = axes.barh(range(len(seconds)), [each or 0 for each in seconds], 0.6, color="#5b6b80")
    axes.bar_label(bars, ["" if s is None else f"{s:.0f}" for s in seconds], padding=2, size=8)
    axes.set_xlim(0, 1.2 * max(filter(None, seconds), default=10))
    axes.set_title(title, size=9)
    axes.tick_params(labelsize=8, left=False)
    axes.spines[["top", "right"]].set_visible(False)
