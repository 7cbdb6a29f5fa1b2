"""The equivalent tie-line model: each area is one node (Nagarajan, section 2.3.3).

The buses stay, so that loads and indices keep their places. Those of an area are joined to its
first bus by branches without limit, which carry no flow between other buses.
"""

from itertools import permutations

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from core.arrays import Floats, Ints
from core.model.schema import ScenarioError
from core.model.system import Branch, System

_NO_FLOW = 1e-9


def tie_equivalent(system: System, peak_mw: Floats, ratings: str) -> System:
    areas = system.areas
    area = np.searchsorted(areas, [bus.area for bus in system.buses])
    capacity_mw, share, overloaded = _transfers(system, area, peak_mw, ratings)
    pairs = [pair for pair in share if pair[0] < pair[1]]
    hubs = [system.buses[int(np.argmax(area == a))].id for a in range(len(areas))]
    branches = [
        _perfect(f"Bus {bus.id} to its area", hubs[a], bus.id, 0.01, None)
        for bus, a in zip(system.buses, area, strict=True)
        if bus.id != hubs[a]
    ]
    reverse_mva, notes = {}, []
    if overloaded:
        notes.append(
            f"With each area covering its own peak, {', '.join(overloaded[:5])} would be "
            "overloaded. "
            "So each tie may carry only what it does then, and the model overstates the risk."
        )
    for (a, b), admittance in zip(pairs, _admittances(pairs, share, len(areas)), strict=True):
        name = f"Area {areas[a]} to {areas[b]}"
        branches.append(_perfect(name, hubs[a], hubs[b], 0.1 / admittance, capacity_mw[a, b]))
        reverse_mva[name] = min(capacity_mw[b, a], 1e6)
        onward, back = (_megawatts(capacity_mw[pair]) for pair in ((a, b), (b, a)))
        notes.append(
            f"{name}: one tie that never fails carries {onward}, and {back} back. Its relative "
            f"admittance is {admittance:.3f}."
        )
    area_of = {bus.id: bus.area for bus in system.buses}
    links = [link for link in system.links if area_of[link.from_bus] != area_of[link.to_bus]]
    kept = {*system.resources, *(link.id for link in links)}
    modes = (
        mode.model_copy(update={"ids": [name for name in mode.ids if name in kept]})
        for mode in system.common_modes
    )
    return system.model_copy(
        update={
            "branches": branches,
            "links": links,
            "compensators": [],
            "reverse_mva": reverse_mva,
            "assumptions": [*system.assumptions, *notes],
            "maintenance": [plan for plan in system.maintenance if plan.id in kept],
            "common_modes": [mode for mode in modes if mode.ids],
        }
    )


def _megawatts(mw: float) -> str:
    return "any power" if np.isinf(mw) else f"{mw:,.1f} MW"


def _perfect(name: str, start: int, end: int, x_pu: float, mw: float | None) -> Branch:
    rating = None if mw is None or mw > 1e6 else max(mw, _NO_FLOW)
    return Branch(
        id=name,
        from_bus=start,
        to_bus=end,
        x_pu=x_pu,
        continuous_mva=rating,
        emergency_mva=rating,
        failures_per_year=0.0,
        repair_hours=1.0,
    )


