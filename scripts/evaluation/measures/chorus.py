"""Chorus detection and thumbnails. Chorus time is an F-measure of lengths, as in Goto (2006)."""

from evaluation.records import (
    FRAME_SECONDS,
    Record,
    Scores,
    f_measure,
    frame_mask,
    interval,
    role,
)

CLIP_SECONDS = 15.0


def evaluate(reference: Record, estimate: Record) -> Scores:
    sections = estimate.get("sections") or []
    claimed = [interval(section) for section in sections if role(section) == "chorus"]
    if reference.get("chorus"):
        duration = reference["duration"]
        true, found = frame_mask(reference["chorus"], duration), frame_mask(claimed, duration)
        return {
            "chorus": f_measure((true & found).sum(), true.sum(), found.sum()),
            "clip": _clip(reference, estimate["thumbnail"]) if estimate.get("thumbnail") else 0.0,
        }
    roles = {role(section) for section in reference.get("sections") or []}
    if "verse" in roles and roles.isdisjoint(("chorus", "refrain")):
        return {"no_chorus": float(bool(sections) and not claimed)}
    return {}


def _clip(reference: Record, thumbnail: Record) -> float:
    """The share of the clip that is chorus. A whole chorus that is shorter counts in full."""
    choruses, duration, start = reference["chorus"], reference["duration"], thumbnail["start"]
    both = frame_mask([(start, start + CLIP_SECONDS)], duration) & frame_mask(choruses, duration)
    possible = min(CLIP_SECONDS, max(last - first for first, last in choruses))
    return float(min(1.0, both.sum() * FRAME_SECONDS / possible))
