"""Chooses the thumbnail: the passage that best represents the track."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.hierarchy import Hierarchy, Segment
from indexer.analysis.auto.decoding.repeats.paths import Frames
from indexer.analysis.auto.frames import FINE
from indexer.features.series import Array
from indexer.structure import ROLES, ROLES_OUTSIDE_FORM, Role

_CHORUS = ROLES.index("chorus")


def best_passage(hierarchy: Hierarchy, roles: Sequence[Role], level: Array | None = None) -> Frames:
    """The frames of the best chorus: one that is likely, of typical length and does not fade.

    With no chorus it is a statement of the main material, starting at its refrain if it seems to
    have one. `level` is that of `TrackFeatures`.
    """
    pairs = list(zip(hierarchy.sections, roles, strict=True))
    choruses = [section for section, role in pairs if role == "chorus"]
    pool = choruses or _main_material(pairs)
    usual = float(np.median([section.end - section.start for section in pool]))
    phrases = hierarchy.phrases
    chorus = np.repeat([p.roles[_CHORUS] for p in phrases], [p.end - p.start for p in phrases])
    if "part" in roles:
        chorus = np.zeros_like(chorus)

    def score(section: Segment, start: int) -> float:
        length, config = section.end - section.start, CONFIG.thumbnail
        typicality = min(length / usual, config.longest_ratio * usual / length, 1)
        probability = chorus[start : start + config.clip].sum() / config.clip
        if start > section.start:
            is_refrain = not choruses and probability >= config.least_chorus_probability
            probability = config.inside_section_weight * probability if is_refrain else -1
        return float(
            (probability + config.base_score)
            * typicality**config.typicality_exponent
            * (1 + config.confidence_weight * section.confidence)
            * _fade_factor(level, start, section.end)
        )

    options = [(s, p.start) for s in pool for p in phrases if s.start <= p.start < s.end]
    section, start = max(options, key=lambda option: score(*option))
    return start, section.end


def _main_material(pairs: Sequence[tuple[Segment, Role]]) -> list[Segment]:
    """The sections of the most repeated material. In a song, that is the most repeated verse."""
    body = [section for section, role in pairs if role in ("verse", "part")]
    body = body or [section for section, role in pairs if role not in ROLES_OUTSIDE_FORM]
    body = body or [section for section, _ in pairs]
    statements = Counter(section.group for section in body)
    return [section for section in body if statements[section.group] == max(statements.values())]


def _fade_factor(level: Array | None, start: int, end: int) -> float:
    """1 for a passage of even level, falling towards 0 for one that fades in or out.

    The fade is how far its quieter end lies below both its other end and the track's median.
    """
    if level is None:
        return 1.0
    first, _, last = (np.median(x) for x in np.array_split(level[start * FINE : end * FINE], 3))
    drop = min(abs(first - last), np.median(level) - min(first, last))
    config = CONFIG.thumbnail
    return float(1 / (1 + (max(0, drop) / config.fade_db) ** config.fade_exponent))