def _transfers(
    system: System, area: Ints, peak_mw: Floats, ratings: str
) -> tuple[dict[tuple[int, int], float], dict[tuple[int, int], float], list[str]]:
    """For each two neighbours, in each direction: the tie's capacity, and its share of a transfer.

    Each area covers its own peak with all units loaded alike. The sink's load and the source's
    output then rise until some branch reaches its rating. Those over it at once are returned too.
    """
    position, branches = system.bus_positions, system.branches
    ends = np.array([(position[b.from_bus], position[b.to_bus]) for b in branches], np.int64)
    ends = ends.reshape(-1, 2)
    unit_bus = np.array([position[unit.bus] for unit in system.units], np.int64)
    installed_mw = np.bincount(
        unit_bus, [unit.capacity_mw for unit in system.units], len(area)
    ).astype(np.float64)
    sources = _spread(area, installed_mw, peak_mw)
    sinks = _spread(area, peak_mw, installed_mw)
    susceptance = np.array([1 / (branch.x_pu * branch.tap) for branch in branches])
    made, taken = np.hsplit(_flows(ends, susceptance, area, np.hstack([sources, sinks])), 2)
    base_mw = (made - taken) @ np.bincount(area, peak_mw)
    rating_mw = np.array([getattr(branch, f"{ratings}_mva") or np.inf for branch in branches])
    overloaded = [branches[i].id for i in np.flatnonzero(np.abs(base_mw) > rating_mw)]
    capacity_mw, share = {}, {}
    for a, b in permutations(range(sources.shape[1]), 2):
        direct = 1.0 * (area[ends] == (a, b)).all(axis=1) - (area[ends] == (b, a)).all(axis=1)
        if direct.any():
            per_mw = made[:, a] - taken[:, b]
            moving, first_mw = np.abs(per_mw) > _NO_FLOW, float(direct @ base_mw)
            room_mw = (rating_mw - np.sign(per_mw) * base_mw)[moving] / np.abs(per_mw[moving])
            share[a, b] = float(direct @ per_mw)
            added_mw = share[a, b] * room_mw.min(initial=np.inf)
            if overloaded:
                capacity_mw[a, b] = max(first_mw, 0.0)
            else:
                last_mw = first_mw + added_mw
                capacity_mw[a, b] = max(0.0, float(last_mw if last_mw > 0 else added_mw))
    return capacity_mw, share, overloaded


def _spread(area: Ints, *weights: Floats) -> Floats:
    """[bus, area]: 1 MW over an area's buses, by the first of `weights` that it has any of."""
    columns = []
    for inside in np.equal.outer(np.arange(area.max() + 1), area):
        chosen = next(w * inside for w in (*weights, 1.0) if np.any(w * inside))
        columns.append(chosen / chosen.sum())
    return np.column_stack(columns)


def _flows(ends: Ints, susceptance: Floats, area: Ints, injections: Floats) -> Floats:
    """[branch, column of the injections]. The first bus of each island takes what is left over."""
    rows, signs = np.repeat(np.arange(len(ends)), 2), np.tile([1.0, -1.0], len(ends))
    incidence = csr_array((signs, (rows, ends.ravel())), shape=(len(ends), len(area)))
    _, island = connected_components(abs(incidence.T) @ abs(incidence), directed=False)
    used = injections.any(axis=1)
    if len(set(zip(area[used], island[used], strict=True))) > len(set(area[used])):
        raise ScenarioError("An area lies in two islands, so it cannot be taken as one node.")
    ground = np.isin(np.arange(len(area)), np.unique(island, return_index=True)[1])
    weighted = incidence * susceptance[:, None]
    matrix = incidence.T @ weighted + diags_array(1.0 * ground)
    return np.asarray(weighted @ splu(matrix.tocsc()).solve(injections))


def _admittances(
    pairs: list[tuple[int, int]], share: dict[tuple[int, int], float], areas: int
) -> Floats:
    """With these, each tie takes most nearly its true share of a transfer. The largest is 1."""
    from scipy.optimize import least_squares

    if not pairs:
        return np.zeros(0)
    incidence = np.array([np.eye(areas)[a] - np.eye(areas)[b] for a, b in pairs])
    wanted = np.array([(share[a, b] + share[b, a]) / 2 for a, b in pairs])
    start = np.log(wanted.clip(0.01, 1))

    def misfit(logarithms: Floats) -> Floats:
        weighted = incidence * np.exp(logarithms)[:, None]
        taken = np.diag(weighted @ np.linalg.pinv(incidence.T @ weighted) @ incidence.T)
        # The second part holds still those that make no difference.
        return np.concatenate([taken - wanted, 1e-4 * (logarithms - start)])

    found = np.exp(least_squares(misfit, start, bounds=(-7, 2)).x)
    return np.asarray(found / found.max())
