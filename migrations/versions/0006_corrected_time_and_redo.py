"""Let a correction hold more than sections, be redone, and be carried to another encoding."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("corrections", sa.Column("details", sa.Text(), nullable=True))
    op.add_column("audio", sa.Column("corrections_carried", sa.Integer(), nullable=True))
    op.create_table(
        "undone_corrections",
        sa.Column("audio_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("sections", sa.Text(), nullable=False),
        sa.Column("details", sa.Text(), nullable=True),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["audio_id"], ["audio.id"], name=op.f("fk_undone_corrections_audio_id")
        ),
        sa.PrimaryKeyConstraint("audio_id", "position", name=op.f("pk_undone_corrections")),
    )
