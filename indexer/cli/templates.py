"""The lines of `ls --format`, in which `$field` or `${field}` stands for a track's value."""

import string
from collections.abc import Callable
from operator import attrgetter

from indexer import Track, UsageError
from indexer.library.support.text import TAG_NAMES, camelot, format_time, one_of, printable

_AS_THEY_ARE = (
    "id", "path", "name", "start", "state", "duration", "method", "form", "phrase_form", "bpm",
    "meter", "key", "bars", "confidence", "probability",
)  # fmt: skip
_FIELDS: dict[str, Callable[[Track], object]] = {
    **{name: attrgetter(name) for name in _AS_THEY_ARE},
    **{name: attrgetter(f"tags.{name}") for name in TAG_NAMES},
    "title": lambda track: track.tags.title or track.name,
    "length": lambda track: format_time(track.duration),
    "form_names": lambda track: ", ".join(track.form_names),
    "camelot": lambda track: track.key and camelot(track.key),
}


class Template:
    def __init__(self, text: str) -> None:
        self._template = string.Template(text)
        if not self._template.is_valid():
            raise UsageError("a $ in a template begins a field, as in $title; write $$ for itself")
        names = self._template.get_identifiers()
        self._fields = {name: _FIELDS[one_of(name, _FIELDS, "template field")] for name in names}

    def fill(self, track: Track) -> str:
        values = {name: _text(field(track)) for name, field in self._fields.items()}
        return self._template.substitute(values)


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(round(value, 3)).removesuffix(".0")
    return "" if value is None else printable(str(value))
