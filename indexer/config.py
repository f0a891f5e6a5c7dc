"""The user's settings: environment variables, and a config file in TOML.

The file names the database, and has a table of defaults for each command.
"""

import codecs
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from indexer.errors import UsageError

CONFIG_VARIABLE = "SONGFORM_CONFIG"
LIMIT_VARIABLE = "SONGFORM_MAX_HOURS"
SCREEN_VARIABLE = "SONGFORM_SCREEN"
_DEFAULT_LIMIT_HOURS = 4.0
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f]")
_BACKSLASH_ADVICE = r"put a Windows path in single quotes, as in 'D:\Music'"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",  # what `>` writes in Windows PowerShell
    codecs.BOM_UTF16_BE: "utf-16",
}


class ConfigError(UsageError):
    """The config file cannot be read, or holds a setting that is not valid."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path}: {reason}")


@dataclass(frozen=True)
class Config:
    path: Path
    database: str | None = None
    commands: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def length_limit_hours() -> float:
    setting = os.environ.get(LIMIT_VARIABLE) or str(_DEFAULT_LIMIT_HOURS)
    if not setting.replace(".", "", 1).isdecimal() or float(setting) == 0:
        raise UsageError(f"{LIMIT_VARIABLE} must be a positive number of hours, not {setting!r}")
    return float(setting)


def is_screening() -> bool:
    """Whether noise and speech are refused."""
    setting = os.environ.get(SCREEN_VARIABLE) or "on"
    if setting not in ("on", "off"):
        raise UsageError(f"{SCREEN_VARIABLE} must be on or off, not {setting!r}")
    return setting == "on"


def read_config() -> Config:
    """The file that `SONGFORM_CONFIG` names, else the user's own if there is one."""
    named = os.environ.get(CONFIG_VARIABLE)
    path = Path(os.path.expanduser(named)) if named else _usual_path()
    try:
        data = path.read_bytes()
    except OSError as error:
        if named or os.path.lexists(path):
            source = f" ({CONFIG_VARIABLE} names it)" if named else ""
            raise ConfigError(path, f"{error.strerror}{source}") from None
        return Config(path)
    settings = _parse(path, _decode(path, data))
    database = _database(path, settings.pop("db", None))
    for name, table in settings.items():
        if not isinstance(table, dict):
            reason = "only db stands alone, and an option goes under its command, such as [scan]"
            raise ConfigError(path, f"unknown setting {name!r}; {reason}")
        if "db" in table:
            raise ConfigError(path, f"db must come before the first table, not in [{name}]")
    return Config(path, database, settings)


def checked_path(config: Path, name: str, value: object) -> str:
    """Refuse control characters, which TOML makes of `\\tracks` or `\\new` in double quotes."""
    if not isinstance(value, str) or not value.strip():
        raise ConfigError(config, f"{name} must be text in quotes, and not empty")
    if _CONTROL_CHARACTER.search(value):
        raise ConfigError(config, f"{name} holds a control character; {_BACKSLASH_ADVICE}")
    return os.path.expanduser(value)


def _usual_path() -> Path:
    from platformdirs import user_config_path

    return user_config_path("songform", appauthor=False) / "config.toml"


def _decode(path: Path, data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise ConfigError(path, f"line {line} is not UTF-8; save the file as UTF-8") from None
    if "\0" in text:
        raise ConfigError(path, "it is not UTF-8; save the file as UTF-8")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff"))


def _parse(path: Path, text: str) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(path, f"not TOML: {error}{_advice(str(error), text)}") from None


def _advice(complaint: str, text: str) -> str:
    """The line itself is never shown, as it may hold a password."""
    if re.search("escape|hex", complaint, re.IGNORECASE):
        return f"; {_BACKSLASH_ADVICE}"
    if "\xa0" in text:
        return "; look for a no-break space, as text copied from a web page may have"
    if "Invalid value" in complaint:
        return '; text goes in straight quotes, as in format = "mp3", and true in lower case'
    return ""


def _database(config: Path, value: object) -> str | None:
    """A relative path starts at the config file, so that it is one library from any folder."""
    if value is None:
        return None
    location = checked_path(config, "db", value)
    # What is meant for Postgres is left whole, for the store to open or refuse.
    is_path = not re.search(r"://|^postgres[\w+]*:|\bpassword\s*=|^:memory:$", location)
    return str(config.absolute().parent / location) if is_path else location
