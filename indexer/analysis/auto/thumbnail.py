"""Which section stands for the track."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.outline import Segment
from indexer.structure import ROLES, ROLES_OUTSIDE_FORM, Role

_ENOUGH = 15 * RATE  # a shorter section makes a poor clip


def best_section(segments: Sequence[Segment], roles: Sequence[Role]) -> int:
    """The surest chorus; else the surest statement of the material that is heard most."""
    pool = [i for i, role in enumerate(roles) if role == "chorus"]
    pool = pool or [i for i, role in enumerate(roles) if role not in ROLES_OUTSIDE_FORM]
    heard = Counter[int]()
    for i in pool:
        heard[segments[i].group] += segments[i].end - segments[i].start
    statements = Counter(segments[i].group for i in pool)

    def merit(i: int) -> float:
        segment = segments[i]
        sure = min(1.0, (segment.end - segment.start) / _ENOUGH) ** 0.5 * (
            1 + 0.3 * segment.confidence
        )
        if roles[i] == "chorus":
            return float(segment.roles[ROLES.index("chorus")] * sure)
        return float(np.sqrt(heard[segment.group]) * statements[segment.group] * sure)

    return max(pool or range(len(segments)), key=merit)
