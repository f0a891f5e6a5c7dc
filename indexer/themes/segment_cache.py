"""Reading a layer's segments, which a process keeps in memory from its second search on."""

from collections.abc import Iterator, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from indexer.store import theme_segments
from indexer.store.engine.database import Database
from indexer.store.theme_segments import Summary
from indexer.themes.postings import Segment

_MOST_SEGMENTS = 32  # of a layer, at up to 17 MB each

# For each layer that has been searched, its segments by their digests.
_kept: WeakKeyDictionary[Database, dict[str, dict[str, Segment]]] = WeakKeyDictionary()


def read_segments(
    database: Database, connection: Any, layer: str, summaries: Sequence[Summary]
) -> Iterator[Segment]:
    """`summaries` are the layer's, as this connection sees them."""
    _have_memory_reused()
    layers = _kept.setdefault(database, {})
    room = _MOST_SEGMENTS if layer in layers else 0
    earlier = layers.get(layer, {})
    kept = layers[layer] = {s.digest: earlier[s.digest] for s in summaries if s.digest in earlier}
    for summary in summaries:
        segment = kept.get(summary.digest) or Segment.from_columns(
            theme_segments.contents_of(connection, summary.id)
        )
        if len(kept) < room:
            kept[summary.digest] = segment
        yield segment


def _have_memory_reused() -> None:
    """glibc keeps twice the largest block that it has freed, and gives the rest back at once.

    Having the system map each segment's memory anew takes longer than reading it.
    """
    np.empty(31 << 20, np.uint8)
