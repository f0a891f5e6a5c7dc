"""The methods by name. Each is imported only when asked for, so queries stay light."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from indexer.errors import UsageError

if TYPE_CHECKING:
    from indexer.analysis.method import Method

DEFAULT_METHOD = "cens"
METHOD_NAMES = ("auto", "cens", "melody", "chroma", "cqt", "texture")


def check_method_name(name: str) -> str:
    if name not in METHOD_NAMES:
        raise UsageError(f"unknown method {name!r}; choose from {', '.join(METHOD_NAMES)}")
    return name


def get_method(name: str = DEFAULT_METHOD) -> Method:
    """The `METHOD` of the package or module `indexer.analysis.<name>`."""
    method: Method = import_module(f"indexer.analysis.{check_method_name(name)}").METHOD
    return method
