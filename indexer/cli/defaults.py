"""Giving a command's options the defaults of its table in the config file."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

import typer

from indexer import ConfigError
from indexer.cli.windows import PATH_METAVARS
from indexer.library.support.config import Config, checked_path

# For each command: an option, a pattern of its values, and the options that cannot go with those
# values. If one side is typed, the config file's value for the other is ignored.
_EXCLUSIONS = {
    "export": [("format", "(?!csv$|m3u8$).*", {"bom"})],
    "ls": [("json", ".*", {"paths", "format"}), ("paths", ".*", {"format"})],
    "theme": [("section", ".*", {"from", "to"}), ("notes", ".*", {"from", "to", "section"})],
    "thumbnail": [
        ("length", ".*", {"bars"}),
        ("out", "-", {"json"}),
        ("style", "summary|full", {"loop", "section"}),
        ("style", "full", {"length", "bars", "loudness", "format"}),
    ],
}


def use_config(config: Config, command: Any, command_names: Collection[str]) -> None:
    for name in config.commands:
        if name not in command_names:
            raise ConfigError(config.path, _unknown(f"command [{name}]", name, command_names))
    options = {
        _long_name(parameter): parameter
        for parameter in command.params
        if parameter.param_type_name == "option" and parameter.expose_value
    }
    for key, value in config.commands.get(command.name, {}).items():
        name = key.replace("_", "-")
        if name not in options:
            reason = _unknown(f"option {key!r} in [{command.name}]", name, options)
            raise ConfigError(config.path, reason)
        default = _checked(config, f"{key} in [{command.name}]", options[name], value)
        _set_default(command.name, options, name, default)


def _long_name(option: Any) -> str:
    return str(max(option.opts, key=len)).lstrip("-")


def _unknown(what: str, name: str, known: Collection[str]) -> str:
    if near := get_close_matches(name.lower(), known, n=1):
        return f"unknown {what}; did you mean {near[0]}?"
    return f"unknown {what}; " + (f"choose from {', '.join(known)}" if known else "it has none")


def _checked(config: Config, setting: str, option: Any, value: object) -> object:
    """The value as the command line would give it."""
    if option.is_flag:
        if not isinstance(value, bool):
            raise ConfigError(config.path, f"{setting} must be true or false, without quotes")
        return value
    values = value if option.multiple and isinstance(value, list) else [value]
    if any(type(each) not in (str, int, float) for each in values):
        raise ConfigError(config.path, f"{setting} must be a number, or text in quotes")
    if option.metavar in {*PATH_METAVARS, "HERE=THERE"}:
        values = [checked_path(config.path, setting, each) for each in values]
    words = [str(each) for each in values] if option.multiple else str(values[0])
    try:
        option.type_cast_value(None, words)
    except typer.BadParameter as error:
        raise ConfigError(config.path, f"{setting}: {error.message}") from None
    return words


def _set_default(command: str, options: Mapping[str, Any], name: str, default: object) -> None:
    option = options[name]
    built_in, consume = option.default, option.consume_value
    option.default, option.required = default, False
    if default is True and not option.secondary_opts:
        option.secondary_opts = [f"--no-{name}"]

    def consume_unless_displaced(context: Any, typed: Mapping[str, object]) -> Any:
        flags = [(key, typed[each.name]) for key, each in options.items() if typed.get(each.name)]
        mine = (name, default)
        if any(
            _excludes(command, flag, name) or _excludes(command, mine, flag[0]) for flag in flags
        ):
            option.default = built_in
        return consume(context, typed)

    option.consume_value = consume_unless_displaced


def _excludes(command: str, setting: tuple[str, object], other: str) -> bool:
    return any(
        setting[0] == name and other in excluded and re.fullmatch(values, str(setting[1]).lower())
        for name, values, excluded in _EXCLUSIONS.get(command, ())
    )
