"""Who is simulating what just now. Nothing here is needed to read a result."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import Base


class Worker(Base):
    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    version: Mapped[str]
    threads: Mapped[int]
    expires_at: Mapped[datetime]


class Tried(Base):
    """Work that has been tried and not stored. It is its worker's until it expires."""

    __abstract__ = True

    worker: Mapped[str]
    attempts: Mapped[int]
    expires_at: Mapped[datetime]
    error: Mapped[str | None]


class Claim(Tried):
    """On a batch."""

    __tablename__ = "claims"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    first_year: Mapped[int] = mapped_column(primary_key=True)


class RoundClaim(Tried):
    """On working out the next trials of a run or a planning study, or what they found."""

    __tablename__ = "round_claims"

    noun: Mapped[str] = mapped_column(primary_key=True)
    parent_id: Mapped[int] = mapped_column(primary_key=True)
