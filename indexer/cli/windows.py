"""Expanding the paths on a Windows command line, as no shell there does.

Click would expand every argument, and so alter queries such as `form:AA?A` and `$title`.
"""

import glob
import os
from collections.abc import Callable
from typing import Any

import typer

PATH_METAVARS = {"DIR", "FILE", "PATH"}


def is_windows() -> bool:
    return os.name == "nt"


def expand_paths(command: Any) -> None:
    """Have the parameters that take paths, which their metavars tell, expand what they get."""
    for parameter in command.params:
        kinds = set((parameter.metavar or "").strip("[].").split("|"))
        if kinds <= PATH_METAVARS and parameter.param_type_name == "argument":
            _change_values(parameter, _matches)
        elif kinds & {*PATH_METAVARS, "HERE=THERE"}:
            _change_values(parameter, lambda word: [_with_home(word)])


def _change_values(parameter: Any, expand: Callable[[str], list[str]]) -> None:
    consume = parameter.consume_value

    def consume_expanded(context: Any, typed: Any) -> tuple[Any, Any]:
        value, source = consume(context, typed)
        if isinstance(value, list | tuple):
            value = [path for word in value for path in expand(word)]
        elif isinstance(value, str):
            value, *others = expand(value)
            if others:
                raise typer.BadParameter(f"{len(others) + 1} files match; name one")
        return value, source

    parameter.consume_value = consume_expanded


def _with_home(word: str) -> str:
    if os.path.lexists(word):
        return word
    word = word.removesuffix('"')  # what Windows PowerShell makes of the last \ in 'My Music\'
    return os.path.expandvars(word) if word.startswith(("%", "$")) else os.path.expanduser(word)


def _matches(word: str) -> list[str]:
    """Only `*` and `?` are wildcards. Brackets are common in the names of albums."""
    path = _with_home(word)
    if os.path.lexists(path):
        return [path]
    return sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) or [path]
