"""Writes the weights files that `indexer.features.networks.weights` reads."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from indexer.features.networks.weights import COLUMNS_PREFIX, Columns, Weights


def save_weights(path: Path, networks: Mapping[str, Weights], columns: Columns) -> None:
    """Write each network's weights as 16-bit floats, with the names of the input `columns`."""
    arrays = {
        f"{network}/{name}": values.astype(np.float16)
        for network, weights in networks.items()
        for name, values in weights.items()
    }
    names = {f"{COLUMNS_PREFIX}/{name}": np.array(listed) for name, listed in columns.items()}
    np.savez_compressed(path, allow_pickle=False, **arrays, **names)
