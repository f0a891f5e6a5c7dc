"""Add the inverted file of the theme index. The next scan or search fills it."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_CONTENTS = ("audio_ids", "ends", "codes", "bounds", "postings")
# Postgres spends more time on trying to compress these than on writing them.
_INCOMPRESSIBLE = (
    ("features", "data"),
    ("theme_codes", "codes"),
    *(("theme_segments", column) for column in _CONTENTS),
)


def upgrade() -> None:
    _create_tables()
    with op.batch_alter_table("theme_codes") as codes:
        codes.add_column(sa.Column("segment_id", sa.Integer))
        codes.create_foreign_key(
            op.f("fk_theme_codes_segment_id"),
            "theme_segments",
            ["segment_id"],
            ["id"],
            ondelete="SET NULL",
        )
    columns = ["segment_id", "layer", "audio_id"]
    op.create_index(op.f(f"ix_theme_codes_{'_'.join(columns)}"), "theme_codes", columns)
    if op.get_bind().dialect.name == "postgresql":
        for table, column in _INCOMPRESSIBLE:
            op.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL")


def _create_tables() -> None:
    op.create_table(
        "theme_quantisers",
        sa.Column("layer", sa.Text, nullable=False),
        sa.Column("recordings", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("layer", name=op.f("pk_theme_quantisers")),
    )
    op.create_table(
        "theme_segments",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("layer", sa.Text, nullable=False),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("recordings", "frames")),
        sa.Column("digest", sa.Text, nullable=False),
        *(sa.Column(name, sa.LargeBinary, nullable=False) for name in _CONTENTS),
        sa.ForeignKeyConstraint(
            ["layer"],
            ["theme_quantisers.layer"],
            name=op.f("fk_theme_segments_layer"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_theme_segments")),
    )
