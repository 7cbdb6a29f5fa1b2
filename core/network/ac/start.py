"""Where corrective action starts: the DC answer, with room made for the losses."""

from core.compiled import inlined, kernel
from core.network.ac.load_flow import flat_start
from core.network.ac.network import AcNetwork, profile_level
from core.network.ac.sensitivity import VOLTAGE_MARGIN_PU
from core.network.dc.network import DcNetwork
from core.network.grid import Grid, Hour
from core.network.policy import Policy
from core.network.simplex import TOLERANCE

# A source holds its voltage exactly, so it needs less margin than a load bus.
_SOURCE_MARGIN_PU = 0.2 * VOLTAGE_MARGIN_PU


@kernel
def start_from_dc(
    ac: AcNetwork, dc: DcNetwork, grid: Grid, policy: Policy, hour: Hour, share: float
) -> None:
    """Take the settings of the DC answer, with the load that it serves scaled by `share`."""
    settings, live, circuit, buses = ac.settings, ac.live, ac.circuit, len(hour.load_mw)
    level = profile_level(ac, hour)
    left_mw, v_pu = settings.target, ac.profiles[level]
    for bus in range(buses):
        settings.most[bus] = hour.capacity_mw[bus] if live.live_bus[bus] else 0.0
        settings.value[bus] = min(share * dc.dispatch.output_mw[bus], settings.most[bus])
        settings.least[buses + bus] = circuit.v_min_pu[bus] + _SOURCE_MARGIN_PU
        settings.most[buses + bus] = circuit.v_max_pu[bus] - _SOURCE_MARGIN_PU
        settings.value[buses + bus] = v_pu[bus]
        left_mw[bus] = hour.shed_mw[bus] + (1.0 - share) * (hour.load_mw[bus] - hour.shed_mw[bus])
    for rank in range(len(policy.block_bus)):
        block, bus = 2 * buses + rank, policy.block_bus[rank]
        size_mw = policy.block_share[rank] * hour.load_mw[bus] if live.live_bus[bus] else 0.0
        settings.control[block], settings.most[block] = 2 * buses + bus, size_mw
        settings.value[block] = min(left_mw[bus], size_mw)
        left_mw[bus] -= settings.value[block]
    settings.slack_block[:] = -1
    if share == 1.0:
        _shed_for_losses(ac, dc, buses)
    settings.move[:] = 0.0
    ac.linear.watched[:] = False
    flat_start(ac.flow, circuit, live, v_pu)
    if live.counts[1] == len(grid.from_bus):
        # A source that the profile has on a limit would soon be put there again.
        for bus in range(buses):
            mvar, reference = ac.profile_mvar[level, bus], live.reference[live.island[bus]]
            if live.q_min_mvar[bus] <= mvar <= live.q_max_mvar[bus] and bus != reference:
                ac.flow.source_mvar[bus], ac.flow.holds_voltage[bus] = mvar, False


@inlined
def _shed_for_losses(ac: AcNetwork, dc: DcNetwork, buses: int) -> None:
    """Where spare capacity cannot cover losses of Σ r × flow², use it all and shed the rest."""
    settings, live, lacking_mw = ac.settings, ac.live, ac.settings.headroom
    lacking_mw[: live.counts[0]] = 0.0
    for k in range(live.counts[1]):
        branch = live.live_branches[k]
        loss_mw = ac.circuit.loss_per_mw_squared[branch] * dc.limits.value[branch] ** 2
        lacking_mw[live.island[live.ends[k, 0]]] += loss_mw
    for bus in range(buses):
        lacking_mw[live.island[bus]] -= settings.most[bus] - settings.value[bus]
    for bus in range(buses):
        if lacking_mw[live.island[bus]] > TOLERANCE:
            settings.value[bus] = settings.most[bus]
    for block in range(2 * buses, len(settings.value)):
        island = live.island[settings.control[block] - 2 * buses]
        if lacking_mw[island] > TOLERANCE:
            extra_mw = min(lacking_mw[island], settings.most[block] - settings.value[block])
            settings.value[block] += extra_mw
            lacking_mw[island] -= extra_mw
            settings.slack_block[island] = block
