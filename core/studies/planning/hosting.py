"""How much wind a bus can take: the output that never has to be spilled, on the DC network."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Ints
from core.model.case import Case
from core.model.scenario import Scenario, Study
from core.model.wind import WindFarm
from core.simulation.methods.space import Draw, StateSpace
from core.simulation.records.tallies import Snapshots
from core.studies.planning.single_outages import single_states

_HALVINGS, _ROUNDING_MW = 16, 1e-3


class Hosting(NamedTuple):
    intact_mw: float
    secure_mw: float  # after any one branch is lost
    outage: str | None


def hosting(case: Case, buses: list[int]) -> list[Hosting]:
    """At the lightest load and at the peak. Units may fall to zero, and other wind is calm."""
    farms = [
        WindFarm(
            id=f"At {bus}",
            bus=bus,
            capacity_mw=1.0,
            must_take=True,
            outage_probabilities=[1.0, 0.0],
        )
        for bus in buses
    ]
    bare = {
        "wind_farms": farms,
        "wind_correlations": [],
        "storage": [],
        "maintenance": [],
        "common_modes": [],
        "purchases": [],
    }
    study = Study(method="state-sampling", ratings=case.scenario.study.ratings)
    load = case.scenario.load.model_copy(update={"uncertainty": 0.0})
    space = StateSpace(
        Case(Scenario(system="given", load=load, study=study), case.system.model_copy(update=bare))
    )
    causes = np.flatnonzero(space.on_network).tolist()
    states, total_mw = single_states(space, causes), space.case.demand.total_mw
    state = np.repeat(np.arange(1 + len(causes)), 2)
    row = np.tile([total_mw.argmin(), total_mw.argmax()], 1 + len(causes))

    def solve(which: Ints, farm: int, mw: float) -> Snapshots:
        wind_mw = np.zeros((len(which), len(farms)))
        wind_mw[:, farm] = mw
        draw = Draw(states, row[which], wind_mw, state[which])
        return space.solve(draw, np.zeros(len(which)), 0 * which, lambda: True)

    calm_mw = solve(np.arange(len(row)), 0, 0.0).shed_mw

    def limit(which: Ints, farm: int, top_mw: float) -> tuple[float, Ints | None]:
        """Those that fail at some output are the only ones that can fail below it."""
        low_mw, high_mw, failing = 0.0, top_mw, None
        for halving in range(_HALVINGS):
            trial_mw = (low_mw + high_mw) / 2 if halving else top_mw
            solved = solve(which, farm, trial_mw)
            fails: Flags = (solved.taken_mw < trial_mw - _ROUNDING_MW) | (
                solved.shed_mw > calm_mw[which] + _ROUNDING_MW
            )
            if fails.any():
                high_mw, which = trial_mw, which[fails]
                failing = which
            elif trial_mw == top_mw:
                return top_mw, None
            else:
                low_mw = trial_mw
        return low_mw, failing

    found = []
    for farm in range(len(farms)):
        intact_mw, _ = limit(np.arange(2), farm, float(total_mw.min()))
        secure_mw, failing = limit(np.arange(len(row)), farm, intact_mw)
        outage = None if failing is None else space.causes[causes[state[failing[0]] - 1]].label
        found.append(Hosting(intact_mw, secure_mw, outage))
    return found
