"""The default plot of a track: its self-similarity matrix above its repeats and sections."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from indexer.features.series import Array, Features, Series
from indexer.render.captions import distinct_name, musical_facts
from indexer.render.levels import Part
from indexer.render.plots.colours import colour_of
from indexer.render.plots.similarity import note_table, self_similarity
from indexer.structure import SILENCE_LABEL, Analysis, Cluster, Section
from indexer.text import counted, format_time, printable

_REPEAT_COLOUR = "#5b6b80"
_MAX_CLUSTERS = 8
_TICK_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800)
_MATRIX_INCHES, _LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 7.0, 1.0, 0.4, 1.05, 0.5, 0.1
_INCHES_PER_LETTER = 0.058


def draw(name: str, analysis: Analysis, features: Features | None) -> Figure:
    clusters = analysis.clusters[:_MAX_CLUSTERS]
    notes = note_table(features) if features else None
    textures = features.series.get("textures") if features else None
    figure, axes = _panels(
        {
            "similarity": _MATRIX_INCHES if features else 0,
            "notes": 1.3 if notes is not None else 0,
            "textures": 1.0 if textures else 0,
            "repeats": 0.2 * len(clusters),
            "phrases": 0.28 if analysis.phrases else 0,
            "sections": 0.65 if any(section.bars for section in analysis.sections) else 0.5,
        }
    )
    if features:
        _matrix(axes["similarity"], features, analysis)
    if notes is not None:
        _notes(axes["notes"], notes)
    if textures:
        _textures(axes["textures"], textures)
    if clusters:
        _clusters(axes["repeats"], clusters)
    if analysis.phrases:
        _parts(axes["phrases"], analysis.phrases, analysis.duration)
    _parts(axes["sections"], analysis.sections, analysis.duration)
    axes["sections"].set_xlim(0, analysis.duration)
    _time_ticks(axes["sections"], "x", analysis.duration)
    _heading(figure, name, analysis)
    return figure


def _panels(inches: dict[str, float]) -> tuple[Figure, dict[str, Axes]]:
    """A figure with a panel of each height, sharing one time axis. A height of 0 gets no panel."""
    inches = {name: height for name, height in inches.items() if height}
    width = _LEFT + _MATRIX_INCHES + _RIGHT
    height = _TOP + sum(inches.values()) + _GAP * (len(inches) - 1) + _BOTTOM
    figure, top = Figure(figsize=(width, height), dpi=130), height - _TOP
    axes: dict[str, Axes] = {}
    for name, tall in inches.items():
        box = _LEFT / width, (top - tall) / height, _MATRIX_INCHES / width, tall / height
        panel = axes[name] = figure.add_axes(box, sharex=next(iter(axes.values()), None))
        is_last = name == "sections"
        panel.tick_params(labelsize=8, bottom=is_last, labelbottom=is_last)
        panel.set_yticks([])
        panel.set_ylabel("" if name == "similarity" else name, rotation=0, ha="right", va="center")
        panel.spines[:].set_visible(False)
        top -= tall + _GAP
    return figure, axes


def _heading(figure: Figure, name: str, analysis: Analysis) -> None:
    width, height = figure.get_size_inches()
    title, form = _truncated(printable(name), 62), _truncated(analysis.form, 40) or "none"
    facts = musical_facts(analysis)
    about = f"form {form}    confidence {analysis.confidence:.2f}    method {analysis.method}"
    figure.text(_LEFT / width, 1 - 0.42 / height, title, size=13, weight="bold", parse_math=False)
    figure.text(_LEFT / width, 1 - 0.68 / height, about, size=9, color="#555555")
    figure.text(_LEFT / width, 1 - 0.87 / height, "    ".join(facts), size=9, color="#555555")


def _truncated(text: str, max_length: int) -> str:
    return text if len(text) <= max_length else text[: max_length - 1] + "…"


def _time_ticks(panel: Axes, direction: str, duration: float) -> None:
    axis = panel.xaxis if direction == "x" else panel.yaxis
    step = next((seconds for seconds in _TICK_SECONDS if duration / seconds <= 10), 3600)
    axis.set_major_locator(MultipleLocator(step))
    axis.set_major_formatter(lambda seconds, _: format_time(max(0, seconds)))


def _matrix(panel: Axes, features: Features, analysis: Analysis) -> None:
    matrix, span = self_similarity(features)
    extent = span.start, span.end, span.end, span.start
    darkest = max(float(np.quantile(matrix, 0.995)), 0.1)
    panel.imshow(matrix, cmap="bone_r", vmin=0, vmax=darkest, extent=extent, aspect="auto")
    edges = [section.start for section in analysis.sections[1:]]
    for lines in (panel.vlines, panel.hlines):
        lines(edges, 0, analysis.duration, color="#cc5533", linewidth=0.5, alpha=0.6)
    panel.set_ylim(analysis.duration, 0)
    panel.spines[:].set(visible=True, color="#999999")
    _time_ticks(panel, "y", analysis.duration)


def _notes(panel: Axes, notes: Array) -> None:
    onsets, lengths, pitches = notes
    panel.hlines(pitches, onsets, onsets + lengths, color=_REPEAT_COLOUR, linewidth=2)
    panel.yaxis.set_major_locator(MultipleLocator(12))
    panel.yaxis.set_major_formatter(lambda pitch, _: f"C{round(pitch) // 12 - 1}")


def _textures(panel: Axes, textures: Series) -> None:
    score = np.unique(textures.values)[:, None] == textures.values
    extent = textures.start, textures.start + score.shape[1] / textures.rate, 0, len(score)
    rows = np.repeat(score, 16, axis=0).astype(np.uint8)  # so that rows do not blur together
    step = 1 + score.shape[1] // 20_000
    panel.imshow(rows[:, ::step], cmap="bone_r", vmax=1.3, extent=extent, aspect="auto")


def _clusters(panel: Axes, clusters: Sequence[Cluster]) -> None:
    for row, cluster in enumerate(clusters):
        bars = [(occurrence.start, occurrence.length) for occurrence in cluster.occurrences]
        panel.broken_barh(bars, (row + 0.12, 0.76), facecolor=_REPEAT_COLOUR, edgecolor="white")
        for moved in (each for each in cluster.occurrences if each.transposition):
            middle, shift = moved.start + moved.length / 2, f"{moved.transposition:+}"
            panel.text(middle, row + 0.55, shift, ha="center", va="center", size=7, color="white")
    panel.set_ylim(len(clusters), 0)


def _parts(panel: Axes, parts: Sequence[Part], duration: float) -> None:
    bars, colours = [(p.start, p.length) for p in parts], [colour_of(p) for p in parts]
    panel.broken_barh(bars, (0, 1), facecolors=colours, edgecolor="white")
    panel.set_ylim(0, 1)
    has_bars = any(isinstance(part, Section) and part.bars for part in parts)
    for part in parts:
        max_letters = part.length / duration * _MATRIX_INCHES / _INCHES_PER_LETTER
        if part.label == SILENCE_LABEL or max_letters < 1:
            continue
        middle = part.start + part.length / 2
        if isinstance(part, Section):
            _section_text(panel, part, max_letters, has_bars)
        else:
            panel.text(middle, 0.5, part.label, ha="center", va="center", size=8)


def _section_text(panel: Axes, section: Section, max_letters: float, has_bars: bool) -> None:
    """Write the section's letter, its name or role, and its bars, each in `max_letters`.

    A name is truncated to fit. Any other line that is too long is left out.
    """
    name, bars = distinct_name(section), counted(section.bars, "bar") if section.bars else ""
    words = (
        _truncated(name, int(max_letters))
        if name and max_letters >= min(len(name), 4)
        else section.role
    )
    lines = [section.label, words, bars if len(bars) <= max_letters else str(section.bars)]
    heights = (0.74, 0.42, 0.17) if has_bars else (0.62, 0.22)
    middle = section.start + section.length / 2
    for number, (text, height) in enumerate(zip(lines, heights, strict=False)):
        if len(text) <= max_letters:
            drawn = panel.text(middle, height, text, ha="center", va="center", parse_math=False)
            drawn.set(size=7 if number else 11, weight="normal" if number else "bold")
