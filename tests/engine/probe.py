"""Asks the compiled engine about one state."""

import numpy as np

from core.compiled import entry_point
from core.compiled.references import by_reference
from core.network.ac.correction import HOW_MUCH, curtail_ac
from core.network.ac.load_flow import FINE_MVA, flat_start
from core.network.ac.operating_point import run_flow
from core.network.ac.overloads import uncorrected_flow
from core.network.dc.curtailment import curtail
from core.network.dc.overloads import uncorrected_flows
from core.network.grid import set_hour, switch
from core.simulation.model import build_model
from core.simulation.simulator import Simulator


@entry_point
def _switch(state, components, down):
    for component in components:
        switch(state, component, down)


@entry_point
def _curtail_dc(whole, load_mw):
    model = by_reference(whole)
    set_hour(model.hour, model.grid, model.state, load_mw)
    curtail(model.dc, model.grid, model.policy, model.state, model.hour, model.screened)


@entry_point
def _solve_ac(whole, whole_ac, load_mw, corrected):
    model, ac = by_reference(whole), by_reference(whole_ac)
    dc, grid, state, hour = model.dc, model.grid, model.state, model.hour
    set_hour(hour, grid, state, load_mw)
    if corrected:
        if not curtail_ac(ac, dc, grid, model.policy, state, hour, HOW_MUCH):
            return False
        # The search may have gone on past its answer, or accepted a clear one on a rough flow.
        for i, value in enumerate(ac.settings.accepted):
            if ac.settings.value[i] != value:
                ac.settings.value[i] = value
                flat_start(ac.flow, ac.circuit, grid, ac.live, ac.settings.accepted[len(load_mw) :])
        return run_flow(ac, hour, FINE_MVA)
    slot = uncorrected_flows(dc, grid, state, hour)
    return uncorrected_flow(ac, dc, slot, grid, state, hour, FINE_MVA)


class Probe:
    def __init__(self, case, screened=True):
        self.model, self.ac = build_model(case, screened)
        if self.ac:
            prepared = Simulator(case)
            prepared.batch(0, 1)
            self.ac.profiles[:] = prepared._ac.profiles
            self.ac.profile_mvar[:] = prepared._ac.profile_mvar
        self.ids = [item.id for item in case.system.equipment]
        self.peak_mw = np.array([bus.load_mw for bus in case.system.buses])

    def shed(self, out=(), load_mw=None):
        """By bus; None if there is no AC solution."""
        load_mw = self.peak_mw if load_mw is None else load_mw
        if self.ac is None:
            self._during(out, _curtail_dc, load_mw)
        elif not self._during(out, _solve_ac, self.ac, load_mw, True):
            return None
        return self.model.hour.shed_mw.copy()

    def uncorrected(self, out, load_mw):
        """Whether the load flow before corrective action, left in `ac.flow`, has a solution."""
        return self._during(out, _solve_ac, self.ac, load_mw, False)

    def _during(self, out, solve, *arguments):
        components = np.array([self.ids.index(name) for name in out], dtype=np.int64)
        _switch(self.model.state, components, True)
        answer = solve(self.model, *arguments)
        _switch(self.model.state, components, False)
        return answer
