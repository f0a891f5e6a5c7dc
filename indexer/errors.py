"""Failures that a user can act on. The command line prints these without a traceback."""


class SongformError(Exception):
    """The base of every error that songform raises on purpose. Its message is for the user."""


class UsageError(SongformError, ValueError):
    """An argument, option or query is wrong, whatever the library holds."""


class AudioError(SongformError):
    """Audio cannot be used: it is unreadable, gone, changed, too short, or not music."""


class NotInstalledError(SongformError):
    """A feature needs a package that is not installed on this system."""
