"""Taking a run or a planning study from one round of trials to the next.

Its procedure decides from the stored trials alone. A worker that has not been following it plays it
again from the start, so any worker can go on with it, and a crash loses nothing.
"""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cachetools import LRUCache

from core.indices.result import Result
from core.model.scenario import Scenario
from core.model.schema import InputError
from core.reports.plan_report import with_inputs
from core.reports.result_json import follow_up_document
from core.studies.follow_up import follow_up
from core.studies.planning.questions import answer, prepare
from core.studies.trials import Procedure
from store import trials
from store.database import Database
from store.errors import UnavailableError
from store.results import load_summary, own_result
from store.runs import get_run
from store.systems import in_library
from store.tables import Parent, Run, Status

log = logging.getLogger(__name__)

_MOST_FOLLOWED, _MOST_TRIALS = 8, 5000


@dataclass
class _Following:
    procedure: Procedure[dict[str, Any]]
    wanted: list[Scenario]
    used: int = 0


class Conductor:
    def __init__(
        self, database: Database, can_solve: Callable[[Parent], bool] = lambda _: True
    ) -> None:
        self._database, self._can_solve = database, can_solve
        self._busy = threading.Lock()
        self._following: LRUCache[tuple[str, int], _Following] = LRUCache(_MOST_FOLLOWED)

    def ready(self) -> list[Parent]:
        return list(filter(self._can_solve, trials.ready_parents(self._database)))

    @property
    def busy(self) -> bool:
        return self._busy.locked()

    def advance(self) -> bool:
        """Whether anything was ready. One thread at a time is enough."""
        if not self._busy.acquire(blocking=False):
            return False
        try:
            ready = self.ready()
            for parent in ready:
                self._advance(parent)
            return bool(ready)
        finally:
            self._busy.release()

    def _advance(self, parent: Parent) -> None:
        try:
            self._next_round(parent)
        except UnavailableError:
            raise
        except InputError as error:
            trials.conclude(self._database, parent, Status.FAILED, error=str(error))
        except Exception as error:
            log.exception("The trials of %s %d could not go on", parent.noun, parent.id)
            reason = f"Its trials could not go on. {type(error).__name__}: {error}"
            trials.conclude(self._database, parent, Status.FAILED, error=reason)

    def _next_round(self, parent: Parent) -> None:
        stored, key = trials.list_trials(self._database, parent), (parent.noun, parent.id)
        if any(trial.unfinished for trial in stored):
            return
        if ended := next((trial for trial in stored if trial.status != Status.DONE), None):
            reason = ended.error and f"The trial {ended.name} failed. {ended.error}"
            trials.conclude(self._database, parent, Status(ended.status), error=reason)
            return
        try:
            # Taken out, so that one which is interrupted half way is not met again.
            one = self._following.pop(key, None) or _Following(
                p := self._procedure(parent), next(p)
            )
            while one.used < len(stored):
                done = stored[one.used : one.used + len(one.wanted)]
                one.used += len(done)
                one.wanted = one.procedure.send([self._result(trial) for trial in done])
        except StopIteration as end:
            trials.conclude(self._database, parent, Status.DONE, found=end.value)
            log.info("%s %d is done, after %d trials", parent.noun.title(), parent.id, len(stored))
            if isinstance(parent, Run):
                load_summary(self._database, parent.id)
            return
        if len(stored) + len(one.wanted) > _MOST_TRIALS:
            raise InputError(f"It needs over {_MOST_TRIALS:,} runs. Use fewer projects or years.")
        trials.add_trials(self._database, parent, len(stored), one.wanted)
        self._following[key] = one

    def _procedure(self, parent: Parent) -> Procedure[dict[str, Any]]:
        if isinstance(parent, Run):
            case = get_run(self._database, parent.id, with_system=True).case
            return follow_up_document((yield from follow_up(case, self._result(parent))))
        setting = prepare(parent.plan, in_library(self._database))
        return with_inputs(setting, (yield from answer(setting))).model_dump()

    def _result(self, run: Run) -> Result:
        return own_result(
            self._database, get_run(self._database, run.id, with_system=True)
        ).slimmed()
