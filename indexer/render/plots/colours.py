"""The colour of each section letter. The web page uses the same colours."""

from indexer.render.levels import Part
from indexer.structure import SILENCE_LABEL, Section

# All but the last are from Paul Tol's light scheme, which suits colour-blind readers.
_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#c9a27e")
_COLOUR_OF_LETTER = dict(zip("ABCDEFGH", _COLOURS, strict=True))
_GREY, _SILENT = "#d9dce1", "#f1f1f1"


def colour_of(part: Part) -> str:
    """The colour of a section from A to H. Later letters and phrases are grey."""
    if part.label == SILENCE_LABEL:
        return _SILENT
    return _COLOUR_OF_LETTER.get(part.label, _GREY) if isinstance(part, Section) else _GREY
