"""Add the theme index."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "theme_codes",
        sa.Column("audio_id", sa.Integer(), nullable=False),
        sa.Column("extractor", sa.Text(), nullable=False),
        sa.Column("layer", sa.Text(), nullable=False),
        sa.Column("codes", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["audio_id", "extractor"],
            ["features.audio_id", "features.extractor"],
            name=op.f("fk_theme_codes_audio_id_extractor"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("audio_id", "extractor", "layer", name=op.f("pk_theme_codes")),
    )
    op.create_index(op.f("ix_theme_codes_layer_audio_id"), "theme_codes", ["layer", "audio_id"])
