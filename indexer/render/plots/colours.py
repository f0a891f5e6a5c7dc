"""A colour stands for a section's letter and for nothing else, here as on the web page."""

from indexer.render.levels import Part
from indexer.structure import SILENCE_LABEL, Section

# But for the last, Paul Tol's light scheme, whose colours colour-blind readers can tell apart.
_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#c9a27e")
_OF_LETTER = dict(zip("ABCDEFGH", _COLOURS, strict=True))
_NONE, _SILENT = "#d9dce1", "#f1f1f1"


def colour_of(part: Part) -> str:
    """Phrases have none, and nor have later letters, as none is given out twice."""
    if part.label == SILENCE_LABEL:
        return _SILENT
    return _OF_LETTER.get(part.label, _NONE) if isinstance(part, Section) else _NONE
