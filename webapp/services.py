"""What pages need from the rest of the application, as the person who made the request."""

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from cachetools import LRUCache, cached
from flask import g

from core.indices.result import Result, locations
from core.model.case import Case, FindSystem
from core.studies.alternatives.design import MOST_ALTERNATIVES
from core.studies.planning.plan import Plan
from store import access
from store.access import Person
from store.database import Database
from store.errors import ForbiddenError, NotFoundError
from store.limits import Limits
from store.plans import start_plan
from store.results import load_result, load_summary
from store.room import disk_is_full
from store.runs import create_runs, get_run
from store.systems import in_library
from store.tables import Owned, Run, SavedPlan, SavedScenario
from worker.queue import RunQueue

T = TypeVar("T")

MOST_COMPARED = MOST_ALTERNATIVES
# Of all the results that are kept, and again of the summaries. An estimate takes under 1,000 bytes.
_MOST_ESTIMATES = 100_000


class Services:
    """A run that has ended never changes, so the latest results are kept, without their years."""

    def __init__(self, database: Database, queue: RunQueue, limits: Limits) -> None:
        self.queue = queue
        self.limits = limits
        self._database = database
        self._result = _by_run(load_result, LRUCache(_MOST_ESTIMATES, _size_with_spool))
        self._case = _by_run(lambda db, i: get_run(db, i, with_system=True).case, LRUCache(8))
        self._summary = _by_run(load_summary, LRUCache(_MOST_ESTIMATES, _size))

    @property
    def person(self) -> Person | None:
        """None while there are no accounts. A route that skipped sign-in fails here."""
        person: Person | None = g.person
        return person

    @property
    def database(self) -> Database:
        return self._database if self.person is None else self._database.acting_as(self.person)

    def signed_in(self) -> Person:
        if self.person is None:
            raise NotFoundError("This Gridwell has no accounts. `gridwell account add` makes one.")
        return self.person

    def administrator(self) -> Person:
        """For a clear refusal. The store would show anyone else nothing."""
        if not access.may_administer(self.signed_in()):
            raise ForbiddenError("Only an administrator can see this.")
        return self.signed_in()

    @property
    def may_create(self) -> bool:
        return access.may_create(self.person)

    def may_change(self, row: Owned) -> bool:
        return access.may_change(self.person, row)

    @property
    def disk_is_full(self) -> bool:
        return disk_is_full(self._database)

    @property
    def find_system(self) -> FindSystem:
        return in_library(self.database)

    def result(self, run_id: int) -> Result:
        # The memory is shared, so the store is always asked whether this person sees the run.
        return self._result(self.database, get_run(self.database, run_id).id)

    def summary(self, run_id: int) -> Result:
        return self._summary(self.database, get_run(self.database, run_id).id)

    def case(self, run_id: int) -> Case:
        if get_run(self.database, run_id).awaits_baseline:
            # Its years are still to be set, so it must not be kept.
            return get_run(self.database, run_id, with_system=True).case
        return self._case(self.database, run_id)

    def start_runs(self, scenarios: Sequence[SavedScenario]) -> list[Run]:
        runs = create_runs(self.database, scenarios, self.limits)
        self.queue.wake()
        return runs

    def run_again(self, run_id: int) -> Run:
        """With the inputs that it had. Another organisation's scenario is copied."""
        run = get_run(self.database, run_id)
        own_id = run.scenario_id if self.may_change(run) else None
        return self.start_runs([SavedScenario(id=own_id, definition=run.definition)])[0]

    def start_plan(self, plan: Plan, scenario_id: int | None) -> SavedPlan:
        saved = start_plan(self.database, plan, scenario_id, self.limits)
        self.queue.wake()
        return saved


def _by_run(
    load: Callable[[Database, int], T], cache: LRUCache[int, T]
) -> Callable[[Database, int], T]:
    """People who ask for one run at the same moment wait for a single reading of it."""
    return cached(cache, key=lambda _, run_id: run_id, condition=threading.Condition())(load)


def _size(result: Result) -> int:
    """The largest results count as the whole allowance, so that they are still kept."""
    return min(sum(len(estimates) for _, estimates in locations(result)), _MOST_ESTIMATES)


def _size_with_spool(result: Result) -> int:
    """On a full disk a result keeps its years in a spool, so only a dozen are kept."""
    return max(_size(result), _MOST_ESTIMATES // 12)
