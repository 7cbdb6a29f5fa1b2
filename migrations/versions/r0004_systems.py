"""Uploaded systems, and the name of each run's system."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "systems",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("organisation_id", sa.Integer),
        sa.Column("author", sa.Text),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("definition", sa.JSON, nullable=False),
        sa.Column("published", sa.Boolean, nullable=False),
        sa.Column("archived", sa.Boolean, nullable=False),
        sa.Column("system", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_systems"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name="fk_systems_organisation_id"
        ),
    )
    op.create_index("ix_systems_organisation_id", "systems", ["organisation_id"])
    op.add_column("runs", sa.Column("system_name", sa.Text))
