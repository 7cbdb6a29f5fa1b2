"""What pages need from the rest of the application."""

from functools import lru_cache, partial

from core.model.case import Case
from store.database import Database
from store.results import load_result, load_summary
from store.runs import get_run
from worker.queue import RunQueue

MOST_COMPARED = 6


class Services:
    """A run that has ended never changes, so the latest results are kept in memory."""

    def __init__(self, database: Database, queue: RunQueue) -> None:
        self.database = database
        self.queue = queue
        self.result = lru_cache(maxsize=MOST_COMPARED)(partial(load_result, database))
        self.summary = lru_cache(maxsize=64)(partial(load_summary, database))

    def case(self, run_id: int) -> Case:
        return get_run(self.database, run_id, with_system=True).case
