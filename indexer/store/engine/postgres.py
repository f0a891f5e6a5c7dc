"""Connections to Postgres that can store any text, whatever the database's encoding."""

import re
from typing import Any, Literal

from sqlalchemy import URL, Engine, create_engine, event

from indexer.errors import NotInstalledError

Access = Literal["read", "write", "alter"]  # what a transaction needs the privileges to do

_ENCODINGS_THAT_HOLD_ANY_TEXT = ("UTF8", "SQL_ASCII")
# A character that the encoding lacks becomes \x01 and its number, in six hex digits that are
# control characters too. No tag holds those, so a search for a substring stays exact.
_TO_CONTROLS = str.maketrans("0123456789abcdef", "".join(map(chr, range(0x10, 0x20))))
_FROM_CONTROLS = {control: digit for digit, control in _TO_CONTROLS.items()}
_ESCAPE = re.compile("\x01([\x10-\x1f]{6})")
_NOT_ASCII = re.compile("[^\x02-\x7f]")


def postgres_engine(url: URL) -> Engine:
    timeout = {} if "connect_timeout" in url.query else {"connect_timeout": 10}
    options = timeout | {"client_encoding": "utf8"}
    try:
        # Transactions are short, so any number of threads may queue for the pool.
        engine = create_engine(url, connect_args=options, pool_pre_ping=True, pool_timeout=None)
    except ImportError as error:
        raise NotInstalledError(
            "Postgres needs psycopg and libpq, which could not be loaded: install PostgreSQL's "
            "client tools, and put their bin folder on the PATH. SQLite works without them"
        ) from error
    event.listen(engine, "connect", _adapt_to_encoding)
    return engine


def _adapt_to_encoding(connection: Any, _record: object) -> None:
    """Make a new connection escape the characters that the database's encoding lacks."""
    from psycopg.adapt import Dumper, Loader

    encoding = connection.info.parameter_status("server_encoding")
    if encoding in _ENCODINGS_THAT_HOLD_ANY_TEXT:
        return
    connection.execute("SELECT set_config('client_encoding', %s, false)", [encoding])
    connection.commit()
    codec = connection.info.encoding

    class Escaping(Dumper):
        def dump(self, obj: str) -> bytes:
            return _escaped(obj, codec).encode(codec)

    class Unescaping(Loader):
        def load(self, data: Any) -> str:
            return _ESCAPE.sub(_unescaped, bytes(data).decode(codec))

    connection.adapters.register_dumper(str, Escaping)
    for kind in ("text", "varchar"):
        connection.adapters.register_loader(kind, Unescaping)


def _escaped(text: str, codec: str) -> str:
    def escape(match: re.Match[str]) -> str:
        char = match[0]
        # Some codecs encode a character that they lack as a similar one, such as ¥ as a backslash.
        is_kept = char != "\x01" and char.encode(codec, "ignore").decode(codec, "ignore") == char
        return char if is_kept else "\x01" + f"{ord(char):06x}".translate(_TO_CONTROLS)

    return _NOT_ASCII.sub(escape, text)


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[1].translate(_FROM_CONTROLS), 16))
