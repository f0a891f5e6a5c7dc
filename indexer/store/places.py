"""Giving known files and roots the paths that they have now."""

import os

from sqlalchemy import Connection, delete, select, update

from indexer.store.catalog import add_root, root_paths, under
from indexer.store.schema import files, roots


def move_folder(connection: Connection, old: bytes, new: bytes) -> None:
    """`old` and `new` are one folder, so a file that is known under both keeps only the new."""

    def moved(path: bytes) -> bytes:
        return os.path.normpath(os.path.join(new, os.path.relpath(path, old)))

    for file_id, path in connection.execute(
        select(files.c.id, files.c.path).where(under(old))
    ).all():
        is_known = connection.scalar(select(files.c.id).filter_by(path=moved(path)))
        change = delete(files) if is_known else update(files).values(path=moved(path))
        connection.execute(change.where(files.c.id == file_id))
    for root in root_paths(connection):
        if os.path.join(root, b"").startswith(os.path.join(old, b"")):
            connection.execute(delete(roots).filter_by(path=root))
            add_root(connection, moved(root))
