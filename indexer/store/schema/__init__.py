"""The tables. A change here needs a migration; docs/database.md describes each column."""

import pkgutil
from importlib import import_module
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

# SQLite can alter only constraints that have a name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def whole_schema() -> MetaData:
    """Return `metadata`, including the tables and indexes that this package's modules add."""
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return metadata


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _required(type_: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, type_) for name in names]


def _versions(*names: str) -> list[Column[int]]:
    return [Column(name, Integer, nullable=False, server_default="1") for name in names]


def _parent_key(name: str, table: str, **options: Any) -> Column[int]:
    """A foreign key whose row is deleted along with the row that it refers to."""
    return Column(name, ForeignKey(f"{table}.id", ondelete="CASCADE"), nullable=False, **options)


def _analysis_and_position() -> list[Column[int]]:
    return [
        _parent_key("analysis_id", "analyses", primary_key=True),
        Column("position", Integer, primary_key=True),
    ]


roots = Table("roots", metadata, _id(), Column("path", LargeBinary, nullable=False, unique=True))

files = Table(
    "files",
    metadata,
    _id(),
    Column("path", LargeBinary, nullable=False, unique=True),
    *_required(BigInteger, "size", "mtime_ns", "ctime_ns", "inode"),
    Column("digest", Text, index=True),
    *_required(Text, "state"),
    *_optional(Text, "outcome", "reason", "cue_stamp", "warning"),
    *_versions("digest_version", "tags_version"),
)

# Ids of audio, analyses and tracks are never reused, so links and outside indexes can hold them.
audio = Table(
    "audio",
    metadata,
    _id(),
    Column("digest", Text, nullable=False, unique=True),
    *_optional(Text, "warnings"),
    *_versions("digest_version"),
    *_optional(Integer, "corrections_carried"),
    sqlite_autoincrement=True,
)

tracks = Table(
    "tracks",
    metadata,
    _id(),
    _parent_key("file_id", "files"),
    *_required(Integer, "position"),
    Column("audio_id", ForeignKey("audio.id"), nullable=False, index=True),
    *_required(Double, "start_time"),
    *_optional(Double, "end_time"),
    *_optional(Text, "title", "artist", "album", "albumartist", "genre"),
    *_optional(Integer, "year", "track", "disc"),
    *_required(Text, "title_key", "artist_key", "album_key", "genre_key", "text_key"),
    *_optional(Text, "more_tags", "more_keys"),
    UniqueConstraint("file_id", "position"),
    sqlite_autoincrement=True,
)

features = Table(
    "features",
    metadata,
    _parent_key("audio_id", "audio", primary_key=True),
    Column("extractor", Text, primary_key=True),
    *_required(Integer, "version"),
    *_required(LargeBinary, "data"),
)

failures = Table(
    "failures",
    metadata,
    _parent_key("audio_id", "audio", primary_key=True),
    Column("method", Text, primary_key=True),
    *_required(Integer, "version", "extractor_version"),
    *_required(Text, "outcome", "reason"),
)

analyses = Table(
    "analyses",
    metadata,
    _id(),
    _parent_key("audio_id", "audio"),
    *_required(Text, "method"),
    *_required(Integer, "version", "extractor_version"),
    *_required(Double, "duration", "confidence", "thumbnail_start", "thumbnail_end"),
    # Most columns below summarise the sections and phrases, so that queries need not read those.
    *_required(Text, "form", "phrase_form", "roles", "traits"),
    *_required(Integer, "section_count"),
    *_required(Double, "section_confidence"),
    *_optional(Double, "bpm", "form_probability"),
    *_optional(Integer, "meter", "bar_count"),
    *_optional(Text, "key"),
    Column("form_names", Text, nullable=False, server_default=""),
    UniqueConstraint("audio_id", "method"),
    sqlite_autoincrement=True,
)


def _correction_columns() -> list[Column[Any]]:
    """Corrections are the user's own work, so no delete cascades to them."""
    return [
        Column("audio_id", ForeignKey("audio.id"), primary_key=True),
        Column("position", Integer, primary_key=True),
        *_required(Text, "sections"),
        *_optional(Text, "details"),
    ]


# The newest correction of a recording is also stored in `analyses`, for queries.
corrections = Table("corrections", metadata, *_correction_columns())

undone_corrections = Table(
    "undone_corrections", metadata, *_correction_columns(), *_required(Integer, "step")
)

sections = Table(
    "sections",
    metadata,
    *_analysis_and_position(),
    *_required(Double, "start_time", "end_time"),
    *_required(Text, "label", "role"),
    *_required(Integer, "transposition"),
    *_required(Double, "confidence"),
    *_optional(Boolean, "sung"),
    *_optional(Integer, "bars"),
    *_optional(Text, "name"),
    sqlite_with_rowid=False,
)

# Beats are not in `analyses`, because a query may read all of that table's rows.
beats = Table(
    "beats",
    metadata,
    _parent_key("analysis_id", "analyses", primary_key=True),
    *_required(LargeBinary, "beats", "downbeats"),
)

alternatives = Table(
    "alternatives",
    metadata,
    *_analysis_and_position(),
    *_required(Text, "form"),
    *_required(Double, "probability"),
    sqlite_with_rowid=False,
)

phrases = Table(
    "phrases",
    metadata,
    *_analysis_and_position(),
    *_required(Double, "start_time", "end_time"),
    *_required(Text, "label"),
    sqlite_with_rowid=False,
)

clusters = Table("clusters", metadata, *_analysis_and_position(), sqlite_with_rowid=False)

occurrences = Table(
    "occurrences",
    metadata,
    Column("analysis_id", Integer, primary_key=True),
    Column("cluster", Integer, primary_key=True),
    Column("position", Integer, primary_key=True),
    *_required(Double, "start_time", "end_time"),
    *_required(Integer, "transposition"),
    *_required(Double, "tempo"),
    ForeignKeyConstraint(
        ["analysis_id", "cluster"],
        ["clusters.analysis_id", "clusters.position"],
        ondelete="CASCADE",
    ),
    sqlite_with_rowid=False,
)
