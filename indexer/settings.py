"""Settings from the environment. A scan reads them once, and hands them to its workers."""

import os

from indexer.errors import UsageError

LIMIT_VARIABLE = "SONGFORM_MAX_HOURS"
SCREEN_VARIABLE = "SONGFORM_SCREEN"
_DEFAULT_LIMIT_HOURS = 4.0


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
