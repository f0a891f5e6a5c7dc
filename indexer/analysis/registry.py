"""The methods by name. Each is imported only when asked for, so queries stay light."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from indexer.errors import UsageError

if TYPE_CHECKING:
    from indexer.analysis.method import Method

DEFAULT_METHOD = "auto"
METHOD_NAMES = ("auto", "cens", "melody", "chroma", "cqt", "texture", "texture-hough")


def check_method_name(name: str) -> str:
    if name not in METHOD_NAMES:
        raise UsageError(f"unknown method {name!r}; choose from {', '.join(METHOD_NAMES)}")
    return name


def get_method(name: str = DEFAULT_METHOD) -> Method:
    """`METHOD` of `indexer.analysis.<name>`; for `<name>-<variant>`, its `<VARIANT>_METHOD`."""
    module, *variant = check_method_name(name).split("-")
    attribute = "_".join([*variant, "method"]).upper()
    method: Method = getattr(import_module(f"indexer.analysis.{module}"), attribute)
    return method
