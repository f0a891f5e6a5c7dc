"""Which passage stands for the track."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.hierarchy import Hierarchy, Segment
from indexer.analysis.auto.decoding.paths import Frames
from indexer.analysis.auto.frames import RATE
from indexer.structure import ROLES, ROLES_OUTSIDE_FORM, Role

_CHORUS = ROLES.index("chorus")
_CLIP = round(15 * RATE)  # a shorter passage makes a poor clip
_SHORTEST = round(8 * RATE)


def best_passage(hierarchy: Hierarchy, roles: Sequence[Role]) -> Frames:
    """Where a song most sounds like a chorus; else a statement of the most repeated material."""
    if "part" not in roles and (passage := _most_like_a_chorus(hierarchy, roles)):
        return passage
    section = _most_repeated(hierarchy.sections, roles)
    return section.start, section.end


def _most_like_a_chorus(hierarchy: Hierarchy, roles: Sequence[Role]) -> Frames | None:
    """From the start of a section or of a phrase, since a refrain may be part of its verse."""
    sections, phrases = hierarchy.sections, hierarchy.phrases
    chorus = np.repeat([p.roles[_CHORUS] for p in phrases], [p.end - p.start for p in phrases])
    scores = {
        (phrase.start, section.end): chorus[phrase.start : phrase.start + _CLIP].sum()
        * (1 if phrase.start == section.start else CONFIG.thumbnail.inside_section_weight)
        for section, role in zip(sections, roles, strict=True)
        for phrase in phrases
        if section.start <= phrase.start < section.end and role != "silence"
    }
    if not scores:
        return None
    start, end = best = max(scores, key=scores.__getitem__)
    if scores[best] < CONFIG.thumbnail.least_chorus_probability * _CLIP and "chorus" not in roles:
        return None
    return start, next((p.end for p in phrases if p.end >= max(end, start + _SHORTEST)), end)


def _most_repeated(sections: Sequence[Segment], roles: Sequence[Role]) -> Segment:
    links = (*ROLES_OUTSIDE_FORM, "interlude")
    body = [section for section, role in zip(sections, roles, strict=True) if role not in links]
    statements = Counter(section.group for section in body)
    pool = [section for section in body if statements[section.group] == max(statements.values())]

    def score(section: Segment) -> float:
        fullness = min(1.0, (section.end - section.start) / _CLIP) ** 0.5
        return float((section.roles[_CHORUS] + 0.05) * fullness * (1 + 0.2 * section.confidence))

    return max(pool or sections, key=score)
