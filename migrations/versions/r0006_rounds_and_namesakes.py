"""Claims on rounds of trials, yearly series, studies, namesakes, and copies of schemes."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "round_claims",
        sa.Column("noun", sa.Text, nullable=False),
        sa.Column("parent_id", sa.Integer, nullable=False),
        sa.Column("worker", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("expires_at", sa.DateTime, nullable=False),
        sa.Column("error", sa.Text),
        sa.PrimaryKeyConstraint("noun", "parent_id", name="pk_round_claims"),
    )
    # Its rows are worked out when a run is first read.
    op.create_table(
        "yearly_series",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("version", sa.String(40), nullable=False),
        sa.Column("name", sa.String(80), nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("run_id", "version", "name", name="pk_yearly_series"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_yearly_series_run_id"),
    )
    _add_studies()
    _allow_namesakes()
    _take_private_names_from_copies()


def _add_studies() -> None:
    op.create_table(
        "studies",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("organisation_id", sa.Integer),
        sa.Column("author", sa.Text),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("definition", sa.JSON, nullable=False),
        sa.Column("published", sa.Boolean, nullable=False),
        sa.Column("archived", sa.Boolean, nullable=False),
        sa.Column("names", sa.JSON, nullable=False),
        sa.Column("scheme_id", sa.Integer),
        sa.Column("scheme_fault", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_studies"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name="fk_studies_organisation_id"
        ),
        sa.ForeignKeyConstraint(["scheme_id"], ["schemes.id"], name="fk_studies_scheme_id"),
    )
    for column in ("organisation_id", "scheme_id"):
        op.create_index(f"ix_studies_{column}", "studies", [column])
    op.execute(
        "ALTER TABLE runs ADD COLUMN study_id INTEGER "
        "CONSTRAINT fk_runs_study_id REFERENCES studies (id)"
    )
    op.create_index("ix_runs_study_id", "runs", ["study_id"])
    op.add_column("runs", sa.Column("awaits_baseline", sa.Boolean))


def _allow_namesakes() -> None:
    # SQLite changes a constraint by copying the table, to which no row may refer meanwhile.
    op.execute("CREATE TEMPORARY TABLE kept_credentials AS SELECT * FROM credentials")
    op.execute("DELETE FROM credentials")
    with op.batch_alter_table("accounts") as accounts:
        accounts.drop_constraint("uq_accounts_name", type_="unique")
        accounts.create_unique_constraint("uq_accounts_name", ["name", "organisation_id"])
    op.execute("INSERT INTO credentials SELECT * FROM kept_credentials")
    op.execute("DROP TABLE kept_credentials")


def _take_private_names_from_copies() -> None:
    """A copy of another organisation's scheme came with the name of its private run."""
    connection = op.get_bind()
    runs, schemes, plans = (
        sa.table(
            name,
            sa.column("id", sa.Integer),
            sa.column("organisation_id", sa.Integer),
            sa.column("published", sa.Boolean),
            sa.column("definition", sa.JSON),
        )
        for name in ("runs", "schemes", "plans")
    )
    for table in (schemes, plans):
        for row in connection.execute(sa.select(table)).all():
            scheme = row.definition if table is schemes else row.definition.get("scheme") or {}
            basis = scheme.get("calibrated_on", "")
            if not (found := re.fullmatch(r"(?s)run (\d{1,9}), (.*), ([\d,]+ years)", basis)):
                continue
            run = connection.execute(sa.select(runs).where(runs.c.id == int(found[1]))).first()
            hidden = run and not run.published and run.organisation_id != row.organisation_id
            if run and hidden and run.definition["name"] == found[2]:
                scheme["calibrated_on"] = f"a run of {found[3]}"
                mended = sa.update(table).where(table.c.id == row.id)
                connection.execute(mended.values(definition=row.definition))
