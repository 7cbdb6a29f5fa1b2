"""The result of a stored run: whole, or as a summary that is quick to read."""

from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import select

from core.indices.follow_up import FollowUp
from core.indices.result import Result, summarise
from core.indices.sampled import basis_of
from core.reports.result_json import from_document, read_follow_up, to_document
from core.simulation.records.yearly import join_records
from core.simulation.runner import available_cores
from core.studies.follow_up import needs_trials
from store.batches import unpack_records
from store.database import Database
from store.errors import NotFoundError
from store.runs import get_run
from store.tables import Batch, Run


def load_result(database: Database, run_id: int) -> Result:
    """The result of a run that has ended, over the years that it completed."""
    run = get_run(database, run_id, with_system=True)
    if not run.has_results:
        raise NotFoundError(f"Run {run_id} has no results: it is {run.status}.")
    result = own_result(database, run)
    with database.reading() as session:
        document = session.scalar(select(Run.follow_up).filter_by(id=run_id))
    if document:
        return result.followed_by(read_follow_up(document, basis_of(run.scenario.study.method)))
    if needs_trials(run.scenario):
        note = "The run was stopped before its trials ended, so it has no credit or second model."
        return result.followed_by(FollowUp(notes=(note,)))
    return result


def own_result(database: Database, run: Run) -> Result:
    """From its batches, without what its trials add."""
    query = select(Batch.records).where(Batch.run_id == run.id, Batch.first_year < run.years_done)
    with database.reading() as session:
        packed = session.scalars(query.order_by(Batch.first_year)).all()
    # Decompressing and copying both release the GIL.
    with ThreadPoolExecutor(available_cores()) as pool:
        records = join_records(list(pool.map(unpack_records, packed)), run.years_done, pool)
    return summarise(run.case, records, run.version)


def load_summary(database: Database, run_id: int) -> Result:
    """Means and errors, without yearly values. It is worked out once and kept."""
    with database.reading() as session:
        document = session.scalar(select(Run.summary).where(Run.id == run_id))
    if document is None:
        document = to_document(load_result(database, run_id), spreads=False)
        with database.writing() as session:
            session.get_one(Run, run_id).summary = document
    return from_document(document)
