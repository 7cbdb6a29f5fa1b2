"""The highest peak that survives the loss of any one component (Gao, 6.4.1)."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from core.model.case import Case
from core.model.scenario import Load, Scenario, Study
from core.model.series import Series
from core.model.supply import single_circuits
from core.simulation.methods.space import Draw, StateSpace
from core.simulation.records.ledger import INTERRUPTION_MW
from core.studies.planning.firm import firm_system

_LEVELS = 2**13


class Capability(NamedTuple):
    """`outages` are ranked, the most limiting first."""

    peak_mw: float
    intact_mw: float
    outages: list[tuple[str, float]]
    left_out: list[str]  # the only feeds of delivery points
    without_ac: list[str]  # judged on the DC network, for want of an AC solution


def single_states(space: StateSpace, causes: list[int]) -> csr_array:
    """The intact state, and then each of the causes alone."""
    count = len(space.causes)
    return vstack([csr_array((1, count)), eye_array(count, format="csr")[causes]], format="csr")


def n_minus_one(case: Case, wind: float) -> Capability:
    """Every load is scaled alike from the peak hour's. Corrective action is allowed."""
    system, study = firm_system(case, wind), case.scenario.study
    levels_mw = np.linspace(0, sum(unit.capacity_mw for unit in system.units) or 1.0, _LEVELS)
    ramp = {"load_model": "hourly", "series": [Series.of("system", "", levels_mw[None])]}
    own = Study(method="state-sampling", network=study.network, ratings=study.ratings)
    scenario = Scenario(system="given", load=Load(model="hourly", scale=1.0), study=own)
    space = StateSpace(Case(scenario, system.model_copy(update=ramp)), screened=False)
    feeders = single_circuits(system).branches if study.network in ("dc", "ac") else set()
    skipped = feeders | ({b.id for b in system.branches} if study.network == "ties" else set())
    tried = [i for i, cause in enumerate(space.causes) if cause.label not in skipped]
    states, count = single_states(space, tried), 1 + len(tried)
    served, short = np.zeros(count, np.int64), np.full(count, _LEVELS)
    on_dc = np.zeros(count, np.bool_)
    while (short - served).max() > 1:
        row = (served + short) // 2
        solved = space.solve(
            Draw(states, row, np.zeros((count, 0))), np.ones(count), np.arange(count), lambda: True
        )
        holds = solved.shed_mw <= INTERRUPTION_MW
        served, short = np.where(holds, row, served), np.where(holds, short, row)
        on_dc = np.where(holds, solved.fallback_hours > 0, on_dc)
    intact_mw, *limits_mw = levels_mw[served].tolist()
    names = [space.causes[i].label for i in tried]
    return Capability(
        peak_mw=min([intact_mw, *limits_mw]),
        intact_mw=intact_mw,
        outages=sorted(zip(names, limits_mw, strict=True), key=lambda outage: outage[1]),
        left_out=sorted(feeders),
        without_ac=[name for name, fell_back in zip(names, on_dc[1:], strict=True) if fell_back],
    )
