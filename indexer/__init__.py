"""songform: index a music library by the structure of its tracks."""

from __future__ import annotations  # the launcher imports this on whatever Python there is

from importlib import import_module
from typing import TYPE_CHECKING, Any

from indexer.version import __version__ as __version__

if TYPE_CHECKING:
    from indexer.errors import SongformError
    from indexer.library import Library
    from indexer.pipeline import analyze, analyze_chroma
    from indexer.structure import Analysis

__all__ = ["Analysis", "Library", "SongformError", "analyze", "analyze_chroma"]

# Imported on first use: a query must not load numpy, nor an analysis SQLAlchemy.
_MODULES = {
    "Analysis": "structure",
    "Library": "library",
    "SongformError": "errors",
    "analyze": "pipeline",
    "analyze_chroma": "pipeline",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
