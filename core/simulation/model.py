"""A case as arrays, with one thread's caches and scratch space."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.model.case import Case
from core.network.ac.network import AcNetwork, build_ac_network
from core.network.bands import load_bands
from core.network.dc.curtailment import DcNetwork, build_dc_network
from core.network.dc.screening import Envelopes, empty_envelopes
from core.network.grid import Grid, Hour, State, build_grid, empty_hour, intact_state
from core.network.policy import Policy, build_policy
from core.sampling.outages import Processes, Timeline, build_processes, empty_timeline
from core.sampling.wind import Wind, build_wind
from core.simulation.causes import Effects, build_effects, list_causes
from core.simulation.contingencies import Contingencies, build_contingencies
from core.simulation.ledger import Ledger, build_ledger
from core.simulation.memo import Memo, empty_memo


class Model(NamedTuple):
    screened: bool
    prepared: Flags  # one flag
    work: Ints  # one count: states solved since Python called
    load_mw: Floats  # [hour, bus]
    peak_hour: int
    band: Ints
    outages: Processes
    effects: Effects
    timeline: Timeline
    wind: Wind
    wind_year: Ints  # one number: the year that `wind` holds
    grid: Grid
    state: State
    hour: Hour
    policy: Policy
    dc: DcNetwork
    envelopes: Envelopes
    memo: Memo
    contingencies: Contingencies
    ledger: Ledger


def build_model(case: Case, screened: bool) -> tuple[Model, AcNetwork | None]:
    """The AC network is kept apart, so that numba leaves its code out where it is None."""
    system, study, buses = case.system, case.scenario.study, len(case.system.buses)
    causes, grid, band = list_causes(case), build_grid(system, study), load_bands(case.load_mw)
    dc = build_dc_network(grid, buses)
    ac = build_ac_network(system, grid, case.load_mw, band) if study.network == "ac" else None
    model = Model(
        screened=screened,
        prepared=np.zeros(1, np.bool_),
        work=np.zeros(1, np.int64),
        load_mw=case.load_mw,
        peak_hour=int(case.load_mw.sum(axis=1).argmax()),
        band=band,
        outages=build_processes([cause.process for cause in causes], study),
        effects=build_effects(causes),
        timeline=empty_timeline(len(causes), case.hours),
        wind=build_wind(system, study, case.hours),
        wind_year=np.full(1, -1, np.int64),
        grid=grid,
        state=intact_state(system, grid),
        hour=empty_hour(buses),
        policy=build_policy(system, study),
        dc=dc,
        envelopes=empty_envelopes(dc, grid.rating_mw if ac is None else ac.alarm_mw),
        memo=empty_memo(),
        contingencies=build_contingencies(case),
        ledger=build_ledger(case, len(causes)),
    )
    return model, ac
