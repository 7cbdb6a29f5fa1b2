"""Curtailment written from the model's definition, with bus angles and HiGHS. It shares no code
with the engine."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import lil_array


def shedding_order(case, out):
    """(bus number, share of its load) for each block, first to be shed first."""
    system, policy = case.system, case.scenario.study.policy
    frontier = {u.bus for u in (*system.units, *system.storage) if u.id in out}
    joints = (*system.branches, *system.links)
    frontier |= {end for b in joints if b.id in out for end in (b.from_bus, b.to_bus)}
    distance, steps = {}, 0
    while frontier and policy != "priority":
        distance |= dict.fromkeys(frontier, steps)
        links = [{b.from_bus, b.to_bus} for b in system.branches]
        frontier = {end for ends in links if ends & frontier for end in ends} - distance.keys()
        steps += 1
    blocks = []
    for point in system.delivery_points:
        hops = distance.get(point.id, 1000)
        ring = max(hops, 2 if policy == "pass-2" else 1)
        for firm, share in enumerate([point.interruptible_share, 1 - point.interruptible_share]):
            blocks.append(((ring, firm, hops, point.iear_per_kwh, point.id), share))
    return [(key[-1], share) for key, share in sorted(blocks)]


def least_curtailment(case, out, load_mw, place=True):
    """MW shed at each bus. Without `place`, only their total is meaningful."""
    return solve_hour(case, out, load_mw, place=place)[0]


def solve_hour(case, out, load_mw, shares=None, stores=(), place=True, fixed=()):
    """Also the net output of `stores`, which are (bus, most given, most taken), first spared first.

    `fixed` are (bus, MW) that must be taken. The answer is None if nothing holds the ratings.
    """
    system, position = case.system, case.system.bus_positions
    units = [u for u in system.units if u.id not in out]
    branches = [b for b in system.branches if b.id not in out]
    links = [link for link in system.links if link.id not in out]
    blocks = shedding_order(case, out)
    buses, area = len(position), {b.id: b.area for b in system.buses}
    # Each injection: its bus and its range.
    injections = [(number, 0, share * load_mw[position[number]]) for number, share in blocks]
    injections += [(at, 0, give) for at, give, _ in stores] + [(at, -t, 0) for at, _, t in stores]
    injections += [(u.bus, 0, u.capacity_mw * (shares or {}).get(u.profile, 1)) for u in units]
    injections += [(at, mw, mw) for at, mw in fixed]
    guarded = system.areas if case.scenario.study.support == "no-loss-sharing" else []
    limits = [b.emergency_mva for b in branches] + [link.capacity_mw for link in links]
    bounds = [tuple(ends) for _, *ends in injections]
    bounds += [(None, None) if mw is None else (-mw, mw) for mw in limits] + [(None, None)] * buses
    first_flow, first_angle = len(injections), len(bounds) - buses
    # Each area's net export, which with no loss sharing is at most its surplus.
    area_mw = [sum(load_mw[position[b]] for b in area if area[b] == a) for a in guarded]
    for a, mw in zip(guarded, area_mw, strict=True):
        capacity_mw = sum(most for at, _, most in injections[len(blocks) :] if area[at] == a)
        bounds.append((None, max(capacity_mw - mw, 0)))
    equations = lil_array((buses + len(branches) + len(guarded), len(bounds)))
    for i, a in enumerate(guarded, start=-len(guarded)):
        equations[i, :first_flow] = [area[at] == a for at, _, _ in injections]
        equations[i, i] = -1
    for column, (number, _, _) in enumerate(injections):
        equations[position[number], column] = 1
    for i, b in enumerate([*branches, *links]):
        f, t = position[b.from_bus], position[b.to_bus]
        equations[f, first_flow + i], equations[t, first_flow + i] = -1, 1
        if i < len(branches):
            columns = [first_flow + i, first_angle + f, first_angle + t]
            equations[buses + i, columns] = b.x_pu * b.tap, -1, 1
    sides = np.r_[load_mw, [-100 * np.radians(b.shift_deg) for b in branches], area_mw]

    # The total, then each block from the most important, then each store. Each optimum is kept by
    # fixing the variables that have a reduced cost, which needs no tolerance on the objective.
    columns = np.arange(len(bounds))
    total, storing = columns < len(blocks), len(blocks) + np.arange(2 * len(stores))
    answer = None
    for j in [None, *(reversed(range(len(blocks))) if place else ()), *storing]:
        if j is not None and j < len(blocks) and answer.x[total].sum() < 1e-9:
            bounds[j] = (0, 0)
            continue
        cost = (total if j is None else columns == j).astype(float)
        answer = linprog(cost, A_eq=equations, b_eq=sides, bounds=bounds, method="highs-ds")
        if j is None and answer.status == 2:
            return None, None
        assert answer.success, answer.message
        for k in np.flatnonzero(np.abs(answer.lower.marginals + answer.upper.marginals) > 1e-9):
            bounds[k] = (answer.x[k], answer.x[k])
    shed = np.zeros(buses)
    np.add.at(shed, [position[number] for number, _ in blocks], answer.x[total])
    return shed, answer.x[storing].reshape(2, -1).sum(axis=0)
