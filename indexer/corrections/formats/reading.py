"""Reading a label file. Its format is recognised from its content, and not from its name."""

import logging
import re
from pathlib import Path

from indexer.audio.charset import decode_text
from indexer.corrections.formats.columns import read_columns
from indexer.corrections.formats.label_json import read_json
from indexer.corrections.formats.label_text import read_label_text
from indexer.corrections.formats.marks import LabelError, Mark
from indexer.corrections.formats.sonic_visualiser import read_layer
from indexer.corrections.formats.subtitles import is_subtitles, read_subtitles
from indexer.text import printable

_MAX_BYTES = 50_000_000
_SPREADSHEET = "a spreadsheet or a document; save it as CSV or plain text"
# How each kind of file starts, and the rest of the message that begins "it is".
_UNSUPPORTED_FILES = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0|\{\\rtf": _SPREADSHEET,
    rb"BZh\d1AY": "a Sonic Visualiser session; use its File > Export Annotation Layer",
    rb"SQLite format": "a database or an Audacity project; export its labels",
    rb"ID3[\x02-\x04]|fLaC|RIFF|OggS|MThd": "audio; the label file comes first: import FILE TRACK",
    rb"\W*;FFMETADATA": "a file of FFmpeg's chapters; export the format vtt to edit sections",
    rb"(?s).*?\n\s*TRACK \d+ AUDIO": "a cue sheet; export the format audacity to edit sections",
    rb'(?s).{0,40}"ooTextFile': "a Praat TextGrid; save one tier as a table",
}
# Zero-width characters, control characters and a terminal's colour codes.
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a\0]|\x1b\\[[\\d;]*m")
_JSON = re.compile(r"\s*(\{|\[\s*[{\]])")
_log = logging.getLogger(__name__)


def read_marks(path: Path, annotation: int | None) -> list[Mark]:
    """The file's labels. `annotation` chooses among those of a JAMS file, counting from 1."""
    text = _read_text(path)
    if _JSON.match(text):
        return read_json(text, annotation)
    if annotation is not None:
        raise LabelError("only a JAMS file has annotations to choose from")
    if text.lstrip().startswith("<"):
        return read_layer(text)
    lines = text.split("\n")
    if is_subtitles(lines):
        return read_subtitles(lines)
    return read_columns(lines) or read_label_text(lines)


def _read_text(path: Path) -> str:
    """The file's text in any encoding, with Unix line ends and no invisible characters."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise LabelError(error.strerror) from None
    for signature, description in _UNSUPPORTED_FILES.items():
        if re.match(signature, data[:2000]):
            raise LabelError(f"it is {description}")
    if len(data) > _MAX_BYTES:
        raise LabelError("it is too large to be a label file")
    text, guess = decode_text(data)
    if guess:
        message = "%s is not UTF-8, so it was read as %s; if names look wrong, save it as UTF-8"
        _log.warning(message, printable(path.name), guess)
    return re.sub(r"\r+\n|\r", "\n", _INVISIBLE.sub("", text))
