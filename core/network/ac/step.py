"""One step of corrective action: a linear program around the latest load flow."""

import numpy as np

from core.compiled import inlined, kernel
from core.network.ac.network import AcNetwork
from core.network.ac.sensitivity import is_source, linearise
from core.network.grid import Grid
from core.network.simplex import SOLVED, TOLERANCE, add_action, shadow_price, solve

# Costs in MW of shed load. They only stop moves that gain next to nothing.
_COST_PER_MW_MOVED, _COST_PER_PU_MOVED = 1e-3, 0.3

# Shedding a block costs up to this much more the later it comes in the policy's order.
_ORDER_PREMIUM, _HALF_PREMIUM_RANK = 0.08, 16.0


@kernel
def plan_step(ac: AcNetwork, grid: Grid) -> float:
    """Fill `settings.target`, and return the load that it sheds, or infinity if there is none."""
    settings, live = ac.settings, ac.live
    limit_count = linearise(ac.linear, ac.limits, ac.flow, ac.circuit, grid, live)
    shed_count, count = _offer_actions(ac, limit_count)
    actions, buses = ac.actions, len(ac.flow.v_pu)
    status = solve(
        ac.linear.response, actions, shed_count, count, ac.limits, limit_count, ac.tableau
    )
    if status != SOLVED:
        return np.inf
    for j in range(count):
        settings.target[settings.of_action[j]] += actions.sign[j] * actions.amount[j]
    settings.slack_block[: live.counts[0]] = -1
    shed_mw = 0.0
    for block in range(2 * buses, len(settings.value)):
        shed_mw += settings.target[block]
        island = live.island[settings.control[block] - 2 * buses]
        partly_shed = TOLERANCE < settings.target[block] < settings.most[block] - TOLERANCE
        # If one more MW of losses would cost about one MW of load, generation has none to give.
        if partly_shed and shadow_price(ac.tableau, count, buses + island) > 0.5:
            settings.slack_block[island] = block
    return shed_mw


@inlined
def _offer_actions(ac: AcNetwork, limit_count: int) -> tuple[int, int]:
    """Put each target at its cheapest allowed value, and offer the moves away from there."""
    settings, live, actions, buses = ac.settings, ac.live, ac.actions, len(ac.flow.v_pu)
    count = 0
    for block in range(len(settings.value) - 1, 2 * buses - 1, -1):
        low, high = _range(ac, block)
        _anchor(ac, block, low, limit_count)
        control, rank = settings.control[block], block - 2 * buses
        cost = 1.0 + _ORDER_PREMIUM * rank / (rank + _HALF_PREMIUM_RANK)
        island = live.island[control - 2 * buses]
        if settings.slack_block[island] >= 0:
            # Short of generation, load is valued at the generation it frees, losses included.
            # Otherwise the bus with the highest losses would go first, whatever the policy.
            cost *= max(ac.linear.response[control, buses + island], 0.5)
        settings.of_action[count] = block
        count = add_action(actions, count, control, 1.0, high - low, cost)
    shed_count = count
    for i in range(2 * buses):
        if i >= buses and not is_source(live, i - buses):
            settings.target[i] = settings.value[i]
            continue
        low, high = _range(ac, i)
        anchor = min(max(settings.value[i], low), high)
        _anchor(ac, i, anchor, limit_count)
        cost = _COST_PER_MW_MOVED if i < buses else _COST_PER_PU_MOVED
        settings.of_action[count] = settings.of_action[count + 1] = i
        count = add_action(actions, count, i, 1.0, high - anchor, cost)
        count = add_action(actions, count, i, -1.0, anchor - low, cost)
    return shed_count, count


@inlined
def _range(ac: AcNetwork, i: int) -> tuple[float, float]:
    settings = ac.settings
    centre = min(max(settings.value[i], settings.least[i]), settings.most[i])
    return (
        max(centre - settings.reach[i], settings.least[i]),
        min(centre + settings.reach[i], settings.most[i]),
    )


@inlined
def _anchor(ac: AcNetwork, i: int, value: float, limit_count: int) -> None:
    settings = ac.settings
    settings.target[i] = value
    move, response, base = (
        value - settings.value[i],
        ac.linear.response[settings.control[i]],
        ac.limits.base,
    )
    if move != 0.0:
        for limit in range(limit_count):
            base[limit] += move * response[limit]


@kernel
def take_step(ac: AcNetwork) -> None:
    """Move to the targets. A source that the plan puts on its reactive limit is held there."""
    settings, flow, live, limits, buses = (
        ac.settings,
        ac.flow,
        ac.live,
        ac.limits,
        len(ac.flow.v_pu),
    )
    for bus in range(buses):
        if is_source(live, bus):
            mvar = limits.value[bus]
            inside = limits.lower[bus] + 1e-6 < mvar < limits.upper[bus] - 1e-6
            flow.source_mvar[bus] = mvar
            flow.holds_voltage[bus] = inside or live.reference[live.island[bus]] == bus
        elif live.live_bus[bus]:
            settings.target[buses + bus] = limits.value[bus]
    for i in range(len(settings.value)):
        move = settings.target[i] - settings.value[i]
        if move * settings.move[i] < 0.0:
            settings.reach[i] = min(settings.reach[i], 0.5 * max(abs(move), abs(settings.move[i])))
        elif _held_back(ac, i):
            settings.reach[i] *= 2.0
        settings.value[i], settings.move[i] = settings.target[i], move


@inlined
def _held_back(ac: AcNetwork, i: int) -> bool:
    """Whether a setting goes on the way it went, and as far as its reach allows."""
    move = ac.settings.target[i] - ac.settings.value[i]
    return bool(move * ac.settings.move[i] > 0.0 and abs(move) > 0.999 * ac.settings.reach[i])


@kernel
def still_travelling(ac: AcNetwork) -> bool:
    """Whether the planned step is small only because the reach of an output or a load is."""
    held, buses = 0, len(ac.flow.v_pu)
    for i in range(len(ac.settings.value)):
        held += not buses <= i < 2 * buses and _held_back(ac, i)
    return held > 0


@kernel
def halve_step(ac: AcNetwork) -> None:
    """Take back half of a step whose load flow had no solution."""
    settings, largest_mw = ac.settings, 0.0
    for i in range(len(settings.value)):
        largest_mw = max(largest_mw, 0.25 * abs(settings.move[i]))
    for i in range(len(settings.value)):
        settings.move[i] *= 0.5
        settings.value[i] -= settings.move[i]
        settings.reach[i] = min(settings.reach[i], largest_mw)
