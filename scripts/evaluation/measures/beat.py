"""Beats and downbeats by `mir_eval`'s F-measure, tempo accuracy, and the bars of sections."""

from statistics import fmean

import mir_eval
import numpy as np

from evaluation.records import Record, Scores, interval, role

TEMPO_TOLERANCE = 0.04
COUNTED_ROLES = ("verse", "chorus", "bridge")
CUT_TOLERANCE_SECONDS = 1.0
# A section is often marked a little after the downbeat that starts it.
_MARKER_LAG_SECONDS = 0.3


def evaluate(reference: Record, estimate: Record) -> Scores:
    """Downbeats with no beats are interpolated, as Billboard's are, and are not scored."""
    if not reference.get("beats"):
        return {}
    tempo = 60 / np.median(np.diff(reference["beats"]))
    scores = {
        "beats": _f_measure(reference["beats"], estimate.get("beats")),
        "bpm": float(abs((estimate.get("bpm") or 0) / tempo - 1) <= TEMPO_TOLERANCE),
    }
    if reference.get("downbeats"):
        scores["downbeats"] = _f_measure(reference["downbeats"], estimate.get("downbeats"))
        scores |= _bars(reference, estimate)
    return scores


def _f_measure(reference: list[float], estimate: list[float] | None) -> float:
    true, found = (mir_eval.beat.trim_beats(np.array(t or [])) for t in (reference, estimate))
    return float(mir_eval.beat.f_measure(true, found)) if len(true) and len(found) else 0.0


def _bars(reference: Record, estimate: Record) -> Scores:
    downbeats = np.add(reference["downbeats"], _MARKER_LAG_SECONDS)
    right = [
        found.get("bars") == np.ptp(np.searchsorted(downbeats, interval(true)))
        for true in reference.get("sections") or []
        if role(true) in COUNTED_ROLES
        for found in estimate.get("sections") or []
        if np.abs(np.subtract(interval(true), interval(found))).max() <= CUT_TOLERANCE_SECONDS
    ]
    return {"bars": fmean(right)} if right else {}
