"""The methods of `Library` that keep corrections safe outside the database."""

from __future__ import annotations

from typing import TYPE_CHECKING, BinaryIO

from indexer.library.base import LibraryBase

if TYPE_CHECKING:
    import os

    from indexer.corrections.backup.restoring import RestoreReport


class Backups(LibraryBase):
    """Backing up"""

    def backup(self, file: str | os.PathLike[str] | BinaryIO, *, overwrite: bool = False) -> int:
        """Write every correction, with its history, to a text file or an open binary file.

        Returns the number of corrected recordings. An earlier backup of this library is replaced.
        One that has corrections of other recordings is replaced only with `overwrite`, and any
        other file never is: those raise `OutputError`.
        """
        from indexer.corrections.backup.saving import back_up

        return back_up(self._database, file, overwrite)

    def restore(
        self, file: str | os.PathLike[str] | BinaryIO, *, overwrite: bool = False
    ) -> RestoreReport:
        """Bring back the corrections in a backup, before or after their audio is scanned.

        A newer correction in the library is kept, unless you pass `overwrite`. Even then, `undo`
        goes back to it. A file that cannot be read whole raises `BackupError`, and changes nothing.

        >>> track = library.correct("blues", key="E")
        >>> count = library.backup("corrections.jsonl")
        >>> with Library("another.db") as another:
        ...     another.restore("corrections.jsonl").waiting == count
        True
        >>> library.undo(track).method
        'auto'
        """
        from indexer.corrections.backup.restoring import restore

        return restore(self._database, file, overwrite)
