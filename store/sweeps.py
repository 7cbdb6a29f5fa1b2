"""Families of runs that differ in one input."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import select

from core.studies.sweep import sweep_levels, sweep_scenarios
from store.database import Database
from store.errors import NotFoundError
from store.limits import DEFAULT_LIMITS, Limits
from store.runs import new_run
from store.systems import in_library
from store.tables import Run, SavedScenario, Sweep


def create_sweep(
    database: Database,
    saved: SavedScenario,
    parameter: str,
    values: Sequence[Any],
    limits: Limits = DEFAULT_LIMITS,
) -> Sweep:
    """Store the sweep and all its runs, or nothing if any value is wrong."""
    scenarios = sweep_scenarios(saved.scenario, parameter, values, in_library(database))
    runs = [new_run(database, saved.id, scenario, limits) for scenario in scenarios]
    with database.writing() as session:
        sweep = Sweep(
            name=saved.scenario.name, parameter=parameter, levels=sweep_levels(parameter, values)
        )
        session.add(sweep)
        session.flush()
        for run in runs:
            run.sweep_id = sweep.id
        limits.admit(session, runs)
    return sweep


def get_sweep(database: Database, sweep_id: int) -> tuple[Sweep, Sequence[Run]]:
    """With a run for each of its levels."""
    with database.reading() as session:
        sweep = session.get(Sweep, sweep_id)
        runs = session.scalars(select(Run).where(Run.sweep_id == sweep_id).order_by(Run.id)).all()
    if sweep is None:
        raise NotFoundError(f"There is no sweep {sweep_id}.")
    return sweep, runs


def list_sweeps(database: Database) -> Sequence[Sweep]:
    """Newest first, without those whose runs are all archived."""
    in_use = Sweep.id.in_(select(Run.sweep_id).where(~Run.archived))
    with database.reading() as session:
        return session.scalars(select(Sweep).where(in_use).order_by(Sweep.id.desc())).all()
