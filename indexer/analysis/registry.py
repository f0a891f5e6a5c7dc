"""The methods by name. Each is imported only when asked for, so queries stay light."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, get_args

from indexer.errors import NotInstalledError, UsageError
from indexer.options import DEFAULT_METHOD, MethodName

if TYPE_CHECKING:
    from indexer.analysis.method import Method

__all__ = ["DEFAULT_METHOD", "METHOD_NAMES", "check_method_name", "get_method"]

METHOD_NAMES: tuple[str, ...] = get_args(MethodName)


def check_method_name(name: str) -> str:
    if name not in METHOD_NAMES:
        raise UsageError(f"unknown method {name!r}; choose from {', '.join(METHOD_NAMES)}")
    return name


def get_method(name: str = DEFAULT_METHOD) -> Method:
    """`METHOD` of `indexer.analysis.<name>`; for `<name>-<variant>`, its `<VARIANT>_METHOD`."""
    module, *variant = check_method_name(name).split("-")
    attribute = "_".join([*variant, "method"]).upper()
    try:
        method: Method = getattr(import_module(f"indexer.analysis.{module}"), attribute)
    except ModuleNotFoundError as error:
        if error.name != "librosa":
            raise
        raise NotInstalledError(
            f"the method {name} needs librosa, which is not installed: it has no wheels for "
            "Windows on ARM, or for Python 3.14 on an Intel Mac. "
            f"The default method, {DEFAULT_METHOD}, works without it"
        ) from error
    return method
