"""Sharing work among workers: whose turn it is, who holds what, and when to give up.

A worker claims a batch and keeps renewing the claim. If it dies, the claim expires and another
worker takes the batch. A claim only saves work: two workers with one batch give the same records.
A round, which is the working out of a study's next trials, is claimed in the same way.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Select, delete, exists, func, select, tuple_, update
from sqlalchemy.orm import aliased

from core import VERSION
from store.database import Database
from store.engines import shared_time
from store.runs import end_with_trials, pass_on_years
from store.tables import (
    UNFINISHED,
    Batch,
    Claim,
    Parent,
    RoundClaim,
    Run,
    SavedPlan,
    Status,
    Tried,
    Worker,
)

log = logging.getLogger(__name__)

LEASE = timedelta(seconds=10)
MOST_ATTEMPTS = 5
# While an early batch is held up, at most this many are simulated that the run may never need.
_MOST_AHEAD = 256
_LOST = (
    "The worker stopped or fell silent each time. It may have run out of memory; its log may say."
)


class Job(NamedTuple):
    run_id: int
    first_year: int
    years: int
    attempt: int
    worker: str


class Round(NamedTuple):
    noun: str
    parent_id: int
    organisation_id: int | None
    attempt: int
    worker: str


PARENTS: dict[str, Any] = {kind.noun: kind for kind in (Run, SavedPlan)}


def waiting_runs(database: Database) -> list[Run]:
    """The runs with a batch that nobody holds, the most deserving first.

    Organisations get equal shares of the workers, and so do the runs of one organisation. A sweep
    counts as one run, and so does a study or a set of trials. Among equals, the longest wait goes
    first.
    """
    unfinished = select(Run).where(Run.status.in_(UNFINISHED), Run.version == VERSION)
    early = (
        select(Batch.run_id)
        .join(Run)
        .where(Run.status.in_(UNFINISHED), Batch.first_year >= Run.years_done)
    )
    with database.reading() as session:
        runs = session.scalars(unfinished).all()
        if not runs:
            return []
        live = Claim.expires_at > shared_time(session.connection())
        held = Counter(session.scalars(select(Claim.run_id).where(live)))
        stored = Counter(session.scalars(early))

    studies = {run.id: run.study_id for run in runs}

    def groups(run: Run) -> list[Hashable]:
        job = ("sweep", run.sweep_id) if run.sweep_id else ("run", run.parent_id or run.id)
        job = ("plan", run.plan_id) if run.plan_id else job
        job = ("study", study) if (study := studies.get(run.parent_id or run.id)) else job
        return [("organisation", run.organisation_id), job]

    service: dict[Hashable, tuple[int, datetime]] = defaultdict(lambda: (0, datetime.min))
    for run in runs:
        for group in groups(run):
            threads, latest = service[group]
            service[group] = threads + held[run.id], max(latest, run.served_at or latest)
    free = (run for run in runs if len(_open_years(run)) > held[run.id] + stored[run.id])
    return sorted(free, key=lambda run: ([service[group] for group in groups(run)], run.id))


def claim_batch(
    database: Database, run_id: int, worker: str, *, most_tried: int = MOST_ATTEMPTS
) -> Job | None:
    """The run's earliest free batch. It passes over those tried more than `most_tried` times."""
    with database.writing() as session:
        run = session.get_one(Run, run_id, with_for_update=True)
        moment = shared_time(session.connection())
        claims = {c.first_year: c for c in session.scalars(select(Claim).filter_by(run_id=run_id))}
        early = Batch.run_id == run_id, Batch.first_year >= run.years_done
        taken = set(session.scalars(select(Batch.first_year).where(*early)))
        taken |= {year for year, c in claims.items() if not _is_free(c, moment, most_tried)}
        year = next((year for year in _open_years(run) if year not in taken), None)
        if year is None:
            return None
        claim = claims.get(year) or Claim(run_id=run_id, first_year=year, attempts=0)
        years = min(run.batch_years, run.scenario.study.length - year)
        if claim.attempts >= MOST_ATTEMPTS:
            reason = (
                f"Years {year + 1:,} to {year + years:,} were tried {claim.attempts} times. "
                f"{claim.error or _LOST}"
            )
            run.end(Status.FAILED, reason)
            pass_on_years(session, run)
            log.error("Run %d failed. %s", run_id, reason)
            return None
        if claim.attempts and not claim.error:
            log.warning("Run %d: %s lost the batch from year %d", run_id, claim.worker, year)
        if run.status == Status.QUEUED:
            log.info("Run %d started", run_id)
        run.status, run.served_at = Status.RUNNING, moment
        session.add(_take(claim, worker, moment))
    return Job(run_id, year, years, claim.attempts, worker)


def ready_parents(database: Database, most_tried: int = MOST_ATTEMPTS) -> list[Parent]:
    """Those that wait for a round that nobody holds, the longest wait first."""
    found: list[tuple[Parent, datetime]] = []
    with database.reading() as session:
        for kind in PARENTS.values():
            trial = aliased(Run)
            latest = select(func.max(trial.finished_at)).where(getattr(trial, kind.link) == kind.id)
            since = func.coalesce(latest.scalar_subquery(), kind.created_at)
            found += session.execute(_between_rounds(kind).add_columns(since))
        if not found:
            return []
        moment, claims = shared_time(session.connection()), session.scalars(select(RoundClaim))
        taken = {(c.noun, c.parent_id) for c in claims if not _is_free(c, moment, most_tried)}
    found.sort(key=lambda pair: pair[1])
    return [parent for parent, _ in found if (parent.noun, parent.id) not in taken]


