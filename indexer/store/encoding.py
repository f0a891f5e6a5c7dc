"""Features as bytes: a format marker, then a compressed NumPy archive. It is lossless."""

import io
import json
import zipfile
import zlib
from collections.abc import Container
from typing import Any

import numpy as np

from indexer.errors import SongformError
from indexer.features.series import Features, Series

_MAGIC = b"SFF1"
_HEADER = "header"
_DAMAGE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    ValueError,
    KeyError,
    EOFError,
    OSError,
    RuntimeError,
)


class FeatureFormatError(SongformError):
    """Stored features that are damaged, or in a format that this version does not know."""


def encode_features(features: Features) -> bytes:
    timing = [[name, float(s.rate), float(s.start)] for name, s in features.series.items()]
    header = json.dumps({"duration": float(features.duration), "series": timing}).encode()
    arrays: dict[str, Any] = {str(i): s.values for i, s in enumerate(features.series.values())}
    arrays[_HEADER] = np.frombuffer(header, np.uint8)
    if any(array.dtype.hasobject for array in arrays.values()):
        raise FeatureFormatError("features must be arrays of numbers")
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return _MAGIC + buffer.getvalue()


def decode_features(data: bytes, *, names: Container[str] | None = None) -> Features:
    """Read what `encode_features` wrote. If `names` is given, read only those series."""
    if not data.startswith(_MAGIC):
        raise FeatureFormatError("the stored features are in an unknown format")
    try:
        with np.load(io.BytesIO(data[len(_MAGIC) :]), allow_pickle=False) as archive:
            header = json.loads(archive[_HEADER].tobytes())
            series = {
                name: Series(archive[str(index)], rate, start)
                for index, (name, rate, start) in enumerate(header["series"])
                if names is None or name in names
            }
    except _DAMAGE_ERRORS as error:
        raise FeatureFormatError("the stored features are damaged") from error
    return Features(header["duration"], series)
