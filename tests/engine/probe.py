"""Asks the compiled engine about one state."""

import numpy as np

from core.compiled import entry_point
from core.network.dc import curtail
from core.network.grid import available_capacity, switch
from core.simulation.simulator import build_model


@entry_point
def _curtail(model, components, load_mw):
    for component in components:
        switch(model.state, component, True)
    available_capacity(model.grid, model.state, model.capacity_mw)
    curtail(
        model.network,
        model.grid,
        model.policy,
        model.state,
        model.capacity_mw,
        load_mw,
        model.screened,
        model.shed_mw,
    )
    for component in components:
        switch(model.state, component, False)


class Probe:
    def __init__(self, case, screened=True):
        self.model = build_model(case, screened)
        self.ids = [c.id for c in (*case.system.units, *case.system.branches)]
        self.peak_mw = np.array([bus.load_mw for bus in case.system.buses])

    def shed(self, out=(), load_mw=None):
        components = np.array([self.ids.index(name) for name in out], dtype=np.int64)
        _curtail(self.model, components, self.peak_mw if load_mw is None else load_mw)
        return self.model.shed_mw.copy()
