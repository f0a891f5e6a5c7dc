"""Labels and analyses as the scorer reads them: plain JSON objects, with times in seconds."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = dict[str, Any]
Pair = tuple[Record, Record]  # a track's reference labels, and the estimate for it
Scores = dict[str, float]

FRAME_SECONDS = 0.1


def read(path: Path) -> Record:
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
    except ValueError as error:
        raise SystemExit(f"{path} is not JSON: {error}") from error
    if not isinstance(record, dict):
        raise SystemExit(f"{path} is not a JSON object")
    return record


def role(section: Record) -> str:
    return str(section.get("role") or "").lower()


def interval(span: Record) -> tuple[float, float]:
    return span["start"], span["end"]


def overlap(first: Sequence[float], second: Sequence[float]) -> float:
    return max(0.0, min(first[1], second[1]) - max(first[0], second[0]))


def frame_mask(intervals: Iterable[Sequence[float]], duration: float) -> NDArray[np.bool_]:
    """Whether the centre of each frame of the track lies in one of the intervals."""
    centres = np.arange(FRAME_SECONDS / 2, duration, FRAME_SECONDS)
    mask = np.zeros(len(centres), bool)
    for edges in intervals:
        mask[slice(*np.searchsorted(centres, edges))] = True
    return mask


def f_measure(hits: float, references: float, estimates: float) -> float:
    """From counts. Finding nothing where there is nothing is right."""
    return float(2 * hits / (references + estimates)) if references + estimates else 1.0
