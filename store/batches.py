"""Storing batches of records, in any order and any number of times, and reading them back."""

from bisect import bisect_right
from collections.abc import Iterator

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from core.simulation.packing import pack, unpack
from core.simulation.records.yearly import SYSTEM, AnyRecords
from core.simulation.stopping import Progress
from core.studies.follow_up import needs_trials
from store.database import Database
from store.runs import pass_on_years
from store.tables import Batch, Claim, Run, Status

_FETCHED_BYTES = 4_000_000


def store_batch(database: Database, run_id: int, first_year: int, records: AnyRecords) -> bool:
    """Keep a batch unless it is already there. Returns whether this finished the run."""
    packed = pack(records._asdict())
    key = {"run_id": run_id, "first_year": first_year}
    with database.writing() as session:
        run = session.get_one(Run, run_id, with_for_update=True)
        session.execute(delete(Claim).filter_by(**key))
        if (
            not run.unfinished
            or run.awaits_trials
            # It may be from before the run's batches were made smaller.
            or first_year not in range(run.years_done, first_year + 1, run.batch_years)
            or records.years > run.batch_years
            or session.scalar(select(Batch.run_id).filter_by(**key))
        ):
            return False
        session.add(batch := Batch(**key, records=packed))
        _advance(session, run, batch)
        return not run.unfinished


def shrink_batches(database: Database, run_id: int, years: int) -> None:
    """Go on with batches of at most this many years. Larger ones beyond those done are dropped."""
    with database.writing() as session:
        run = session.get_one(Run, run_id, with_for_update=True)
        if run.unfinished and years < run.batch_years:
            run.batch_years = years
            ahead = Batch.run_id == run_id, Batch.first_year >= run.years_done
            session.execute(delete(Batch).where(*ahead))
            session.execute(delete(Claim).filter_by(run_id=run_id))


def read_batches(database: Database, run: Run, years: range) -> Iterator[tuple[int, bytes]]:
    """The first year and the packed records of each batch that has some of these years.

    A few are fetched at a time, so neither they nor a connection are held for long.
    """
    own = Batch.run_id == run.id, Batch.first_year < min(years.stop, run.years_done)
    with database.reading() as session:
        firsts = session.scalars(select(Batch.first_year).where(*own).order_by("first_year")).all()
    firsts, count = firsts[max(bisect_right(firsts, years.start) - 1, 0) :], 1
    while firsts:
        some = Batch.first_year.between(firsts[0], firsts[:count][-1])
        query = select(Batch.first_year, Batch.records).where(*own, some).order_by("first_year")
        with database.reading() as session:
            rows = session.execute(query).all()
        yield from rows
        largest = max(len(packed) for _, packed in rows)
        firsts, count = firsts[count:], min(max(_FETCHED_BYTES // largest, 1), 200)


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
        energy_mwh = unpack(batch.records, "energy_mwh")["energy_mwh"]
        progress = run.progress.advance(energy_mwh[:, SYSTEM], study)
        run.years_done = batch.years_done = progress.years
        run.sum_mwh = batch.sum_mwh = progress.sum_mwh
        run.sum_of_squares = batch.sum_of_squares = progress.sum_of_squares
        if progress.finished(study):
            if needs_trials(run.scenario):
                run.awaits_trials = True
            else:
                run.end(Status.DONE)
            pass_on_years(session, run)
            unused = Batch.run_id == run.id, Batch.first_year >= run.years_done
            session.execute(delete(Batch).where(*unused))
            return
        batch = session.get(Batch, (run.id, run.years_done))
