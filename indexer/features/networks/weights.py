"""Weights files: plain arrays, with the names of the input columns that they were fitted on."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.errors import SongformError

Weights = dict[str, NDArray[np.float32]]
Columns = Mapping[str, Sequence[str]]  # for each input of a network, its columns in order

COLUMNS_PREFIX = "columns"  # of the arrays that hold column names


class WeightsError(SongformError):
    """A weights file that does not fit this code."""


def load_weights(path: Path, columns: Columns) -> dict[str, Weights]:
    """The weights of each network in the file, which must have been fitted on these `columns`."""
    networks: dict[str, Weights] = {}
    with np.load(path, allow_pickle=False) as arrays:
        for name, wanted in columns.items():
            fitted = arrays.get(f"{COLUMNS_PREFIX}/{name}", np.array([])).tolist()
            if fitted != list(wanted):
                differing = ", ".join(sorted({*fitted} ^ {*wanted})) or "their order"
                raise WeightsError(f"{path.name} was fitted on other {name} columns: {differing}")
        for key in arrays:
            network, name = key.split("/")
            if network != COLUMNS_PREFIX:
                networks.setdefault(network, {})[name] = arrays[key].astype(np.float32)
    return networks
