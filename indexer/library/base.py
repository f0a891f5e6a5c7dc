"""The database that the methods of `Library` share."""

import threading
from typing import Self

from indexer.store.engine import migrate
from indexer.store.engine.database import Database
from indexer.store.engine.location import Location


class LibraryBase:
    """Opening and closing"""

    _drawing = threading.Lock()  # Matplotlib's fonts are for one thread at a time

    def __init__(self, url: Location = None) -> None:
        self._database = Database(url)
        try:
            self.upgrade()
        except BaseException:
            self.close()
            raise

    @property
    def name(self) -> str:
        """The path of the database, or its URL without the password."""
        return self._database.name

    def upgrade(self) -> str:
        """Bring the schema up to date, and return its revision. Opening a library does this."""
        return migrate.upgrade(self._database)

    def close(self) -> None:
        """Close the database and delete temporary files. A `with` block does this at its end."""
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
