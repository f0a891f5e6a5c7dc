"""The interface through which an analysis method plugs in."""

from collections.abc import Callable
from dataclasses import dataclass

from indexer.features.series import Array, Extractor, Features
from indexer.structure import Analysis


@dataclass(frozen=True)
class Method:
    """An analysis method: `extractor` computes its features, and `analyze` reads them.

    Raise `version` whenever the results of `analyze` change, and the next scan redoes them from the
    stored features. A method that needs only chroma has `from_chroma(chroma, rate, bass)`, which
    builds its features from a caller's own.
    """

    name: str
    version: int
    extractor: Extractor
    analyze: Callable[[Features], Analysis]
    from_chroma: Callable[[Array, float, Array | None], Features] | None = None
