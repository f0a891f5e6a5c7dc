"""Naming what went wrong with a file."""

from indexer.errors import AudioError, SongformError
from indexer.store.results import Failure
from indexer.text import printable


def failure_of(error: Exception) -> Failure:
    """An error class names its own outcome with an `outcome` attribute."""
    if isinstance(error, SongformError):
        default = "unreadable" if isinstance(error, AudioError) else "error"
        return Failure(getattr(error, "outcome", default), printable(str(error)))
    if isinstance(error, MemoryError):
        return Failure("out-of-memory", "there was not enough memory")
    return Failure("error", printable(f"{type(error).__name__}: {error}"))
