"""Reading JAMS. It is parsed here because the jams package would add pandas as a dependency."""

import logging
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from indexer.corrections.formats import limits
from indexer.corrections.formats.label_file import (
    LabelFile,
    Origin,
    Values,
    as_number,
    as_text,
    as_times,
    origin_of,
    settings_in,
    shortened,
)
from indexer.corrections.formats.marks import LabelError, Mark
from indexer.keys import parse_key
from indexer.render.exports.jams import NAMES_SANDBOX
from indexer.structure import ROLES

_Annotation = dict[str, Any]
_NO_KEY = "N"
_CHURCH_MODES = ("dorian", "phrygian", "lydian", "mixolydian", "locrian")
_log = logging.getLogger(__name__)


def read_jams(document: Any, number: int | None) -> LabelFile:
    """`number` chooses an annotation, counting from 1. It is needed if several hold segments."""
    try:
        annotations = document["annotations"]
        limits.check_annotations(len(annotations))
        for place, annotation in enumerate(annotations, 1):
            if not isinstance(annotation.get("namespace"), str):
                raise LabelError(f"annotation {place}: it needs a namespace")
        segments, values = _segment_annotation(annotations, number), _values(document)
        if not (segments or values.settings or values.beats):
            raise LabelError("it has no annotation of segments, tempo, beats or key")
        marks = _annotation_marks(segments) if segments else []
        marks = _with_roles_and_names(marks, _in_namespace(annotations, "tag_open"))
        return LabelFile(marks, _origin(document), values)
    except (KeyError, TypeError, AttributeError, ValueError):
        raise LabelError(
            "it is JSON, but has no JAMS annotations or sections that can be read"
        ) from None


def derived_in_jams(document: dict[str, Any]) -> dict[str, object]:
    """What songform's JAMS export holds that `import` cannot set, by the name of each field."""
    sandbox, metadata = _object(document, "sandbox"), _object(document, "file_metadata")
    fields: dict[str, object] = {
        name: sandbox[name] for name in ("form", "bars") if name in sandbox
    }
    fields |= {name: metadata[name] for name in ("title", "artist", "release") if name in metadata}
    annotations = document["annotations"]
    layers = _in_namespace(annotations, "multi_segment")
    if layers and _in_namespace(annotations, "segment_open"):
        rows = _observations(layers[0])
        fields["multi_segment"] = [(row.get("time"), row.get("value")) for row in rows]
    return fields


def _object(parent: dict[str, Any], name: str) -> dict[str, Any]:
    child = parent.get(name)
    return child if isinstance(child, dict) else {}


def _in_namespace(annotations: list[_Annotation], *namespaces: str) -> list[_Annotation]:
    return [annotation for annotation in annotations if annotation["namespace"] in namespaces]


def _origin(document: dict[str, Any]) -> Origin | None:
    metadata = _object(document, "file_metadata")
    fields = {name: metadata.get(name) for name in ("title", "duration")}
    return origin_of(fields | {"path": _object(document, "sandbox").get("path")})


def _values(document: dict[str, Any]) -> Values:
    annotations = document["annotations"]
    makers = [_object(annotation, "annotation_metadata") for annotation in annotations]
    own = [maker for maker in makers if maker.get("annotation_tools") == "songform"]
    sandbox = _object(document, "sandbox")
    # Other programs keep what they like in the sandbox.
    settings = settings_in(sandbox) if own or "form_names" in sandbox else {}
    fields = {}
    for name, namespace in (("bpm", "tempo"), ("key", "key_mode")):
        value = _main_value(annotations, namespace)
        if name == "key" and value is not None:
            value = _major_or_minor(value)
        if value is not None and name in settings:
            _log.warning("the sandbox has a %s, so the %s annotation is not read", name, namespace)
        elif value is not None:
            settings[name], fields[name] = value, namespace
    beats, downbeats = _beats(annotations)
    return Values(
        settings,
        beats,
        downbeats,
        method=as_text(own[0].get("data_source")) or None if own else None,
        field_names=fields,
        derived=derived_in_jams(document) if own else {},
        is_jams=True,
    )


def _main_value(annotations: list[_Annotation], namespace: str) -> str | None:
    """The value that lasts longest in the first annotation, weighted by its confidence."""
    found = [rows for a in _in_namespace(annotations, namespace) if (rows := _observations(a))]
    if not found:
        return None
    limits.check_count(sum(map(len, found)))
    weights: dict[str, float] = defaultdict(float)
    for row in found[0]:
        if "value" not in row:
            raise LabelError(f"{namespace}: an observation has no value")
        confidence = as_number(row.get("confidence"))
        length = as_number(row.get("duration")) or 1.0
        weights[as_text(row["value"])] += length * (1.0 if confidence is None else confidence)
    stated = {as_text(row.get("value")) for rows in found for row in rows} - {_NO_KEY, ""}
    main = max(sorted(stated & set(weights)), key=weights.__getitem__, default=None)
    if main is None:
        _log.warning("%s has no value, so the track keeps its own", namespace)
    elif len(stated) > 1:
        message = "%s has several values, and a track has one, so only %s is read"
        _log.warning(message, namespace, shortened(main))
    return main


