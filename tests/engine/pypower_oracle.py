"""The AC network as PYPOWER sees it. It shares no code with the engine."""

import warnings

import numpy as np
from pypower.api import ppoption, runopf, runpf
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

_QUIET = {"VERBOSE": 0, "OUT_ALL": 0}


def matpower_case(case, out, load_mw):
    """One generator for each bus that has a source of real or reactive power."""
    system, position = case.system, case.system.bus_positions
    buses, sources = [], []
    for i, bus in enumerate(system.buses):
        units = [u for u in system.units if u.bus == bus.id and u.id not in out]
        capacity = sum(u.capacity_mw for u in units)
        q_min, q_max = (
            sum(getattr(x, k) for x in (bus, *units)) for k in ("q_min_mvar", "q_max_mvar")
        )
        mvar = load_mw[i] * bus.load_mvar / bus.load_mw if bus.load_mw else 0
        kind = 2 if q_max > q_min else 1
        limits = bus.v_max_pu, bus.v_min_pu
        buses.append([i, kind, load_mw[i], mvar, 0, bus.shunt_mvar, 1, 1, 0, bus.kv, 1, *limits])
        if kind == 2:
            sources.append([i, 0, 0, q_max, q_min, bus.v_set_pu, 100, 1, capacity, *[0] * 12])
    branches = [
        [position[b.from_bus], position[b.to_bus], b.r_pu, b.x_pu, b.b_pu]
        + [b.emergency_mva] * 3
        + [b.tap, 0, 1, -360, 360]
        for b in system.branches
        if b.id not in out
    ]
    buses[max(sources, key=lambda source: source[8])[0]][1] = 3
    tables = {"bus": buses, "gen": sources, "branch": branches}
    return {"version": "2", "baseMVA": 100.0} | {k: np.array(v, float) for k, v in tables.items()}


def is_connected(case, out):
    position, size = case.system.bus_positions, len(case.system.buses)
    ends = [
        (position[b.from_bus], position[b.to_bus]) for b in case.system.branches if b.id not in out
    ]
    links = coo_array((np.ones(len(ends)), tuple(np.array(ends, np.int32).T)), shape=(size, size))
    return connected_components(links, directed=False)[0] == 1


def load_flow(case, out, served_mw, output_mw, v_pu):
    """Newton's method, with the sources at these outputs and voltages."""
    data = matpower_case(case, out, served_mw)
    at = data["gen"][:, 0].astype(int)
    data["gen"][:, 1], data["gen"][:, 5] = output_mw[at], v_pu[at]
    with warnings.catch_warnings(action="ignore"):
        solution, converged = runpf(data, ppoption(PF_TOL=1e-11, **_QUIET))
    assert converged
    return solution


def least_curtailment(case, out, load_mw):
    """The AC optimal power flow's least total at constant power factor, or None if it fails."""
    data = matpower_case(case, out, load_mw)
    sources = len(data["gen"])
    loads = [
        [i, -p, -q, 0, -q, 1, 100, 1, 0, -p, *[0] * 11] for i, _, p, q in data["bus"][:, :4] if p
    ]
    data["bus"][:, 2:4] = 0
    data["gen"] = np.vstack([data["gen"], loads])
    data["gencost"] = np.array(
        [[2, 0, 0, 2, 100.0 * (i >= sources), 0] for i in range(len(data["gen"]))]
    )
    with warnings.catch_warnings(action="ignore"):
        solution = runopf(data, ppoption(**_QUIET))
    return load_mw.sum() + solution["gen"][sources:, 1].sum() if solution["success"] else None
