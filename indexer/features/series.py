"""The container in which features pass from an extractor to a method and to the store."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Samples = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Series:
    """`values` of shape (rows, frames); frame i is centred on `start + i / rate` seconds.

    A rate of 0 marks a table, such as a list of notes, whose columns are not frames.
    """

    values: Array
    rate: float
    start: float = 0.0


@dataclass(frozen=True, eq=False)
class Features:
    """The named series that a method reads, and the track's `duration` in seconds.

    They are stored without loss, so a stored copy gives the same analysis.
    """

    duration: float
    series: Mapping[str, Series]

    def __getitem__(self, name: str) -> Series:
        return self.series[name]


@dataclass(frozen=True)
class Extractor:
    """How one set of features is computed. Raise `version` whenever its output changes.

    `extract` takes samples at `sample_rate`: shape (n,), or (channels, n) if `stereo`.
    """

    name: str
    version: int
    sample_rate: int
    extract: Callable[[Samples], Features]
    stereo: bool = False
