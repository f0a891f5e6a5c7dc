"""Clusters from the rows of the simplified matrix ("Clustering")."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import permutations

from indexer.analysis.clusters import make_cluster
from indexer.analysis.melody.matching import Match
from indexer.structure import Cluster

# The paper allows 40%, but then unlike lengths read as changes of tempo in later steps.
DURATION_SHARE = 0.15


def cluster_by_row(matches: Iterable[Match]) -> list[Cluster]:
    """Gather the entries of each row that last about as long as its first unused one."""
    rows = defaultdict(list)
    for match in matches:
        rows[match.row].append(match)
        rows[match.column].append(Match(match.column, match.row, match.later, match.earlier))
    used: set[tuple[int, ...]] = set()
    clusters = []
    for row, entries in sorted(rows.items()):
        while entries := [match for match in entries if (row, match.column) not in used]:
            length = entries[0].earlier.length
            alike = [
                m for m in entries if abs(m.earlier.length - length) <= DURATION_SHARE * length
            ]
            used.update(permutations([row, *(match.column for match in alike)], 2))
            clusters.append(make_cluster([entries[0].earlier, *(match.later for match in alike)]))
    return clusters
