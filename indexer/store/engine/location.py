"""Turning the user's choice of database into a URL."""

import os
import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from indexer.config import read_config
from indexer.errors import UsageError

Location = str | os.PathLike[str] | None
# A mistyped URL or a libpq string would otherwise become a file's name, including its password.
_MEANT_FOR_POSTGRES = re.compile(r"^postgres[\w+]*:|\bpassword\s*=")
_NOT_A_URL = "the database URL is not like postgresql://USER@HOST/NAME"


def data_folder() -> Path:
    """The user's data folder for songform, such as `~/.local/share/songform` on Linux."""
    from platformdirs import user_data_path

    return user_data_path("songform", appauthor=False)


def resolve(location: Location) -> URL:
    """Turn a path or a URL into a SQLAlchemy URL.

    With no `location`, use `SONGFORM_DB`, then the config file, then the default file.
    """
    chosen = location or os.environ.get("SONGFORM_DB") or read_config().database
    text = os.fspath(chosen or data_folder() / "library.db")
    if "://" not in text:
        if _MEANT_FOR_POSTGRES.search(text):
            raise UsageError(_NOT_A_URL)
        return _sqlite_url(text)
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        # The text may hold a password, so it is not repeated.
        raise UsageError(_NOT_A_URL) from None
    backend = url.get_backend_name()
    if backend == "sqlite":
        return _sqlite_url(url.database or ":memory:")
    if backend in ("postgres", "postgresql"):
        if url.password and text.count("@") > 1 + (url.username or "").count("@"):
            # The rest of the password would be taken for the host, and shown in messages.
            raise UsageError("the database URL has a second @; write one in a password as %40")
        return url.set(drivername="postgresql+psycopg")
    raise UsageError(f"the database must be SQLite or Postgres, not {backend}")


def describe(url: URL) -> str:
    """The database's name for messages, without any password."""
    if url.get_backend_name() == "sqlite":
        return str(url.database)
    public = url.set(drivername="postgresql").difference_update_query(["password", "sslpassword"])
    return public.render_as_string(hide_password=True)


def _sqlite_url(path: str) -> URL:
    if path == ":memory:":
        raise UsageError("the database must be a file: several connections share it")
    return URL.create("sqlite", database=os.path.abspath(os.path.expanduser(path)))
