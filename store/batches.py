"""Storing batches of records, in any order and any number of times, and reading them back."""

import io
import threading
import zipfile
from typing import Any

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from core.simulation.records.security import no_security
from core.simulation.records.tallies import Tallies
from core.simulation.records.yearly import SYSTEM, AnyRecords, Records
from core.simulation.stopping import Progress
from core.studies.follow_up import needs_trials
from store.database import Database
from store.tables import Batch, Claim, Run, Status

# numpy reads a header with `ast`, which in Python 3.11 can fail if two threads use it at once.
_PARSING = threading.Lock()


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
        energy_mwh = _read_arrays(batch.records, "energy_mwh")["energy_mwh"]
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
    arrays = _read_arrays(packed)
    # Batches of earlier schemas lack some arrays.
    years = len(arrays["fallback_hours"])
    arrays = no_security(years) | arrays
    if "departures" in arrays:
        return Tallies(**arrays)
    absent: dict[str, Any] = {
        "storage_mwh": np.zeros((years, 0)),
        "binding_hours": np.zeros((years, 0), np.int16),
    }
    return Records(**absent | arrays)


def _read_arrays(packed: bytes, *wanted: str) -> dict[str, Any]:
    """All of them, unless some are named."""
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        names = wanted or [name.removesuffix(".npy") for name in archive.namelist()]
        files = {name: io.BytesIO(archive.read(f"{name}.npy")) for name in names}
    with _PARSING:
        return {name: np.load(file, allow_pickle=False) for name, file in files.items()}
