"""What pages need from the rest of the application."""

from functools import lru_cache

from core.indices.result import Result
from core.model.system import System
from store.batches import load_result
from store.database import Database, NotFoundError
from store.runs import get_run
from worker.queue import RunQueue


class Services:
    def __init__(self, database: Database, queue: RunQueue) -> None:
        self.database = database
        self.queue = queue
        self._load = lru_cache(maxsize=4)(lambda run_id: load_result(database, run_id))

    def result(self, run_id: int) -> Result:
        """The result of a run that has ended. It never changes, so the latest few are kept."""
        if get_run(self.database, run_id).unfinished:
            raise NotFoundError(f"Run {run_id} has not finished.")
        return self._load(run_id)

    def system(self, run_id: int) -> System:
        return get_run(self.database, run_id, with_system=True).case.system
