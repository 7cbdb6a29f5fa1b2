"""Runs that need other runs, and wind sites fitted to measured speeds."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    # SQLite can add a foreign key only in the column's own clause, short of copying the table.
    op.execute(
        "ALTER TABLE runs ADD COLUMN parent_id INTEGER "
        "CONSTRAINT fk_runs_parent_id REFERENCES runs (id)"
    )
    op.create_index("ix_runs_parent_id", "runs", ["parent_id"])
    op.add_column("runs", sa.Column("awaits_trials", sa.Boolean))
    op.add_column("runs", sa.Column("follow_up", sa.JSON))
    op.create_table(
        "wind_fits",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("organisation_id", sa.Integer),
        sa.Column("author", sa.Text),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("definition", sa.JSON, nullable=False),
        sa.Column("published", sa.Boolean, nullable=False),
        sa.Column("archived", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_wind_fits"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name="fk_wind_fits_organisation_id"
        ),
    )
    op.create_index("ix_wind_fits_organisation_id", "wind_fits", ["organisation_id"])
