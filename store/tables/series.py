"""What is worked out from a run's batches, to be read quickly."""

from sqlalchemy import ForeignKey, String
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import Base


class YearlySeries(Base):
    """One column of a run's records. `store.series` says what the names and contents are."""

    __tablename__ = "yearly_series"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    version: Mapped[str] = mapped_column(String(40), primary_key=True)  # that worked it out
    name: Mapped[str] = mapped_column(String(80), primary_key=True)
    content: Mapped[bytes]
