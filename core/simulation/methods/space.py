"""A case's states, as every method with no order of hours sees them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Floats, Ints
from core.model.case import Case
from core.sampling.outages import CALENDAR_HOURS
from core.sampling.streams import stream_keys
from core.sampling.wind_states import FarmStates
from core.simulation.records.tallies import Snapshots
from core.simulation.records.yearly import count_columns
from core.simulation.setup.causes import list_causes
from core.simulation.simulator import Simulator

Wanted = Callable[[], bool]


class Draw(NamedTuple):
    """Snapshots before they are solved. With no `state`, each has its own."""

    states: csr_array  # [state, cause]: true where it is active
    row: Ints
    wind_mw: Floats
    state: Ints | None = None


class StateSpace:
    def __init__(self, case: Case, *, screened: bool = True) -> None:
        self.case, self.causes = case, list_causes(case)
        self.farms, self.columns = FarmStates(case), count_columns(case.system)
        processes = [cause.process for cause in self.causes]
        self.chance = np.array([process.unavailability for process in processes])
        self.failure_rate = np.array([process.failures_per_year for process in processes])
        self.repair_rate = np.array([CALENDAR_HOURS / p.repair_hours for p in processes])
        self.repair_rate *= self.failure_rate > 0
        supply = len(case.system.units) + len(case.system.storage)
        joints = range(
            supply,
            supply
            + (case.scenario.study.network != "none") * (len(case.system.equipment) - supply),
        )
        self.on_network = np.array(
            [any(i in joints for i in c.components) for c in self.causes], np.bool_
        )
        start, length = np.array([p.window for p in processes], np.int64).reshape(-1, 2).T
        planned = np.flatnonzero(length)
        hour, which = np.nonzero(
            (np.arange(case.hours)[:, None] - start[planned]) % case.hours < length[planned]
        )
        # [hour, cause]
        self.maintenance = csr_array(
            (np.ones(len(hour), np.bool_), (hour, planned[which])), shape=(case.hours, len(start))
        )
        self._simulator = Simulator(case, screened=screened)

    def keys(self, purpose: str) -> np.ndarray:
        """A random stream for each cause."""
        names = (f"{purpose}/{cause.process.name}" for cause in self.causes)
        return stream_keys(self.case.scenario.study.seed, names)

    def key(self, purpose: str) -> np.uint64:
        return np.uint64(stream_keys(self.case.scenario.study.seed, [purpose])[0])

    def with_maintenance(self, states: csr_array, hour: Ints) -> csr_array:
        return states + self.maintenance[hour] if self.maintenance.nnz else states

    def solve(
        self,
        draw: Draw,
        weight: Floats,
        year: Ints,
        wanted: Wanted,
        *,
        who: bool = False,
        shortages: bool = False,
    ) -> Snapshots:
        """`weight` is the hours of its `year` that each snapshot stands for."""
        count, years = len(draw.row), int(year.max(initial=0)) + 1
        rates = self.failure_rate.sum() + draw.states @ (self.repair_rate - self.failure_rate)

        def ints(values: np.ndarray) -> Ints:
            return np.require(values, np.int64, ["C", "W"])

        snapshots = Snapshots(
            first_cause=ints(draw.states.indptr),
            cause=ints(draw.states.indices),
            departure_rate=np.require(rates, np.float64, ["C", "W"]),
            state=ints(np.arange(count) if draw.state is None else draw.state),
            row=ints(draw.row),
            wind_mw=np.require(draw.wind_mw, np.float64, ["C", "W"]),
            weight=np.require(weight, np.float64, ["C", "W"]),
            year=ints(year),
            shed_mw=np.zeros(count),
            taken_mw=np.zeros(count),
            cut=np.zeros((count * who, self.columns), np.bool_),
            sums=np.zeros((years, self.columns, 4)),
            shortages=np.zeros((years * shortages, self.columns, 4)),
            fallback_hours=np.zeros(years),
            column_mw=np.zeros(self.columns),
        )
        self._simulator.solve(snapshots, wanted)
        return snapshots
