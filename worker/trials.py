"""Taking a run from one round of trials to the next.

Its procedure is played from the start each time, on the stored trials. So any worker can go on with
it, and a crash loses nothing.
"""

import logging
import threading

from cachetools import LRUCache

from core.formats.result_json import follow_up_document
from core.indices.result import Result
from core.studies.follow_up import follow_up
from store import trials
from store.database import Database
from store.errors import UnavailableError
from store.results import load_summary, own_result
from store.runs import get_run
from store.tables import Run, Status

log = logging.getLogger(__name__)

_CACHE_BYTES = 300_000_000


class Conductor:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._busy = threading.Lock()
        self._results: LRUCache[int, Result] = LRUCache(_CACHE_BYTES, _bytes)

    def ready(self) -> bool:
        return not self._busy.locked() and bool(trials.ready_runs(self._database))

    def advance(self) -> bool:
        """Whether any run was ready. One thread at a time is enough."""
        if not self._busy.acquire(blocking=False):
            return False
        try:
            ready = trials.ready_runs(self._database)
            for run_id in ready:
                self._advance(run_id)
            return bool(ready)
        finally:
            self._busy.release()

    def _advance(self, run_id: int) -> None:
        try:
            self._replay(get_run(self._database, run_id, with_system=True))
        except UnavailableError:
            raise
        except Exception as error:
            log.exception("Run %d: its trials could not go on", run_id)
            reason = f"Its trials could not go on. {type(error).__name__}: {error}"
            trials.conclude(self._database, run_id, Status.FAILED, error=reason)

    def _replay(self, run: Run) -> None:
        stored, used = trials.list_trials(self._database, run.id), 0
        if any(trial.unfinished for trial in stored):
            return
        if ended := next((trial for trial in stored if trial.status != Status.DONE), None):
            reason = ended.error and f"The trial {ended.name} failed. {ended.error}"
            trials.conclude(self._database, run.id, Status(ended.status), error=reason)
            return
        procedure = follow_up(run.case, self._result(run))
        try:
            wanted = next(procedure)
            while used < len(stored):
                done, used = stored[used : used + len(wanted)], used + len(wanted)
                wanted = procedure.send(list(map(self._result, done)))
        except StopIteration as end:
            trials.conclude(
                self._database, run.id, Status.DONE, follow_up=follow_up_document(end.value)
            )
            log.info("Run %d is done, after %d trials", run.id, used)
            load_summary(self._database, run.id)
        else:
            trials.add_trials(self._database, run, len(stored), wanted)

    def _result(self, run: Run) -> Result:
        if run.id not in self._results:
            whole = get_run(self._database, run.id, with_system=True)
            self._results[run.id] = own_result(self._database, whole).slimmed()
        return self._results[run.id]


def _bytes(result: Result) -> int:
    """Roughly, and never too much to keep."""
    yearly = len(result.system) + sum(map(len, result.areas.values()))
    rows = len(result.delivery_points) + len(result.branches) + len(result.outages)
    return min(8 * yearly * result.years + 3000 * rows, _CACHE_BYTES)
