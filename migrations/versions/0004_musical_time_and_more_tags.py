"""Add musical time, form names, other readings and more tags. Search ignores punctuation."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import sqlalchemy as sa
from alembic import op

from indexer.form_names import name_form
from indexer.store.structures import word_list
from indexer.store.tag_columns import search_keys
from indexer.structure import Section
from indexer.text import fold
from indexer.track import Tags

revision = "0004"
down_revision = "0003"

_IDS_AT_ONCE = 2000
_WORDS = ("title", "artist", "album", "albumartist", "genre")
_KEYS = ("title_key", "artist_key", "album_key", "genre_key", "text_key", "more_keys")
_VERSIONS = (("files", "digest_version"), ("files", "tags_version"), ("audio", "digest_version"))
_OPTIONAL_COLUMNS = {
    "tracks": {"more_tags": sa.Text, "more_keys": sa.Text},
    "analyses": {
        "bpm": sa.Double,
        "form_probability": sa.Double,
        "meter": sa.Integer,
        "bar_count": sa.Integer,
        "key": sa.Text,
    },
    "sections": {"bars": sa.Integer, "name": sa.Text},
}


def upgrade() -> None:
    for table, name in _VERSIONS:
        op.add_column(table, sa.Column(name, sa.Integer, nullable=False, server_default="1"))
    for table, columns in _OPTIONAL_COLUMNS.items():
        for name, type_ in columns.items():
            op.add_column(table, sa.Column(name, type_))
    op.add_column("analyses", sa.Column("form_names", sa.Text, nullable=False, server_default=""))
    _create_tables()
    _name_forms()
    _rewrite_search_keys()


def _create_tables() -> None:
    op.create_table(
        "beats",
        *_owned_by_analysis("beats"),
        sa.Column("beats", sa.LargeBinary, nullable=False),
        sa.Column("downbeats", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("analysis_id", name=op.f("pk_beats")),
    )
    op.create_table(
        "alternatives",
        *_owned_by_analysis("alternatives"),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("form", sa.Text, nullable=False),
        sa.Column("probability", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("analysis_id", "position", name=op.f("pk_alternatives")),
        sqlite_with_rowid=False,
    )
    op.create_index(op.f("ix_alternatives_form"), "alternatives", ["form"], postgresql_using="hash")


def _owned_by_analysis(table: str) -> Iterator[sa.schema.SchemaItem]:
    yield sa.Column("analysis_id", sa.Integer, nullable=False)
    name = op.f(f"fk_{table}_analysis_id")
    yield sa.ForeignKeyConstraint(["analysis_id"], ["analyses.id"], name=name, ondelete="CASCADE")


def _name_forms() -> None:
    query = (
        "SELECT analysis_id, start_time, end_time, label, role FROM sections"
        " WHERE analysis_id BETWEEN :first AND :last ORDER BY analysis_id, position"
    )
    for rows in _batches("analyses", query):
        named = [
            {"id": id_, "form_names": word_list(name_form([Section(*row[1:]) for row in group]))}
            for id_, group in groupby(rows, lambda row: row[0])
        ]
        _update("analyses", ["form_names"], named)


def _rewrite_search_keys() -> None:
    query = (
        f"SELECT id, text_key, {', '.join(_WORDS)} FROM tracks WHERE id BETWEEN :first AND :last"
    )
    for rows in _batches("tracks", query):
        _update("tracks", _KEYS, [{"id": id_} | _keys(key, words) for id_, key, *words in rows])


def _keys(text_key: str, words: Sequence[Any]) -> dict[str, Any]:
    # The old key is the only record of the path below the root, which follows the tags there.
    tags = {fold(word) for word in words if word}
    lines = text_key.split("\n")
    name = next((line for line in lines if line not in tags), lines[-1])
    return search_keys(Tags(*words), name)


def _batches(table: str, query: str) -> Iterator[Sequence[sa.Row[Any]]]:
    connection = op.get_bind()
    last = connection.scalar(sa.text(f"SELECT max(id) FROM {table}")) or 0
    for first in range(0, last + 1, _IDS_AT_ONCE):
        ids = {"first": first, "last": first + _IDS_AT_ONCE - 1}
        if rows := connection.execute(sa.text(query), ids).all():
            yield rows


def _update(table: str, columns: Sequence[str], rows: list[dict[str, Any]]) -> None:
    assignments = ", ".join(f"{name} = :{name}" for name in columns)
    op.get_bind().execute(sa.text(f"UPDATE {table} SET {assignments} WHERE id = :id"), rows)
