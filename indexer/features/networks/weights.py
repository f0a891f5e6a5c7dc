"""Weights files: plain arrays, with the names of the input columns that they were fitted on."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.errors import SongformError

Weights = dict[str, NDArray[np.float32]]
Columns = Mapping[str, Sequence[str]]  # for each input of a network, its columns in order

_COLUMNS = "columns"


class WeightsError(SongformError):
    """A weights file that does not fit this code."""


def save_weights(path: Path, networks: Mapping[str, Weights], columns: Columns) -> None:
    arrays = {
        f"{network}/{name}": values.astype(np.float16)
        for network, weights in networks.items()
        for name, values in weights.items()
    }
    names = {f"{_COLUMNS}/{name}": np.array(listed) for name, listed in columns.items()}
    np.savez_compressed(path, allow_pickle=False, **arrays, **names)


def load_weights(path: Path, columns: Columns) -> dict[str, Weights]:
    """The weights of each network in the file, which must have been fitted on these `columns`."""
    networks: dict[str, Weights] = {}
    with np.load(path, allow_pickle=False) as arrays:
        for name, wanted in columns.items():
            fitted = arrays.get(f"{_COLUMNS}/{name}", np.array([])).tolist()
            if fitted != list(wanted):
                differing = ", ".join(sorted({*fitted} ^ {*wanted})) or "their order"
                raise WeightsError(f"{path.name} was fitted on other {name} columns: {differing}")
        for key in arrays:
            network, name = key.split("/")
            if network != _COLUMNS:
                networks.setdefault(network, {})[name] = arrays[key].astype(np.float32)
    return networks
