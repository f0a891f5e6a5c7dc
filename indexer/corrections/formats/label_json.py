"""Reading JSON: JAMS, or a list of sections as songform and All-In-One write it."""

import json
from collections import Counter
from difflib import get_close_matches
from logging import getLogger
from typing import Any

from indexer.corrections.formats import limits
from indexer.corrections.formats.columns import marks_from_records
from indexer.corrections.formats.jams import read_jams
from indexer.corrections.formats.label_file import (
    SETTINGS,
    LabelFile,
    Values,
    as_text,
    as_times,
    origin_of,
    settings_in,
    shortened,
)
from indexer.corrections.formats.marks import LabelError
from indexer.track import TAG_NAMES

_DERIVED = ("form", "bars", "phrases", "clusters", "thumbnail", *TAG_NAMES)
_READ = (*SETTINGS, "beats", "downbeats", "sections", "segments")
_SYNONYMS = {"tempo": "bpm", "metre": "meter", "time_signature": "meter", "key_mode": "key"}
_log = getLogger(__name__)


def read_json(text: str, annotation: int | None) -> LabelFile:
    document = _parse(text)
    if isinstance(document, list):
        document = {"sections": document}
    rows = document.get("sections", document.get("segments"))
    has_rows = isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
    if not has_rows and ("annotations" in document or not set(document) & set(_READ)):
        return read_jams(document, annotation)
    if annotation is not None:
        raise LabelError("only a JAMS file has annotations to choose from")
    if rows is not None and not has_rows:
        raise LabelError("sections: it must be a list of objects, each with a start and a label")
    limits.check_count(len(rows or ()))
    records = [(f"section {n}", _cells(row)) for n, row in enumerate(rows or (), 1)]
    return LabelFile(marks_from_records(records), origin_of(document), _values(document))


def derived_in_json(document: dict[str, Any]) -> dict[str, object]:
    """What songform's JSON export holds that `import` cannot set, by the name of each field."""
    return {name: document[name] for name in _DERIVED if name in document}


def _parse(text: str) -> Any:
    limits.check_json(text)
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise LabelError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise LabelError("its JSON is nested too deeply") from None
    except ValueError:
        raise LabelError("it is not JSON that can be read") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a key with two values, of which a JSON parser would keep only the last."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        uses = Counter(name for name, _ in pairs)
        for name, value in pairs:
            if uses[name] > 1 and value is not fields[name] and value != fields[name]:
                raise LabelError(f"{shortened(name)} is there twice, with different values")
    return fields


def _cells(row: dict[str, Any]) -> dict[str, str]:
    limits.check_columns(len(row))
    return {key: as_text(value) for key, value in row.items()}


def _values(document: dict[str, Any]) -> Values | None:
    settings = settings_in(document)
    if "segments" in document and "sections" not in document:  # another analyser's estimates
        unread = {name: [as_text(settings[name])] for name in SETTINGS[:3] if name in settings}
        return Values(unread=unread) if unread else None
    _warn_of_misspellings(document)
    beats, downbeats = (
        None if document.get(name) is None else tuple(sorted(as_times(document[name], name)))
        for name in ("beats", "downbeats")
    )
    if not (settings or beats or downbeats):
        return None
    method = as_text(document.get("method")) or None
    return Values(settings, beats, downbeats, method, derived=derived_in_json(document))


def _warn_of_misspellings(document: dict[str, Any]) -> None:
    limits.check_columns(len(document))
    for name in document:
        plain = name[:40].strip().lower()
        close = get_close_matches(_SYNONYMS.get(plain, plain), _READ, n=1, cutoff=0.85)
        if close and name not in _READ:
            _log.warning("%s is not read; did you mean %r?", shortened(name), close[0])
