"""Timing a study beside the page: one short pilot at a time, on a thread of its own."""

import logging
import threading
from collections.abc import Sequence

from cachetools import LRUCache

from core.model.case import Case, FindSystem, build_case
from core.model.scenario import Scenario
from core.studies.alternatives import timing
from core.studies.alternatives.naming import inputs
from core.studies.alternatives.timing import Pace

log = logging.getLogger(__name__)


class Pilots:
    """What it keeps is keyed by the scenario, whose system the asker has been allowed to read."""

    def __init__(self) -> None:
        self._paces: LRUCache[str, Pace] = LRUCache(256)
        self._kept, self._flying = threading.Lock(), threading.Lock()

    def words(
        self, scenarios: Sequence[Scenario], find: FindSystem, threads: int
    ) -> tuple[str, bool]:
        """And whether they are final. Until the first and the last have had pilots, ask again."""
        ends = [build_case(scenario, find) for scenario in (scenarios[0], *scenarios[1:][-1:])]
        with self._kept:
            known = [self._paces.get(_key(case)) for case in ends]
        paces = [p or Pace(timing.modelled_seconds(c)) for p, c in zip(known, ends, strict=True)]
        words = timing.duration_words(timing.duration(ends[0], paces, len(scenarios), threads))
        if not timing.engine_is_ready(ends[0]):
            return f"{words}, after a few minutes to compile the engine once", True
        if not all(known) and self._flying.acquire(blocking=False):
            threading.Thread(target=self._fly, args=(ends,), daemon=True).start()
        # The guess from its size stands meanwhile, without the worst case that a pilot will settle.
        return (words, True) if all(known) else (words.partition(",")[0], False)

    def _fly(self, cases: Sequence[Case]) -> None:
        try:
            for case in cases:
                if _key(case) not in self._paces:
                    pace = _pace(case)
                    with self._kept:
                        self._paces[_key(case)] = pace
        finally:
            self._flying.release()


def _key(case: Case) -> str:
    return repr(inputs(case.scenario))


def _pace(case: Case) -> Pace:
    try:
        return timing.find_pace(case)
    except Exception as error:
        # The run itself will fail too, and say why.
        log.warning("A pilot failed: %r", error)
        return Pace(timing.modelled_seconds(case))
