"""Setting a figure's text in fonts that have its letters, and within the room that it has."""

import logging
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

_OWN = "DejaVu Sans"  # Matplotlib brings it
_MOST_LETTERS = 300
_SMALLEST_SHARE = 0.75

# It would report each font that is looked at and has no regular weight.
logging.getLogger("matplotlib.font_manager").addFilter(
    lambda record: "Failed to find font weight" not in str(record.msg)
)


class Line(Text):
    """Text that is never markup, and that `fit_text` shrinks and then cuts to `room` inches."""

    room = float("inf")


def fit_text(figure: Figure) -> list[str]:
    """Returns the letters that no font has."""
    renderer = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
    lacking = set[int]()
    for text in figure.findobj(Text):
        letters = {ord(letter) for letter in text.get_text() if letter.isprintable()}
        if letters - _letters_of(_OWN, text.get_fontweight()):
            families, missing = _families_for(letters)
            text.set(fontfamily=families, fontweight="normal")  # a bold face has fewer letters
            lacking |= missing
        if isinstance(text, Line) and text.room < len(text.get_text()) * _em_inches(text) * 2:
            _shorten(text, renderer)
    return sorted(map(chr, lacking))


def _em_inches(text: Text) -> float:
    return float(text.get_fontsize()) / 72


def _shorten(line: Line, renderer: RendererAgg) -> None:
    def share_that_fits() -> float:
        inches: float = line.get_window_extent(renderer).width / renderer.dpi
        return line.room / max(inches, 1e-6)

    words = line.get_text()[:_MOST_LETTERS]
    line.set_text(words)
    if (share := share_that_fits()) >= 1:
        return
    line.set_fontsize(float(line.get_fontsize()) * max(0.98 * share, _SMALLEST_SHARE))
    while words and (share := share_that_fits()) < 1:
        words = words[: min(len(words) - 1, int(len(words) * share))]
        line.set_text(words.rstrip() + "…")


def _families_for(letters: set[int]) -> tuple[list[str], set[int]]:
    """As few as will do, so that a word is not set in several."""
    lacking = letters - _letters_of(_OWN)
    families = [_OWN]
    while lacking:
        best = max(_installed(), key=lambda name: len(lacking & _letters_of(name)), default=_OWN)
        if not lacking & _letters_of(best):
            break
        families.append(best)
        lacking -= _letters_of(best)
    return families, lacking


@cache
def _installed() -> list[str]:
    """Sans-serif first. Matplotlib's own list lacks the fonts installed since it first ran."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or of bitmaps
            manager.addfont(path)
    names = {font.name for font in manager.ttflist if not font.name.startswith(("Last", ".Last"))}
    return sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name))


@cache
def _letters_of(family: str, weight: str | int = "normal") -> frozenset[int]:
    try:
        wanted = font_manager.FontProperties(family=[family], weight=weight)
        return frozenset(font_manager.get_font(font_manager.findfont(wanted)).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()