def _major_or_minor(key: str) -> str | None:
    """The key in a spelling that songform reads, or None if it is in another of JAMS's modes."""
    tonic, _, mode = key.partition(":")
    if mode in _CHURCH_MODES and parse_key(tonic):
        _log.warning("key_mode: %s is left out, because a key must be major or minor", key)
        return None
    return key.replace(":ionian", ":major").replace(":aeolian", ":minor")


def _beats(
    annotations: list[_Annotation],
) -> tuple[tuple[float, ...] | None, tuple[float, ...] | None]:
    """The beats and the downbeats of the first annotation of beats, each None if it has none."""
    found = _in_namespace(annotations, "beat", "beat_position")
    if not found:
        return None, None
    rows = _observations(found[0])
    beats = as_times([row.get("time") for row in rows], "beat")
    numbers: list[Any] = [row.get("value") for row in rows]
    if found[0]["namespace"] == "beat_position":
        numbers = [number["position"] for number in numbers]
    for number in numbers:
        if number is not None and as_number(number) is None:
            raise LabelError(f"beat: {shortened(number)} is not the number of a beat in its bar")
    pairs = zip(beats, numbers, strict=True)
    downbeats = sorted(time for time, number in pairs if as_number(number) == 1)
    return tuple(sorted(beats)), tuple(downbeats) or None


def _segment_annotation(annotations: list[_Annotation], number: int | None) -> _Annotation | None:
    numbered = dict(enumerate(annotations, 1))
    flat = {n: a for n, a in numbered.items() if a["namespace"].startswith("segment_")}
    layered = {n: a for n, a in numbered.items() if a["namespace"] == "multi_segment"}
    usable = flat | layered
    if not usable and number is None:
        return None
    if not usable:
        raise LabelError("it has no annotation of segments")
    if number in usable:
        return usable[number or 0]
    if number is None and len(flat or layered) == 1:
        return next(iter((flat or layered).values()))
    choices = ", ".join(f"{n} ({a['namespace']})" for n, a in sorted(usable.items()))
    raise LabelError(f"choose its segments with --annotation, from {choices}")


def _observations(annotation: _Annotation) -> list[dict[str, Any]]:
    rows = annotation["data"]
    if isinstance(rows, dict):  # the dense layout, with a list for each field
        limits.check_beats(max(map(len, rows.values()), default=0), annotation["namespace"])
        rows = [dict(zip(rows, values, strict=True)) for values in zip(*rows.values(), strict=True)]
    return list(rows)


def _annotation_marks(annotation: _Annotation) -> list[Mark]:
    rows = _observations(annotation)
    numbered = list(enumerate(rows, 1))
    if annotation["namespace"] == "multi_segment":
        top = min((row["value"]["level"] for row in rows), default=0)
        coarsest = [(n, row) for n, row in numbered if row["value"]["level"] == top]
        limits.check_count(len(coarsest))
        numbered = [(n, row | {"value": row["value"]["label"]}) for n, row in coarsest]
    limits.check_count(len(numbered))
    return [_observation_mark(row, f"observation {n}") for n, row in numbered]


def _observation_mark(row: dict[str, Any], location: str) -> Mark:
    try:
        start = float(row["time"])
        return Mark(start, start + float(row["duration"]), as_text(row["value"]), location)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise LabelError(
            f"{location}: it needs a time and a duration in seconds, and a value"
        ) from None


def _with_roles_and_names(marks: list[Mark], tags: list[_Annotation]) -> list[Mark]:
    """Add the roles and names that songform's JAMS export stores as tags beside the letters."""
    roles: list[Mark] = []
    names: list[Mark] = []
    for annotation in tags:
        if annotation.get("sandbox") == NAMES_SANDBOX:
            names += _annotation_marks(annotation)
        else:
            roles += [tag for tag in _annotation_marks(annotation) if tag.text in ROLES]
        limits.check_count(max(len(roles), len(names)))
    role_at, name_at = _texts_by_start(roles, marks), _texts_by_start(names, marks)
    return [
        replace(mark, role=role_at.get(mark.start, ""), name=name_at.get(mark.start))
        if len(mark.text) == 1 or mark.text == "silence"
        else mark
        for mark in marks
    ]


def _texts_by_start(tags: Sequence[Mark], marks: Sequence[Mark]) -> dict[float, str]:
    """The text of each tag, by the start of its mark. A mark that was moved keeps its tag."""
    ordered = sorted(marks, key=lambda mark: mark.start)
    starts = [mark.start for mark in ordered]
    moved = {}
    for tag in tags if marks else ():
        mark = ordered[max(bisect_right(starts, tag.start + tag.length / 2) - 1, 0)]
        if mark.overlap(tag) > max(mark.length, tag.length) / 2:
            moved[mark.start] = tag.text
    return moved | {tag.start: tag.text for tag in tags}
