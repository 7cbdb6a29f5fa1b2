"""A year of hourly load flows in lightsim2grid, with no outages and no corrective action."""

import numpy as np
from lightsim2grid.lightsim2grid_cpp import AlgorithmType, TimeSeriesCPP
from lightsim2grid.network import init_from_matpower

from benchmarks.report import seconds
from core.model.case import Case
from tests.engine.pypower_oracle import matpower_case

_ALGORITHMS = ("NRSing_KLU", "NR_KLU", "FDPF_XB_KLU", "FDPF_BX_KLU", "FDPF_XB_SparseLU")
_TOLERANCE_PU = 1e-6


def fastest_peer(case: Case) -> tuple[str, float]:
    """The quickest of its algorithms, each hour started from the last, and its seconds a year."""
    data = matpower_case(case, (), case.load_mw.max(axis=0))
    grid = init_from_matpower(data)
    loaded, capacity_mw = data["bus"][:, 2] > 0, data["gen"][:, 8]
    load_mw = np.ascontiguousarray(case.load_mw[:, loaded])
    load_mvar = load_mw * data["bus"][loaded, 3] / data["bus"][loaded, 2]
    output_mw = np.outer(load_mw.sum(axis=1), capacity_mw / capacity_mw.sum())
    no_others, flat = np.zeros((case.hours, 0)), np.ones(grid.total_bus(), complex)

    def year(algorithm: str) -> None:
        # The decoupled methods need the grid itself to be told, to work out their matrices.
        grid.change_algorithm(getattr(AlgorithmType, algorithm))
        series = TimeSeriesCPP(grid)
        series.change_algorithm(getattr(AlgorithmType, algorithm))
        series.compute_Vs(output_mw, no_others, load_mw, load_mvar, flat, 50, _TOLERANCE_PU)
        if series.nb_converged() != case.hours:
            raise SystemExit(f"{algorithm} solved only {series.nb_converged()} hours.")

    times = {name: seconds(lambda name=name: year(name)) for name in _ALGORITHMS}  # type: ignore[misc]
    best = min(times, key=times.__getitem__)
    return best, times[best]
