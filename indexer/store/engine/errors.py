"""The errors that the database raises."""

from indexer.errors import SongformError


class StoreError(SongformError):
    """The library's database cannot be opened, read, written or upgraded.

    The message names the database, without its password, and gives the reason. If a Postgres role
    lacks a privilege, the message also says what songform was doing and which statements allow it.
    """


class DisconnectedError(StoreError):
    """No connection to the Postgres server could be made, or the connection was lost.

    The server may only be restarting, so the same call may succeed later. A scan that is under way
    keeps trying for 10 minutes before it raises this error.
    """
