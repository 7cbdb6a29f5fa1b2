"""Organisations, accounts, the audit trail, publishing, and workers' claims on batches."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def _column(name: str, kind: Any, *, nullable: bool = False) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=nullable)


def upgrade() -> None:
    _add_people()
    _add_work()
    for table in ("scenarios", "schemes", "runs", "sweeps"):
        op.execute(
            f"ALTER TABLE {table} ADD COLUMN organisation_id INTEGER "
            f"CONSTRAINT fk_{table}_organisation_id REFERENCES organisations (id)"
        )
        op.create_index(f"ix_{table}_organisation_id", table, ["organisation_id"])
        op.add_column(table, sa.Column("author", sa.Text))
        if table != "sweeps":
            op.add_column(
                table, sa.Column("published", sa.Boolean, nullable=False, server_default=sa.false())
            )
    op.add_column("runs", sa.Column("served_at", sa.DateTime))


def _add_people() -> None:
    op.create_table(
        "organisations",
        _column("id", sa.Integer),
        _column("name", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_organisations"),
        sa.UniqueConstraint("name", name="uq_organisations_name"),
    )
    op.create_table(
        "accounts",
        _column("id", sa.Integer),
        _column("name", sa.Text),
        _column("organisation_id", sa.Integer),
        _column("role", sa.Text),
        _column("password_hash", sa.Text),
        _column("disabled", sa.Boolean),
        _column("created_at", sa.DateTime),
        sa.PrimaryKeyConstraint("id", name="pk_accounts"),
        sa.UniqueConstraint("name", name="uq_accounts_name"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name="fk_accounts_organisation_id"
        ),
    )
    op.create_table(
        "credentials",
        _column("id", sa.Integer),
        _column("account_id", sa.Integer),
        _column("name", sa.Text),
        _column("digest", sa.Text),
        _column("is_token", sa.Boolean),
        _column("created_at", sa.DateTime),
        _column("expires_at", sa.DateTime, nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_credentials"),
        sa.UniqueConstraint("digest", name="uq_credentials_digest"),
        sa.ForeignKeyConstraint(["account_id"], ["accounts.id"], name="fk_credentials_account_id"),
    )
    op.create_table(
        "audit_entries",
        _column("id", sa.Integer),
        _column("at", sa.DateTime),
        _column("organisation_id", sa.Integer, nullable=True),
        _column("actor", sa.Text),
        _column("action", sa.Text),
        _column("noun", sa.Text),
        _column("subject_id", sa.Integer),
        _column("subject", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_audit_entries"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name="fk_audit_entries_organisation_id"
        ),
    )
    op.create_index("ix_audit_entries_organisation_id", "audit_entries", ["organisation_id"])
    op.create_table(
        "settings",
        _column("name", sa.Text),
        _column("value", sa.Text),
        sa.PrimaryKeyConstraint("name", name="pk_settings"),
    )


def _add_work() -> None:
    op.create_table(
        "workers",
        _column("name", sa.Text),
        _column("version", sa.Text),
        _column("threads", sa.Integer),
        _column("expires_at", sa.DateTime),
        sa.PrimaryKeyConstraint("name", name="pk_workers"),
    )
    op.create_table(
        "claims",
        _column("run_id", sa.Integer),
        _column("first_year", sa.Integer),
        _column("worker", sa.Text),
        _column("attempts", sa.Integer),
        _column("expires_at", sa.DateTime),
        _column("error", sa.Text, nullable=True),
        sa.PrimaryKeyConstraint("run_id", "first_year", name="pk_claims"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_claims_run_id"),
    )
