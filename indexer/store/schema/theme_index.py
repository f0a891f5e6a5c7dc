"""The tables of the theme index. A recording's codes are deleted along with its features."""

from sqlalchemy import (
    Column,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from indexer.store.schema import features, metadata

SEGMENT_CONTENTS = ("audio_ids", "ends", "codes", "bounds", "postings")

theme_quantisers = Table(
    "theme_quantisers",
    metadata,
    Column("layer", Text, primary_key=True),
    Column("recordings", Integer, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

theme_segments = Table(
    "theme_segments",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("layer", ForeignKey(theme_quantisers.c.layer, ondelete="CASCADE"), nullable=False),
    Column("recordings", Integer, nullable=False),
    Column("frames", Integer, nullable=False),
    Column("digest", Text, nullable=False),
    *(Column(name, LargeBinary, nullable=False) for name in SEGMENT_CONTENTS),
)

theme_codes = Table(
    "theme_codes",
    metadata,
    Column("audio_id", Integer, primary_key=True),
    Column("extractor", Text, primary_key=True),
    Column("layer", Text, primary_key=True),
    Column("codes", LargeBinary, nullable=False),
    Column("segment_id", ForeignKey(theme_segments.c.id, ondelete="SET NULL")),
    ForeignKeyConstraint(
        ["audio_id", "extractor"], [features.c.audio_id, features.c.extractor], ondelete="CASCADE"
    ),
    Index(None, "layer", "audio_id"),
    Index(None, "segment_id", "layer", "audio_id"),
)
