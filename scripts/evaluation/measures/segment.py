"""Boundary hit rates, pairwise F-measure and the adjusted Rand index, from `mir_eval`."""

import mir_eval
import numpy as np
from numpy.typing import NDArray

from evaluation.records import Record, Scores, f_measure, frame_mask, interval

HIT_WINDOW_SECONDS = {"hr05": 0.5, "hr3": 3.0}
# Lead-in and run-out silence is not structure, and its boundaries are easy to find.
EDGE_SECONDS = 2.0


def evaluate(reference: Record, estimate: Record) -> Scores:
    if not reference.get("sections"):
        return {}
    if not estimate.get("sections"):
        return dict.fromkeys((*HIT_WINDOW_SECONDS, "pairwise", "ari"), 0.0)
    both, duration = (reference["sections"], estimate["sections"]), reference["duration"]
    true, found = (_boundaries(sections, duration) for sections in both)
    scores = {name: _hit_rate(true, found, window) for name, window in HIT_WINDOW_SECONDS.items()}
    labellings = [part for sections in both for part in _labelled_frames(sections, duration)]
    scores["pairwise"] = float(mir_eval.segment.pairwise(*labellings, frame_size=1)[2])
    scores["ari"] = float(mir_eval.segment.ari(*labellings, frame_size=1))
    return scores


def _boundaries(sections: list[Record], duration: float) -> NDArray[np.float64]:
    times = mir_eval.util.intervals_to_boundaries(np.array([*map(interval, sections)]), q=3)
    return np.array([time for time in times if EDGE_SECONDS < time < duration - EDGE_SECONDS])


def _hit_rate(true: NDArray[np.float64], found: NDArray[np.float64], window: float) -> float:
    return f_measure(len(mir_eval.util.match_events(true, found, window)), len(true), len(found))


def _labelled_frames(sections: list[Record], duration: float) -> tuple[NDArray[np.intp], list[str]]:
    """Intervals counted in frames, which tile the track as `mir_eval` needs, and their labels.

    Labels become numbers, as `mir_eval` would take A and a for one. Uncovered time is 0.
    """
    labels = [section["label"] for section in sections]
    frames = frame_mask([], duration).astype(int)
    for section in sections:
        frames[frame_mask([interval(section)], duration)] = 1 + labels.index(section["label"])
    starts = np.flatnonzero(np.diff(frames, prepend=-1))
    return np.c_[starts, [*starts[1:], len(frames)]], [str(label) for label in frames[starts]]
