"""Reading a label file. Its format is recognised from its content, and not from its name."""

import logging
import re
from dataclasses import replace
from pathlib import Path

from indexer.audio.charset import decode_text
from indexer.corrections.formats import limits
from indexer.corrections.formats.columns import read_columns
from indexer.corrections.formats.label_file import LabelFile
from indexer.corrections.formats.label_json import read_json
from indexer.corrections.formats.label_text import read_label_text
from indexer.corrections.formats.lrc import is_lrc, read_lrc
from indexer.corrections.formats.lyrics import are_lyrics
from indexer.corrections.formats.marks import LabelError
from indexer.corrections.formats.sonic_visualiser import read_layer
from indexer.corrections.formats.subtitles import is_subtitles, read_subtitles
from indexer.text import printable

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
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a\0"  # zero-width and control characters
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # as a terminal's output has
# JSON that was pasted from a chat or a web page may come after a comment or a code fence.
_JSON = re.compile(r"(?P<above>\s*+(?:(?://|#|```).*+\s++){0,9}+)(?:\{|\[\s*+[{\]])")
_MILLISECONDS = re.compile(r"[.,]\d{3}")
_log = logging.getLogger(__name__)


def read_label_file(path: Path, annotation: int | None) -> LabelFile:
    """`annotation` chooses among the annotations of a JAMS file, counting from 1."""
    text = _read_text(path)
    labels = _parse(text, annotation)
    limits.check_marks(labels.marks)
    return replace(labels, has_milliseconds=bool(_MILLISECONDS.search(text)))


def _parse(text: str, annotation: int | None) -> LabelFile:
    if start := _JSON.match(text):
        body = text[start.end("above") :].rstrip().removesuffix("```")
        return read_json("\n" * start["above"].count("\n") + body, annotation)
    if annotation is not None:
        raise LabelError("only a JAMS file has annotations to choose from")
    if text.lstrip().startswith("<"):
        return LabelFile(read_layer(text))
    lines = limits.checked_lines(text)
    if is_subtitles(lines):
        marks = read_subtitles(lines)
    elif is_lrc(lines):
        marks = read_lrc(lines)
    else:
        return read_columns(lines) or LabelFile(read_label_text(lines))
    return LabelFile(marks, are_lyrics=are_lyrics(marks, text))


def _read_text(path: Path) -> str:
    """The file's text in any encoding, with Unix line ends and no invisible characters."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.MAX_JSON_BYTES + 1)
    except OSError as error:
        raise LabelError(error.strerror) from None
    for signature, description in _UNSUPPORTED_FILES.items():
        if re.match(signature, data[:2000]):
            raise LabelError(f"it is {description}")
    start = _without_invisible(decode_text(data[:2000])[0])
    limits.check_size(len(data), is_json=bool(_JSON.match(start)))
    text, guess = decode_text(data)
    if guess:
        message = "%s is not UTF-8, so it was read as %s; if names look wrong, save it as UTF-8"
        _log.warning(message, printable(path.name), guess)
    text = _without_invisible(text)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _without_invisible(text: str) -> str:
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return _COLOUR_CODE.sub("", text, count=limits.MAX_LINES)
