"""Singing voice detection, a section at a time."""

from collections import defaultdict
from statistics import fmean

from evaluation.records import FRAME_SECONDS, Record, Scores, frame_mask, interval, role

SHORTEST_SECTION_SECONDS = 4.0
# Shares of a section with a voice. One that lies between the two is neither, and is left out.
INSTRUMENTAL_UP_TO, SUNG_FROM = 0.1, 0.5


def evaluate(reference: Record, estimate: Record) -> Scores:
    """Balanced accuracy, on a track that has sections of both kinds."""
    if not reference.get("vocal"):
        return {}
    voiced = frame_mask(reference["vocal"], reference["duration"])
    right = defaultdict(list)
    for section in estimate.get("sections") or []:
        frames = voiced[frame_mask([interval(section)], reference["duration"])]
        if role(section) == "silence" or len(frames) * FRAME_SECONDS < SHORTEST_SECTION_SECONDS:
            continue
        if frames.mean() >= SUNG_FROM:
            right["sung"].append(section.get("sung") is True)
        elif frames.mean() <= INSTRUMENTAL_UP_TO:
            right["instrumental"].append(section.get("sung") is False)
    return {"sung": fmean(map(fmean, right.values()))} if len(right) == 2 else {}
