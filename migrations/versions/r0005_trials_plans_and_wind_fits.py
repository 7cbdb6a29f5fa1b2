"""Planning studies, runs that need other runs, and wind sites fitted to measured speeds."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    _create_shareable("wind_fits")
    _create_shareable(
        "plans",
        sa.Column("scenario_id", sa.Integer, nullable=False),
        sa.Column("version", sa.String(40), nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("finished_at", sa.DateTime),
        sa.Column("follow_up", sa.JSON),
        sa.ForeignKeyConstraint(["scenario_id"], ["scenarios.id"], name="fk_plans_scenario_id"),
    )
    for column in ("scenario_id", "status"):
        op.create_index(f"ix_plans_{column}", "plans", [column])
    for column, table in (("parent_id", "runs"), ("plan_id", "plans")):
        # SQLite can add a foreign key only in the column's own clause, short of copying the table.
        op.execute(
            f"ALTER TABLE runs ADD COLUMN {column} INTEGER "
            f"CONSTRAINT fk_runs_{column} REFERENCES {table} (id)"
        )
        op.create_index(f"ix_runs_{column}", "runs", [column])
    op.add_column("runs", sa.Column("awaits_trials", sa.Boolean))
    op.add_column("runs", sa.Column("follow_up", sa.JSON))


def _create_shareable(name: str, *more: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("organisation_id", sa.Integer),
        sa.Column("author", sa.Text),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("definition", sa.JSON, nullable=False),
        sa.Column("published", sa.Boolean, nullable=False),
        sa.Column("archived", sa.Boolean, nullable=False),
        *more,
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name=f"fk_{name}_organisation_id"
        ),
    )
    op.create_index(f"ix_{name}_organisation_id", name, ["organisation_id"])
