"""Giving a command's options the defaults of its table in the config file."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

import typer

from indexer.cli.windows import PATH_METAVARS
from indexer.config import Config, ConfigError, checked_path

# A flag from one of these sets overrides the config file's value for any other in that set.
_ALTERNATIVES = {
    "ls": [{"json", "path", "format"}],
    "theme": [{"from", "section", "notes"}, {"to", "section", "notes"}],
    "thumbnail": [{"length", "bars"}],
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
        _set_default(options[name], default, _rivals(command.name, name, options))


def _long_name(option: Any) -> str:
    return str(max(option.opts, key=len)).lstrip("-")


def _unknown(what: str, name: str, known: Collection[str]) -> str:
    if near := get_close_matches(name.lower(), known, n=1):
        return f"unknown {what}; did you mean {near[0]}?"
    return f"unknown {what}; " + (f"choose from {', '.join(known)}" if known else "it has none")


def _rivals(command: str, name: str, options: Mapping[str, Any]) -> set[str]:
    sets = [names for names in _ALTERNATIVES.get(command, ()) if name in names]
    return {options[other].name for names in sets for other in names if other in options}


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


def _set_default(option: Any, default: object, rivals: set[str]) -> None:
    built_in = option.default
    option.default, option.required = default, False
    if default is True and not option.secondary_opts:
        option.secondary_opts = [f"--no-{_long_name(option)}"]
    consume = option.consume_value

    def consume_unless_overridden(context: Any, typed: Mapping[str, object]) -> Any:
        if any(typed.get(rival) for rival in rivals):
            option.default = built_in
        return consume(context, typed)

    option.consume_value = consume_unless_overridden
