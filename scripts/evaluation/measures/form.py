"""The form that the sections spell, and the queries that look for one."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import dropwhile

import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.optimize import linear_sum_assignment

from evaluation.records import Record, Scores, role

Form = tuple[int, ...]  # labels, numbered in order of first appearance

# The public sets' words for what stands outside the form. "intro-a" counts as "intro".
OPENING_ROLES = ("intro", "pre-intro", "fadein")
CLOSING_ROLES = ("outro", "coda", "ending", "fadeout")
SHORTEST_SECTION_SECONDS = 2.0
_PAIRING_POINTS = 200


def evaluate(reference: Record, estimate: Record) -> Scores:
    if not reference.get("sections"):
        return {}
    name = reference.get("form_name")
    named = {"named": float(name in estimate.get("form_names", []))} if name else {}
    if not estimate.get("sections"):
        return named | dict.fromkeys(("form", "form_exact", "form_top3"), 0.0)
    true, found = form_of(reference), form_of(estimate)
    others = [numbered(other["form"]) for other in estimate.get("alternatives", [])[:2]]
    return named | {
        "form": similarity(true, found),
        "form_exact": float(true == found),
        "form_top3": float(true == found or true in others),
    }


def queries(reference: Record, estimate: Record) -> dict[str, tuple[bool, bool]]:
    """For each query that the labels decide, whether the track is relevant, and is retrieved."""
    if not reference.get("sections"):
        return {}
    true, found = (contains(form_of(record), "AABA") for record in (reference, estimate))
    claimed = estimate.get("form_names", [])
    named = {f"is_{name}": (fits, name in claimed) for name, fits in _names(reference).items()}
    return {"aaba": (true, found), **named}


def numbered(labels: Iterable[Hashable]) -> Form:
    numbers: dict[Hashable, int] = {}
    return tuple(numbers.setdefault(label, len(numbers)) for label in labels)


def form_of(record: Record) -> Form:
    """Without silence, the intro and the coda."""
    music = [
        section
        for section in record.get("sections") or []
        if role(section) != "silence"
        and section["end"] - section["start"] > SHORTEST_SECTION_SECONDS
    ]
    if not any(map(role, music)):
        return numbered(_without_unique_ends([section["label"] for section in music]))
    opened = list(dropwhile(lambda section: role(section).startswith(OPENING_ROLES), music))
    backwards = dropwhile(lambda section: role(section).startswith(CLOSING_ROLES), opened[::-1])
    return numbered([section["label"] for section in backwards][::-1])


def contains(form: Form, pattern: str) -> bool:
    """Under any one-to-one renaming."""
    windows = (form[start : start + len(pattern)] for start in range(len(form)))
    return numbered(pattern) in map(numbered, windows)


def similarity(true: Form, found: Form) -> float:
    """One less the relative edit distance, once letters are paired by where they fall."""
    if not true or not found:
        return float(true == found)
    positions = np.linspace(0, 1, _PAIRING_POINTS, endpoint=False)
    stretched = [np.take(form, (positions * len(form)).astype(int)) for form in (true, found)]
    shared = np.zeros((max(true) + 1, max(found) + 1))
    np.add.at(shared, (stretched[0], stretched[1]), 1)
    rows, columns = linear_sum_assignment(-shared)
    partners = dict(zip(columns.tolist(), rows.tolist(), strict=True))
    renamed = [partners.get(label, max(true) + 1) for label in found]
    return Levenshtein.normalized_similarity(true, renamed)


def _without_unique_ends(labels: Sequence[str]) -> list[str]:
    """With no roles to go by, a first or last section that never recurs is an intro or coda."""
    ends = (0, len(labels) - 1)
    return [label for at, label in enumerate(labels) if at not in ends or labels.count(label) > 1]


def _names(reference: Record) -> dict[str, bool]:
    roles = [role(section) for section in reference["sections"]]
    if "verse" not in roles:
        return {}
    choruses = sum(name.startswith(("chorus", "refrain")) for name in roles)
    names = {
        "verse-chorus": choruses >= 2,
        "verse-bridge": choruses == 0 and roles.count("verse") >= 3 and "bridge" in roles,
    }
    if "blues" in reference:
        names["blues"] = reference["blues"]
    return names
