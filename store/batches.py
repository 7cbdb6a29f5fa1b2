"""Storing batches of records, in any order and any number of times, and reading them back."""

import io

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from core.simulation.records import SYSTEM, Records
from core.simulation.stopping import Progress
from store.database import Database
from store.tables import Batch, Run, Status, now

# A run has only this many batches due at a time, so that runs take turns on the workers and little
# is simulated beyond the year at which a run converges.
WINDOW = 8


def store_batch(database: Database, run_id: int, first_year: int, records: Records) -> list[int]:
    """Keep a batch unless it is already there, and return the first years that this makes due."""
    packed = io.BytesIO()
    np.savez_compressed(packed, allow_pickle=False, **records._asdict())
    with database.writing() as session:
        run = session.get_one(Run, run_id, with_for_update=True)
        stored = session.get(Batch, (run_id, first_year))
        if stored or not run.unfinished:
            return []
        session.add(Batch(run_id=run_id, first_year=first_year, records=packed.getvalue()))
        already_due = _window(run)
        _advance(session, run)
        return [year for year in _window(run) if year not in already_due]


def due_batches(database: Database, run: Run) -> list[int]:
    """The first years of the batches that a run is waiting for."""
    query = select(Batch.first_year).where(
        Batch.run_id == run.id, Batch.first_year >= run.years_done
    )
    with database.reading() as session:
        stored = set(session.scalars(query))
    return [year for year in _window(run) if year not in stored]


def progress_history(database: Database, run_id: int) -> list[Progress]:
    """The run's progress after each of its batches."""
    query = (
        select(Batch.years_done, Batch.sum_mwh, Batch.sum_of_squares)
        .where(Batch.run_id == run_id, Batch.years_done.is_not(None))
        .order_by(Batch.first_year)
    )
    with database.reading() as session:
        return [Progress(*row) for row in session.execute(query)]  # type: ignore[arg-type]


def _window(run: Run) -> range:
    if not run.unfinished:
        return range(0)
    return range(run.years_done, run.scenario.study.years, run.batch_years)[:WINDOW]


def _advance(session: Session, run: Run) -> None:
    """Feed the stopping rule every stored batch that follows on from the years already done."""
    study = run.scenario.study
    while run.unfinished and (batch := session.get(Batch, (run.id, run.years_done))):
        with np.load(io.BytesIO(batch.records), allow_pickle=False) as arrays:
            energy_mwh = arrays["energy_mwh"]
        progress = run.progress.advance(energy_mwh[:, SYSTEM], study)
        run.years_done = batch.years_done = progress.years
        run.sum_mwh = batch.sum_mwh = progress.sum_mwh
        run.sum_of_squares = batch.sum_of_squares = progress.sum_of_squares
        if progress.finished(study):
            run.status, run.finished_at = Status.DONE, now()


def unpack_records(packed: bytes) -> Records:
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        return Records(**arrays)
