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


class Claim(Base):
    """A batch that has been tried and not stored. It is its worker's until it expires."""

    __tablename__ = "claims"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    first_year: Mapped[int] = mapped_column(primary_key=True)
    worker: Mapped[str]
    attempts: Mapped[int]
    expires_at: Mapped[datetime]
    error: Mapped[str | None]
