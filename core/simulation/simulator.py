"""Batches of years for one case."""

from collections.abc import Callable

import numpy as np

from core.model.case import Case, parse_case
from core.network.dc import build_dc_network
from core.network.grid import build_grid, intact_state, modelled_branches
from core.network.policy import build_policy
from core.network.screening import empty_envelopes, load_bands
from core.sampling.outages import build_processes, empty_timeline
from core.sampling.wind import build_wind
from core.simulation.memo import empty_memo
from core.simulation.records import EVENT, Records, empty_ledger
from core.simulation.sequential import WORK_PER_CALL, Model, simulate_years

BATCH_YEARS = 1000


class AbandonedError(Exception):
    """A batch was dropped because its result is no longer wanted."""


class Simulator:
    """Holds one thread's caches. They make later batches faster and never change a result."""

    def __init__(self, case: Case, *, screened: bool = True) -> None:
        system = case.system
        self._model = build_model(case, screened)
        self._point_bus = np.array(
            [system.bus_positions[bus.id] for bus in system.delivery_points], dtype=np.int64
        )
        self._events = np.empty(WORK_PER_CALL + case.hours, EVENT)

    def batch(
        self, first_year: int, years: int, wanted: Callable[[], bool] = lambda: True
    ) -> Records:
        """The records of these years. A slow batch asks now and then if it is still `wanted`."""
        ledger = empty_ledger(self._point_bus, first_year, years, self._events)
        year, end_year, events = first_year, first_year + years, []
        while True:
            ledger.event_count[0] = 0
            year = simulate_years(self._model, ledger, year, end_year)
            events.append(self._events[: ledger.event_count[0]].copy())
            if year == end_year:
                break
            if not wanted():
                raise AbandonedError
        return Records(
            ledger.interrupted_hours,
            ledger.interruptions,
            ledger.energy_mwh,
            np.concatenate(events),
        )


def build_model(case: Case, screened: bool) -> Model:
    system, study, buses = case.system, case.scenario.study, len(case.system.buses)
    rates = [(f"unit/{u.id}", u.failures_per_year, u.repair_hours) for u in system.units] + [
        (f"branch/{b.id}", b.failures_per_year, b.repair_hours)
        for b in modelled_branches(system, study)
    ]
    grid = build_grid(system, study)
    network = build_dc_network(grid, buses)
    return Model(
        screened=screened,
        load_mw=case.load_mw,
        band=load_bands(case.load_mw),
        outages=build_processes(study.seed, rates),
        timeline=empty_timeline(len(rates), case.hours),
        wind=build_wind(system, study.seed, case.hours),
        grid=grid,
        state=intact_state(grid),
        policy=build_policy(system, study),
        network=network,
        envelopes=empty_envelopes(network),
        memo=empty_memo(),
        capacity_mw=np.zeros(buses),
        shed_mw=np.zeros(buses),
    )


def compile_kernels() -> None:
    """Compile the kernels, or load them from the cache, so that the first run need not wait."""
    Simulator(parse_case({"system": "rbts"})).batch(0, 1)
