"""Taking a run or a planning study from one round of trials to the next.

Its procedure decides from the stored trials alone. A worker that has not been following it plays it
again from the start, so any worker can go on with it, and a crash loses nothing.
"""

import logging
import multiprocessing
import os
import signal
import threading
from contextlib import closing
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from cachetools import LRUCache

from core.indices.result import Result
from core.model.scenario import Scenario
from core.model.schema import InputError
from core.reports.plan_report import with_inputs
from core.reports.result_json import follow_up_document
from core.studies.follow_up import follow_up
from core.studies.planning.questions import answer, prepare
from core.studies.trials import Procedure
from store import documents, trials
from store.claims import PARENTS, Round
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


class Outcome(NamedTuple):
    done: bool = False  # the run or study, and not only this round
    interrupted: bool = False  # by an outage or a stop, which is no fault of the round
    error: str | None = None


class Conductor:
    """Any number of threads may use it, each with a round that it has claimed."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._following: LRUCache[tuple[str, int], _Following] = LRUCache(_MOST_FOLLOWED)
        self._lock = threading.Lock()

    def attempt(self, job: Round) -> Outcome:
        try:
            parent = documents.get(self._database, PARENTS[job.noun], job.parent_id)
            try:
                return Outcome(done=self._next_round(parent))
            except InputError as error:
                trials.conclude(self._database, parent, Status.FAILED, error=str(error))
        except UnavailableError:
            return Outcome(interrupted=True)
        except Exception as error:
            log.exception("The trials of %s %d could not go on", job.noun, job.parent_id)
            return Outcome(error=f"{type(error).__name__}: {error}")
        return Outcome()

    def attempt_apart(self, job: Round, stopping: threading.Event) -> Outcome:
        """In a process of its own, so that a round which kills its process takes nothing else."""
        context = multiprocessing.get_context("spawn")
        reader, writer = context.Pipe(duplex=False)
        process = context.Process(
            target=_attempt_alone, args=(self._database.url, job, writer), daemon=True
        )
        with reader:
            with writer:
                process.start()
            try:
                while not reader.poll(0.2):
                    if stopping.is_set():
                        return Outcome(interrupted=True)
                outcome: Outcome = reader.recv()
                return outcome
            except (EOFError, OSError):
                process.join(5)
                code = process.exitcode or 0
                how = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
                # A supervisor that stops this worker may signal the other process first.
                if stopping.wait(1):
                    return Outcome(interrupted=True)
                log.warning(
                    "%s %d: the process of its round %s", job.noun.title(), job.parent_id, how
                )
                return Outcome(error=f"Its process {how}. It may have run out of memory.")
            finally:
                process.kill()
                process.join()

    def _next_round(self, parent: Parent) -> bool:
        """Returns whether that was the last."""
        stored, key = trials.list_trials(self._database, parent), (parent.noun, parent.id)
        if any(trial.unfinished for trial in stored):
            return False
        if ended := next((trial for trial in stored if trial.status != Status.DONE), None):
            reason = ended.error and f"The trial {ended.name} failed. {ended.error}"
            trials.conclude(self._database, parent, Status(ended.status), error=reason)
            return False
        with self._lock:
            # Taken out, so that one which is interrupted half way is not met again.
            one = self._following.pop(key, None)
        try:
            one = one or _Following(p := self._procedure(parent), next(p))
            while one.used < len(stored):
                done = stored[one.used : one.used + len(one.wanted)]
                one.used += len(done)
                one.wanted = one.procedure.send([self._result(trial) for trial in done])
        except StopIteration as end:
            trials.conclude(self._database, parent, Status.DONE, found=end.value)
            if isinstance(parent, Run):
                load_summary(self._database, parent.id)
            return True
        if len(stored) + len(one.wanted) > _MOST_TRIALS:
            raise InputError(f"It needs over {_MOST_TRIALS:,} runs. Use fewer projects or years.")
        trials.add_trials(self._database, parent, len(stored), one.wanted)
        with self._lock:
            self._following[key] = one
        return False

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


def _attempt_alone(url: str, job: Round, writer: Connection) -> None:
    def end_with_the_worker() -> None:
        if worker := multiprocessing.parent_process():
            worker.join()
            os._exit(1)

    # Ctrl+C reaches this process too, and the worker deals with it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_worker, daemon=True).start()
    try:
        with closing(Database(url)) as database:
            writer.send(Conductor(database).attempt(job))
    except UnavailableError:
        writer.send(Outcome(interrupted=True))
