"""Schemes, sweeps, archiving and the summaries of runs."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _archived() -> sa.Column[bool]:
    return sa.Column("archived", sa.Boolean, nullable=False, server_default=sa.false())


def upgrade() -> None:
    op.create_table(
        "schemes",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("definition", sa.JSON, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        _archived(),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("updated_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_schemes"),
    )
    op.create_table(
        "sweeps",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("parameter", sa.String(40), nullable=False),
        sa.Column("levels", sa.JSON, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_sweeps"),
    )
    op.add_column("scenarios", _archived())
    op.add_column("runs", _archived())
    op.add_column("runs", sa.Column("summary", sa.JSON))
    # SQLite can add a foreign key only in the column's own clause, short of copying the table.
    op.execute(
        "ALTER TABLE runs ADD COLUMN sweep_id INTEGER "
        "CONSTRAINT fk_runs_sweep_id REFERENCES sweeps (id)"
    )
    op.create_index("ix_runs_sweep_id", "runs", ["sweep_id"])
