"""The result of a stored run: whole, or as a summary that is quick to read."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from sqlalchemy import select

from core.indices.archive import Archive
from core.indices.digest import digest
from core.indices.follow_up import FollowUp
from core.indices.frames import Indices
from core.indices.result import Result
from core.indices.sampled import basis_of
from core.indices.summary import result_of_digest, summarise, with_log, with_years
from core.model.case import Case
from core.reports.result_json import from_document, read_follow_up, to_document
from core.simulation.packing import unpack_records
from core.simulation.records.yearly import AnyRecords, first_years
from core.studies.follow_up import needs_trials
from store.batches import read_batches
from store.database import Database
from store.errors import NotFoundError, UnavailableError
from store.runs import get_run
from store.series import open_archive, store_archive
from store.tables import Run


def load_result(database: Database, run_id: int) -> Result:
    """The result of a run that has ended, over the years that it completed.

    Its years and its log stay in the database. They are read when they are asked for, with no
    further check of access.
    """
    run = _ended_run(database, run_id)
    case = run.case
    archive: Archive | None = open_archive(database, run)
    # An archive is stored after its summary.
    document = _stored_summary(database, run_id) if archive else None
    if archive is None or document is None or "timing" not in document:
        document, archive = _work_out(database, run, case)
    result = with_years(from_document(document), case, archive)
    # A summary has a credit's mean, and not its years.
    result = replace(result, system=Indices({**result.system, **_follow_up(database, run).system}))
    return with_log(result, case, partial(_packed, database.acting_as(None), run_id))


def load_summary(database: Database, run_id: int) -> Result:
    """Means and errors, without yearly values. It is worked out once and kept."""
    if (document := _stored_summary(database, run_id)) is None:
        run = _ended_run(database, run_id)
        document, _ = _work_out(database, run, run.case)
    return from_document(document)


def own_result(database: Database, run: Run) -> Result:
    """From its batches, without its log or what its trials add. Nothing is stored."""
    return summarise(run.case, _records(database, run), run.version)


def _ended_run(database: Database, run_id: int) -> Run:
    run = get_run(database, run_id, with_system=True)
    if not run.has_results:
        raise NotFoundError(f"Run {run_id} has no results: it is {run.status}.")
    return run


def _stored_summary(database: Database, run_id: int) -> dict[str, Any] | None:
    with database.reading() as session:
        document: dict[str, Any] | None = session.scalar(select(Run.summary).filter_by(id=run_id))
    return document


def _work_out(database: Database, run: Run, case: Case) -> tuple[dict[str, Any], Archive]:
    """The run's summary and its series. They are kept, unless the database has no room."""
    digested = digest(case, _records(database, run))
    result = result_of_digest(case, digested, run.version).followed_by(_follow_up(database, run))
    document = to_document(result, spreads=False)
    with suppress(UnavailableError):
        with database.writing() as session:
            session.get_one(Run, run.id).summary = document
        store_archive(database, run, digested.archive)
    return document, open_archive(database, run) or digested.archive


def _records(database: Database, run: Run) -> Iterator[AnyRecords]:
    for first_year, packed in read_batches(database, run, range(run.years_done)):
        yield first_years(unpack_records(packed), first_year, run.years_done - first_year)


def _packed(database: Database, run_id: int, years: range) -> Iterator[bytes]:
    return (packed for _, packed in read_batches(database, get_run(database, run_id), years))


def _follow_up(database: Database, run: Run) -> FollowUp:
    with database.reading() as session:
        document = session.scalar(select(Run.follow_up).filter_by(id=run.id))
    if document:
        return read_follow_up(document, basis_of(run.scenario.study.method), run.years_done)
    note = "The run was stopped before its trials ended, so it has no credit or second model."
    return FollowUp(notes=(note,) if needs_trials(run.scenario) else ())