def claim_round(
    database: Database, parent: Parent, worker: str, *, most_tried: int = MOST_ATTEMPTS
) -> Round | None:
    """The claim goes when the round's outcome is stored, so each round has its own tries."""
    kind, key = PARENTS[parent.noun], {"noun": parent.noun, "parent_id": parent.id}
    title = f"{parent.noun.title()} {parent.id}"
    with database.writing() as session:
        locked = session.get_one(kind, parent.id, with_for_update=True)
        moment = shared_time(session.connection())
        claim = session.get(RoundClaim, key) or RoundClaim(**key, attempts=0, expires_at=moment)
        ready = session.scalar(_between_rounds(kind).where(kind.id == parent.id))
        if not (ready and _is_free(claim, moment, most_tried)):
            return None
        if claim.attempts >= MOST_ATTEMPTS:
            reason = (
                f"Working out its next step was tried {claim.attempts} times. "
                f"{claim.error or _LOST}"
            )
            end_with_trials(session, locked, Status.FAILED, reason)
            log.error("%s failed. %s", title, reason)
            return None
        if claim.attempts and not claim.error:
            log.warning("%s: %s lost its round", title, claim.worker)
        session.add(_take(claim, worker, moment))
    return Round(parent.noun, parent.id, parent.organisation_id, claim.attempts, worker)


def release(database: Database, job: Job | Round, error: str | None) -> None:
    """Give a batch or a round back. Unless there was an error, the attempt does not count."""
    if isinstance(job, Job):
        owner = Run, job.run_id
        claim = update(Claim).filter_by(run_id=job.run_id, first_year=job.first_year)
    else:
        owner = PARENTS[job.noun], job.parent_id
        claim = update(RoundClaim).filter_by(noun=job.noun, parent_id=job.parent_id)
    mine = claim.filter_by(attempts=job.attempt, worker=job.worker)
    outcome = {"error": error} if error else {"attempts": job.attempt - 1}
    with database.writing() as session:
        # Claims change under the lock of their run or study.
        session.get(*owner, with_for_update=True)
        session.execute(mine.values(expires_at=datetime.min, **outcome))


def report_alive(
    database: Database, worker: str, threads: int, jobs: Collection[Job | Round]
) -> None:
    """Renew a worker's claims, and clear away what the dead and the finished have left."""
    with database.writing() as session:
        moment = shared_time(session.connection())
        session.merge(
            Worker(name=worker, version=VERSION, threads=threads, expires_at=moment + LEASE)
        )
        for table, key, kind in (
            (Claim, tuple_(Claim.run_id, Claim.first_year), Job),
            (RoundClaim, tuple_(RoundClaim.noun, RoundClaim.parent_id), Round),
        ):
            if held := [job[:2] for job in jobs if isinstance(job, kind)]:
                mine = key.in_(held), table.worker == worker, table.expires_at > datetime.min
                session.execute(update(table).where(*mine).values(expires_at=moment + LEASE))
    with database.writing() as session:
        session.execute(delete(Claim).where(Claim.run_id.not_in(_unfinished(Run))))
        for noun, parent in PARENTS.items():
            ended = RoundClaim.parent_id.not_in(_unfinished(parent))
            session.execute(delete(RoundClaim).filter_by(noun=noun).where(ended))
        session.execute(delete(Worker).where(Worker.expires_at < moment - timedelta(hours=1)))


def report_gone(database: Database, worker: str) -> None:
    with database.writing() as session:
        session.execute(delete(Worker).filter_by(name=worker))


def live_workers(database: Database) -> Sequence[Worker]:
    """Those that would take a run started now."""
    with database.reading() as session:
        alive = Worker.expires_at > shared_time(session.connection())
        return session.scalars(select(Worker).where(alive, Worker.version == VERSION)).all()


def _is_free(claim: Tried, moment: datetime, most_tried: int) -> bool:
    return claim.expires_at <= moment and claim.attempts <= most_tried


def _take(claim: Tried, worker: str, moment: datetime) -> Tried:
    claim.worker, claim.expires_at = worker, moment + LEASE
    claim.attempts += 1
    return claim


def _unfinished(kind: Any) -> Select[Any]:
    return select(kind.id).where(kind.status.in_(UNFINISHED))


def _between_rounds(kind: Any) -> Select[Any]:
    """The runs or studies that wait for trials, of which none is unfinished."""
    trial = aliased(Run)
    going = exists().where(getattr(trial, kind.link) == kind.id, trial.status.in_(UNFINISHED))
    waiting = select(kind).where(kind.status.in_(UNFINISHED), kind.version == VERSION, ~going)
    return waiting.filter_by(awaits_trials=True) if kind is Run else waiting


def _open_years(run: Run) -> range:
    """The first years of the batches that the run could use now."""
    study = run.definition["study"]
    last = 1 if study.get("method") == "enumeration" else study["years"]
    last *= run.unfinished and not (run.awaits_trials or run.awaits_baseline)
    return range(run.years_done, last, run.batch_years)[:_MOST_AHEAD]
