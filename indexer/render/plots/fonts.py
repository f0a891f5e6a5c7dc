"""Choosing fonts that have the characters of a figure's text, and fitting that text to a width."""

import logging
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

_DEFAULT_FONT = "DejaVu Sans"  # included with Matplotlib
_MAX_CHARACTERS = 300
_MIN_FONT_SCALE = 0.75

# Matplotlib would otherwise warn about each font that we inspect and that has no regular weight.
logging.getLogger("matplotlib.font_manager").addFilter(
    lambda record: "Failed to find font weight" not in str(record.msg)
)


class FittedText(Text):
    """Text that `fit_text` shrinks, and then truncates, to at most `max_width` inches."""

    max_width = float("inf")


def fit_text(figure: Figure) -> list[str]:
    """Set each text's fonts and fit it to its width. Return the characters that no font has."""
    renderer = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
    lacking = set[int]()
    for text in figure.findobj(Text):
        characters = {ord(character) for character in text.get_text() if character.isprintable()}
        if characters - _characters_of(_DEFAULT_FONT, text.get_fontweight()):
            families, missing = _families_for(characters)
            text.set(fontfamily=families, fontweight="normal")  # bold faces have fewer glyphs
            lacking |= missing
        if isinstance(text, FittedText) and _may_overflow(text):
            _shorten(text, renderer)
    return sorted(map(chr, lacking))


def _may_overflow(text: FittedText) -> bool:
    """A quick test that saves measuring most text. It allows two ems for each character."""
    em_inches = float(text.get_fontsize()) / 72
    return text.max_width < len(text.get_text()) * em_inches * 2


def _shorten(line: FittedText, renderer: RendererAgg) -> None:
    def share_that_fits() -> float:
        inches: float = line.get_window_extent(renderer).width / renderer.dpi
        return line.max_width / max(inches, 1e-6)

    words = line.get_text()[:_MAX_CHARACTERS]
    line.set_text(words)
    if (share := share_that_fits()) >= 1:
        return
    line.set_fontsize(float(line.get_fontsize()) * max(0.98 * share, _MIN_FONT_SCALE))
    while words and (share := share_that_fits()) < 1:
        words = words[: min(len(words) - 1, int(len(words) * share))]
        line.set_text(words.rstrip() + "…")


def _families_for(characters: set[int]) -> tuple[list[str], set[int]]:
    """Font families that cover the characters, and the characters that none covers.

    It takes as few families as it can, so that one word is not set in several.
    """
    lacking = characters - _characters_of(_DEFAULT_FONT)
    families = [_DEFAULT_FONT]
    while lacking:
        best = max(
            _installed_families(),
            key=lambda name: len(lacking & _characters_of(name)),
            default=_DEFAULT_FONT,
        )
        if not lacking & _characters_of(best):
            break
        families.append(best)
        lacking -= _characters_of(best)
    return families, lacking


@cache
def _installed_families() -> list[str]:
    """The installed font families, with sans-serif first.

    The system is searched again, as Matplotlib's cache lacks fonts installed since its first run.
    """
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or a bitmap font
            manager.addfont(path)
    names = {font.name for font in manager.ttflist if not font.name.startswith(("Last", ".Last"))}
    return sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name))


@cache
def _characters_of(family: str, weight: str | int = "normal") -> frozenset[int]:
    try:
        wanted = font_manager.FontProperties(family=[family], weight=weight)
        return frozenset(font_manager.get_font(font_manager.findfont(wanted)).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()
