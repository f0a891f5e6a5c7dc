"""Which section stands for the track."""

from collections import Counter
from collections.abc import Sequence

from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.outline import Segment
from indexer.structure import ROLES, ROLES_OUTSIDE_FORM, Role

_ENOUGH = 15 * RATE  # a shorter section makes a poor clip


def best_section(segments: Sequence[Segment], roles: Sequence[Role]) -> int:
    """The surest chorus; else the most chorus-like statement of the most repeated material."""
    pool = [i for i, role in enumerate(roles) if role == "chorus"]
    if not pool:
        body = [i for i, role in enumerate(roles) if role not in (*ROLES_OUTSIDE_FORM, "interlude")]
        statements = Counter(segments[i].group for i in body)
        pool = [i for i in body if statements[segments[i].group] == max(statements.values())]

    def merit(i: int) -> float:
        segment = segments[i]
        fullness = min(1.0, (segment.end - segment.start) / _ENOUGH) ** 0.5
        chorus = float(segment.roles[ROLES.index("chorus")])
        return float((chorus + 0.05) * fullness * (1 + 0.2 * segment.confidence))

    return max(pool or range(len(segments)), key=merit)
