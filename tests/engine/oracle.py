"""Curtailment written from the model's definition, with bus angles and HiGHS. It shares no code
with the engine."""

import numpy as np
from scipy.optimize import linprog


def shedding_order(case, out):
    """(bus number, share of its load) for each block, first to be shed first."""
    system, policy = case.system, case.scenario.study.policy
    frontier = {u.bus for u in system.units if u.id in out}
    frontier |= {end for b in system.branches if b.id in out for end in (b.from_bus, b.to_bus)}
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
    system, position = case.system, case.system.bus_positions
    units = [u for u in system.units if u.id not in out]
    branches = [b for b in system.branches if b.id not in out]
    blocks = shedding_order(case, out)
    buses = len(position)
    bounds = [(0, share * load_mw[position[number]]) for number, share in blocks]
    bounds += [(0, u.capacity_mw) for u in units]
    bounds += [(-b.emergency_mva, b.emergency_mva) for b in branches] + [(None, None)] * buses
    first_flow, first_angle = len(blocks) + len(units), len(bounds) - buses
    equations = np.zeros((buses + len(branches), len(bounds)))
    for column, number in enumerate([n for n, _ in blocks] + [u.bus for u in units]):
        equations[position[number], column] = 1
    for i, b in enumerate(branches):
        f, t = position[b.from_bus], position[b.to_bus]
        equations[[f, t], first_flow + i] = -1, 1
        equations[buses + i, [first_flow + i, first_angle + f, first_angle + t]] = b.x_pu, -1, 1
    sides = np.r_[load_mw, np.zeros(len(branches))]

    # The total, then each block from the most important. Each optimum is kept by fixing the
    # variables that have a reduced cost, which needs no tolerance on the objective.
    total = np.arange(len(bounds)) < len(blocks)
    placing = [np.eye(len(bounds))[j] for j in reversed(range(len(blocks)))] if place else []
    for cost in [total.astype(float), *placing]:
        answer = linprog(cost, A_eq=equations, b_eq=sides, bounds=bounds, method="highs-ds")
        assert answer.success, answer.message
        for j in np.flatnonzero(np.abs(answer.lower.marginals + answer.upper.marginals) > 1e-9):
            bounds[j] = (answer.x[j], answer.x[j])
        if answer.x[total].sum() < 1e-9:
            break
    shed = np.zeros(buses)
    np.add.at(shed, [position[number] for number, _ in blocks], answer.x[total])
    return shed
