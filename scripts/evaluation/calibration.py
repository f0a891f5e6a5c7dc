"""How often sections and forms are right, by the confidence that they were given."""

from collections.abc import Iterator, Sequence

import numpy as np

from evaluation.measures import form
from evaluation.records import Pair, Record, interval, role

BIN_EDGES = (0.4, 0.6, 0.8)
READING_BIN_EDGES = (0.1, 0.3, 0.5, 0.7)
TOLERANCE_SECONDS = 3.0


def report(pairs: Sequence[Pair]) -> Iterator[str]:
    sections: list[tuple[float, ...]] = []
    forms: list[tuple[float, ...]] = []
    readings: list[tuple[float, ...]] = []
    for reference, estimate in pairs:
        if reference.get("sections") and estimate.get("sections"):
            scores = form.evaluate(reference, estimate)
            forms.append((estimate["confidence"], scores["form_exact"], scores["form"]))
            sections += _section_outcomes(reference, estimate)
            readings += _reading_outcomes(reference, estimate)
    if not sections:
        raise SystemExit("no track has sections in both its labels and its analysis")
    yield "sections: count, share cut rightly"
    yield from _by_confidence(sections)
    yield "forms: count, share exact, mean similarity"
    yield from _by_confidence(forms)
    if readings:
        yield "readings, by their probability: count, mean probability, share exact"
        yield from _by_confidence(readings, READING_BIN_EDGES)


def _section_outcomes(reference: Record, estimate: Record) -> Iterator[tuple[float, bool]]:
    """Each section's confidence, and whether a true section starts and ends where it does."""
    spans = np.array([interval(section) for section in reference["sections"]])
    for section in estimate["sections"]:
        if role(section) != "silence":
            errors = np.abs(spans - interval(section)).max(axis=1)
            yield section["confidence"], errors.min() <= TOLERANCE_SECONDS


def _reading_outcomes(reference: Record, estimate: Record) -> Iterator[tuple[float, ...]]:
    """Of the stated form and each alternative: its probability, twice, and whether it is true."""
    if estimate.get("form_probability") is None:
        return
    stated = {"form": estimate["form"], "probability": estimate["form_probability"]}
    for reading in (stated, *estimate["alternatives"]):
        is_true = form.numbered(reading["form"]) == form.form_of(reference)
        yield reading["probability"], reading["probability"], is_true


def _by_confidence(
    rows: Sequence[tuple[float, ...]], edges: Sequence[float] = BIN_EDGES
) -> Iterator[str]:
    table = np.array(rows)
    bins = np.digitize(table[:, 0], edges)
    for number, lowest in enumerate((0.0, *edges)):
        if len(inside := table[bins == number, 1:]):
            means = " ".join(f"{mean:.2f}" for mean in inside.mean(axis=0))
            yield f"  from {lowest}: {len(inside):4} {means}"
