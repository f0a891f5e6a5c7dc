"""Writing an analysis as JAMS, the JSON annotation format of Humphrey et al. (2014)."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from indexer.render.captions import letter
from indexer.render.grid import beat_numbers
from indexer.render.levels import Part, parts_at
from indexer.structure import Analysis, Section, Span
from indexer.track import Track

NAMES_SANDBOX = {"tags": "section names"}  # tells the annotation of names from that of roles
_VERSION = "0.3.5"
_Json = dict[str, Any]


def jams(track: Track, analysis: Analysis, level: str) -> str:
    return json.dumps(jams_document(track, analysis, level), indent=2) + "\n"


def jams_document(track: Track, analysis: Analysis, level: str) -> _Json:
    duration = round(analysis.duration, 3)
    made_by = {"annotation_tools": "songform", "data_source": analysis.method}
    shared = {"annotation_metadata": made_by, "time": 0, "duration": duration}
    tags = {"title": track.tags.title, "artist": track.tags.artist, "release": track.tags.album}
    annotations = [*_structure(analysis, level), *_time_and_key(analysis), *_names(analysis)]
    return {
        "file_metadata": {name: value or "" for name, value in tags.items()}
        | {"duration": duration, "identifiers": {}, "jams_version": _VERSION},
        "annotations": [
            {**each, **shared, "sandbox": each.get("sandbox", {})} for each in annotations
        ],
        "sandbox": {
            "path": track.path,
            "form": analysis.form,
            "form_names": analysis.form_names,
            "meter": analysis.meter,
            "bars": [section.bars for section in analysis.sections],
        },
    }


def _structure(analysis: Analysis, level: str) -> list[_Json]:
    levels: list[Sequence[Part]] = [analysis.sections, analysis.phrases]
    by_namespace = {
        "segment_open": [_observation(part, letter(part)) for part in parts_at(analysis, level)],
        "tag_open": [_observation(s, s.role) for s in analysis.sections],
        "multi_segment": [
            _observation(part, {"label": letter(part), "level": depth})
            for depth, layer in enumerate(levels)
            for part in layer
        ],
    }
    return [{"namespace": name, "data": data} for name, data in by_namespace.items()]


def _time_and_key(analysis: Analysis) -> Iterator[_Json]:
    whole = Span(0, analysis.duration)
    if analysis.beats:
        numbered = zip(analysis.beats, beat_numbers(analysis), strict=True)
        yield {"namespace": "beat", "data": [_observation(Span(t, t), n) for t, n in numbered]}
    if analysis.bpm:
        # JAMS requires a confidence here. It is this tempo's weight among several.
        tempo = _observation(whole, round(analysis.bpm, 3)) | {"confidence": 1.0}
        yield {"namespace": "tempo", "data": [tempo]}
    if analysis.key:
        key = _observation(whole, analysis.key.replace(" ", ":"))
        yield {"namespace": "key_mode", "data": [key]}


def _names(analysis: Analysis) -> Iterator[_Json]:
    if data := [_observation(s, s.name) for s in analysis.sections if s.name]:
        yield {"namespace": "tag_open", "data": data, "sandbox": NAMES_SANDBOX}


def _observation(span: Span, value: object) -> _Json:
    start = round(span.start, 3)
    return {
        "time": start,
        "duration": round(round(span.end, 3) - start, 3),
        "value": value,
        "confidence": round(span.confidence, 3) if isinstance(span, Section) else None,
    }
