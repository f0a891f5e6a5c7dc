"""Setting a figure's text in fonts that have its letters, and within the room that it has."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_OWN = "DejaVu Sans"  # Matplotlib brings it
_MOST_LETTERS = 300
_SMALLEST_SHARE = 0.75


class Line(Text):
    """Text that is never markup, and that `fit_text` shrinks and then cuts to `room` inches."""

    room = float("inf")


def fit_text(figure: Figure) -> list[str]:
    """Returns the letters that no font has."""
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    families, lacking = _families_for({letter for text in texts for letter in text.get_text()})
    renderer = RendererAgg(1, 1, figure.dpi)
    for text in texts:
        text.set_fontfamily(families)
        if isinstance(text, Line) and text.room < len(text.get_text()) * _em_inches(text) * 2:
            _shorten(text, renderer)
    return lacking


def _em_inches(text: Text) -> float:
    return float(text.get_fontsize()) / 72


def _shorten(line: Line, renderer: RendererAgg) -> None:
    def share_that_fits() -> float:
        return line.room * renderer.dpi / max(line.get_window_extent(renderer).width, 1e-6)

    words = line.get_text()[:_MOST_LETTERS]
    line.set_text(words)
    if (share := share_that_fits()) >= 1:
        return
    line.set_fontsize(float(line.get_fontsize()) * max(0.98 * share, _SMALLEST_SHARE))
    while words and (share := share_that_fits()) < 1:
        words = words[: min(len(words) - 1, int(len(words) * share))]
        line.set_text(words.rstrip() + "…")


def _families_for(letters: set[str]) -> tuple[list[str], list[str]]:
    """As few as will do, so that a word is not set in several."""
    lacking = {ord(letter) for letter in letters if letter.isprintable()} - _letters_of(_OWN)
    families = [_OWN]
    while lacking:
        best = max(_installed(), key=lambda name: len(lacking & _letters_of(name)), default=_OWN)
        if not lacking & _letters_of(best):
            break
        families.append(best)
        lacking -= _letters_of(best)
    return families, sorted(map(chr, lacking))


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
def _letters_of(family: str) -> frozenset[int]:
    fonts = [font for font in font_manager.fontManager.ttflist if font.name == family]
    upright = min(fonts, key=lambda font: (font.style != "normal", font.weight != 400))
    try:
        return frozenset(FT2Font(upright.fname).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
