"""How the database fails."""

from indexer.errors import SongformError


class StoreError(SongformError):
    """The database cannot be reached, read or written."""


class DisconnectedError(StoreError):
    """The server is not there now, and may be back soon."""
