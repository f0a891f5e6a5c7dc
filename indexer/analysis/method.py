"""The interface through which an analysis method plugs in."""

from collections.abc import Callable
from dataclasses import dataclass

from indexer.features.series import Array, Extractor, Features
from indexer.structure import Analysis


@dataclass(frozen=True)
class Method:
    """Raise `version` whenever `analyze` changes: the next scan redoes it from stored features.

    `from_chroma(chroma, rate, bass)` builds the features from a caller's own chroma, for the
    methods that need nothing more.
    """

    name: str
    version: int
    extractor: Extractor
    analyze: Callable[[Features], Analysis]
    from_chroma: Callable[[Array, float, Array | None], Features] | None = None
