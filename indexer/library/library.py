"""The `Library` class."""

from indexer.library.backups import Backups
from indexer.library.corrections import Corrections
from indexer.library.indexing import Indexing
from indexer.library.outputs import Outputs
from indexer.library.playback import Playback
from indexer.library.queries import Queries
from indexer.library.themes import Themes


class Library(Indexing, Outputs, Themes, Corrections, Backups, Playback, Queries):
    """An index of music, kept in the database at `url`.

    `url` is the path of a SQLite file or a Postgres URL. Without it, the database is the one that
    `SONGFORM_DB` or the config file names, or else the default in the user's data folder. Opening
    a library creates or upgrades its database. Several threads may share one library.

    >>> with Library("music.db") as other:
    ...     other.count()
    4
    """
