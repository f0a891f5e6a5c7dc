"""Analyses written by hand and stored directly, so that no test rests on a method being right."""

import os
from itertools import accumulate, pairwise

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.audio.identity import identify
from indexer.store import catalog
from indexer.store.catalog import FileRecord, TrackRecord
from indexer.store.results import Recipe, Result
from indexer.structure import Analysis, Cluster, Occurrence, Phrase, Section, Span
from indexer.track import Stamp, Tags


def analysis_of(labels, seconds=10.0, *, method=DEFAULT_METHOD, confidence=0.5, **options):
    """Sections of `seconds` each, with the second as the thumbnail.

    `phrases` is a string of labels. Any other option gives a field of `Section` for each section.
    """
    phrases = options.pop("phrases", "")
    lengths = seconds if isinstance(seconds, list) else [seconds] * len(labels)
    edges = list(pairwise(accumulate(lengths, initial=0.0)))
    sections = tuple(
        Section(*edges[i], label, **{name: values[i] for name, values in options.items()})
        for i, label in enumerate(labels)
    )
    step = edges[-1][1] / max(1, len(phrases))
    repeats = tuple(Occurrence(s.start, s.end) for s in sections if s.label == "A")
    return Analysis(
        duration=edges[-1][1],
        method=method,
        sections=sections,
        phrases=tuple(Phrase(i * step, (i + 1) * step, label) for i, label in enumerate(phrases)),
        clusters=(Cluster(repeats),) if len(repeats) > 1 else (),
        thumbnail=Span(*edges[min(1, len(edges) - 1)]),
        confidence=confidence,
    )


def record_of(path, analysis, **tags):
    """The file need not exist. If it does, its real stamp and digest are used."""
    path = os.fsencode(path)
    is_real = os.path.exists(path)
    stamp = Stamp.of(os.stat(path)) if is_real else Stamp(1, 1, 1, 1)
    digest = identify(path).digest if is_real else path.hex()
    result = Result(Recipe(analysis.method, 1, "none", 1), analysis)
    track = TrackRecord(digest, Tags(**tags), result)
    return FileRecord(path, os.path.dirname(path), stamp, digest, [track])


def store(database, path, analysis, **tags):
    with database.write() as connection:
        catalog.save_file(connection, record_of(path, analysis, **tags))
