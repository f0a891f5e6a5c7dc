"""The theme index. Its rows are derived from stored features, and go when those go."""

from sqlalchemy import Column, ForeignKeyConstraint, Index, Integer, LargeBinary, Table, Text

from indexer.store.schema import features, metadata

theme_codes = Table(
    "theme_codes",
    metadata,
    Column("audio_id", Integer, primary_key=True),
    Column("extractor", Text, primary_key=True),
    Column("layer", Text, primary_key=True),
    Column("codes", LargeBinary, nullable=False),
    ForeignKeyConstraint(
        ["audio_id", "extractor"], [features.c.audio_id, features.c.extractor], ondelete="CASCADE"
    ),
    Index(None, "layer", "audio_id"),
)
