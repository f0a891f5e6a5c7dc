"""Failures that a user can act on. The command line prints these without a traceback."""


class SongformError(Exception):
    """Base of every error that songform raises on purpose."""


class UsageError(SongformError, ValueError):
    """An argument, option or query that cannot be right whatever the library holds."""


class AudioError(SongformError):
    """A file that cannot be read as audio."""


class NotInstalledError(SongformError):
    """A part of songform that needs a package which this system lacks."""
