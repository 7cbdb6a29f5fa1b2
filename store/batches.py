"""Storing batches of records, in any order and any number of times, and reading them back."""

import io
from typing import Any

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from core.simulation.records import SYSTEM, AnyRecords, Records
from core.simulation.stopping import Progress
from core.simulation.tallies import Tallies
from core.studies.follow_up import needs_trials
from store.database import Database
from store.tables import Batch, Claim, Run, Status


def store_batch(database: Database, run_id: int, first_year: int, records: AnyRecords) -> bool:
    """Keep a batch unless it is already there. Returns whether this finished the run."""
    packed = io.BytesIO()
    np.savez_compressed(packed, allow_pickle=False, **records._asdict())
    key = {"run_id": run_id, "first_year": first_year}
    with database.writing() as session:
        run = session.get_one(Run, run_id, with_for_update=True)
        session.execute(delete(Claim).filter_by(**key))
        if (
            not run.unfinished
            or run.awaits_trials
            or session.scalar(select(Batch.run_id).filter_by(**key))
        ):
            return False
        session.add(batch := Batch(**key, records=packed.getvalue()))
        _advance(session, run, batch)
        return not run.unfinished


def progress_history(database: Database, run_id: int) -> list[Progress]:
    """The run's progress after each of its batches."""
    query = (
        select(Batch.years_done, Batch.sum_mwh, Batch.sum_of_squares)
        .where(Batch.run_id == run_id, Batch.years_done.is_not(None))
        .order_by(Batch.first_year)
    )
    with database.reading() as session:
        return [Progress(*row) for row in session.execute(query)]  # type: ignore[arg-type]


def _advance(session: Session, run: Run, latest: Batch) -> None:
    """Feed the stopping rule every stored batch that follows on from the years already done."""
    study = run.scenario.study
    batch = latest if latest.first_year == run.years_done else None
    while batch:
        with np.load(io.BytesIO(batch.records), allow_pickle=False) as arrays:
            energy_mwh = arrays["energy_mwh"]
        progress = run.progress.advance(energy_mwh[:, SYSTEM], study)
        run.years_done = batch.years_done = progress.years
        run.sum_mwh = batch.sum_mwh = progress.sum_mwh
        run.sum_of_squares = batch.sum_of_squares = progress.sum_of_squares
        if progress.finished(study):
            if needs_trials(run.scenario):
                run.awaits_trials = True
            else:
                run.end(Status.DONE)
            unused = Batch.run_id == run.id, Batch.first_year >= run.years_done
            session.execute(delete(Batch).where(*unused))
            return
        batch = session.get(Batch, (run.id, run.years_done))


def unpack_records(packed: bytes) -> AnyRecords:
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        if "departures" in arrays:
            return Tallies(**arrays)
        # Batches of schema 0003 and before have no such array.
        absent: dict[str, Any] = {"storage_mwh": np.zeros((len(arrays["fallback_hours"]), 0))}
        return Records(**absent | dict(arrays))
