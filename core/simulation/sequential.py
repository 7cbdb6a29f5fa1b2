"""The sequential Monte Carlo loop (Wangdee, section 3.5).

It walks from one change of state to the next. Between two changes it solves only the hours whose
load is above what the state is known to serve. With `screened` off it solves every hour's linear
program, which is the reference that the shortcuts are tested against.
"""

from typing import NamedTuple

from core.arrays import Floats, Ints, Keys
from core.compiled import entry_point, inlined
from core.network.dc import DcNetwork, curtail
from core.network.grid import WHOLE_STATE, Grid, State, available_capacity, switch
from core.network.policy import Policy
from core.network.screening import BANDS, UNKNOWN, Envelopes, safe_bands
from core.sampling.outages import Processes, Timeline, sample_year, unpack
from core.sampling.wind import Wind, sample_wind
from core.simulation.memo import recall, remember
from core.simulation.records import Ledger, open_year, record_hour

# Control returns to Python after about this many solved hours, so that a run can be cancelled.
WORK_PER_CALL = 100_000


class Model(NamedTuple):
    """A case as arrays, with one thread's caches and scratch space."""

    screened: bool
    load_mw: Floats  # [hour, bus]
    band: Ints
    outages: Processes
    timeline: Timeline
    wind: Wind
    grid: Grid
    state: State
    policy: Policy
    network: DcNetwork
    envelopes: Envelopes
    memo: Keys
    capacity_mw: Floats
    shed_mw: Floats


@entry_point
def simulate_years(model: Model, ledger: Ledger, first_year: int, end_year: int) -> int:
    """Simulate years until `end_year` or `WORK_PER_CALL`, and return the first year not done."""
    year, solved = first_year, 0
    while year < end_year and solved < WORK_PER_CALL:
        solved += _simulate_year(model, ledger, year)
        year += 1
    return year


@inlined
def _simulate_year(model: Model, ledger: Ledger, year: int) -> int:
    """Record one year, and return how many of its hours had to be solved."""
    hours, state, transitions = len(model.band), model.state, model.timeline.transitions
    sample_year(model.outages, year, hours, model.timeline)
    open_year(ledger)
    position = start = solved = 0
    while start < hours:
        end, component, down = unpack(transitions[position])
        if end > start:
            safe = _safe_bands(model) if model.screened else 0
            if safe < BANDS:
                for hour in range(start, end):
                    if model.band[hour] >= safe:
                        if solved == 0:
                            sample_wind(model.wind, year)
                        _solve_hour(model, hour)
                        record_hour(ledger, year, hour, model.shed_mw)
                        solved += 1
            start = end
        if end < hours:
            switch(state, component, down)
            position += 1
    for component in range(len(state.out)):
        if state.out[component]:
            switch(state, component, False)
    return solved


@inlined
def _safe_bands(model: Model) -> int:
    fingerprint = model.state.fingerprint[WHOLE_STATE]
    safe = recall(model.memo, fingerprint)
    if safe == UNKNOWN:
        safe = safe_bands(
            model.network, model.envelopes, model.grid, model.state, model.load_mw, model.band
        )
        remember(model.memo, fingerprint, safe)
    return safe


@inlined
def _solve_hour(model: Model, hour: int) -> None:
    available_capacity(model.grid, model.state, model.capacity_mw)
    for farm in range(len(model.wind.bus)):
        model.capacity_mw[model.wind.bus[farm]] += model.wind.output_mw[farm, hour]
    curtail(
        model.network,
        model.grid,
        model.policy,
        model.state,
        model.capacity_mw,
        model.load_mw[hour],
        model.screened,
        model.shed_mw,
    )
