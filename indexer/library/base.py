"""The database that the methods of `Library` share."""

import os
import threading
from typing import Self

from indexer.store.engine import migrate
from indexer.store.engine.database import Database
from indexer.store.engine.location import Location


class LibraryBase:
    """Opening, copying and closing"""

    _drawing = threading.Lock()  # Matplotlib's fonts are for one thread at a time

    def __init__(self, url: Location = None) -> None:
        self._database = Database(url)
        try:
            migrate.prepare(self._database)
        except BaseException:
            self.close()
            raise

    @property
    def name(self) -> str:
        """The path of the database, or its URL without the password."""
        return self._database.name

    def upgrade(self) -> str:
        """Bring the schema up to date, and return its revision.

        Opening a library does this too. A read-only SQLite file of an older schema can be opened
        and queried, through a temporary copy, but this method raises `StoreError` for it.
        """
        return migrate.upgrade(self._database)

    def copy(self, url: str | os.PathLike[str]) -> int:
        """Copy the whole library to a SQLite file or a Postgres URL, and return its track count.

        The library may be in use meanwhile: the copy holds its state at one moment, with the same
        ids. If the destination already holds data, `StoreError` is raised and nothing is changed.
        A copy that fails leaves no data in the destination.

        >>> library.copy("copy.db")
        4
        """
        from indexer.store.engine.copying import copy_library

        return copy_library(self._database, url)

    def close(self) -> None:
        """Close the database and delete temporary files. A `with` block does this at its end.

        A SQLite file then holds all of this library's changes by itself, without its `-wal` file.
        """
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
