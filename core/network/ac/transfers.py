"""Storage and DC links as the AC network sees them: generation at one place, fixed load at another.

Charging and the links' flows are taken from the DC answer, and the AC search does not move them.
Nor does it move wind that must be taken, which is a negative load.
"""

from core.compiled import inlined, kernel
from core.network.dc.network import DcNetwork
from core.network.grid import Grid, Hour, State, first_link
from core.network.simplex import TOLERANCE

# The DC answer has no losses. An island is left this share of its load to spare, if a link can.
_FOR_LOSSES = 0.06


@kernel
def fix_transfers(dc: DcNetwork, slot: int, grid: Grid, state: State, hour: Hour) -> None:
    output_mw = dc.dispatch.output_mw
    for store in range(len(grid.store_bus)):
        bus, mw = grid.store_bus[store], hour.store_mw[store]
        hour.capacity_mw[bus] += hour.can_give_mw[store]
        output_mw[bus] += max(mw, 0.0)
        hour.drawn_mw[bus] += max(-mw, 0.0)
    if len(grid.link_mw):
        _allow_for_losses(dc, slot, grid, state, hour)
    for link in range(len(grid.link_mw)):
        mw = hour.link_mw[link]
        sender, receiver = grid.link_ends[link, int(mw < 0.0)], grid.link_ends[link, int(mw >= 0.0)]
        hour.drawn_mw[sender] += abs(mw)
        hour.capacity_mw[receiver] += abs(mw)
        output_mw[receiver] += abs(mw)
    if grid.must_take:
        _fix_wind(dc, slot, hour)


@inlined
def _fix_wind(dc: DcNetwork, slot: int, hour: Hour) -> None:
    """Only where other generation is running, and can follow the losses."""
    island, output_mw, others_mw = (
        dc.topologies.island[slot],
        dc.dispatch.output_mw,
        dc.injection_mw,
    )
    others_mw[:] = 0.0
    for bus in range(len(island)):
        others_mw[island[bus]] += output_mw[bus] - hour.least_mw[bus]
    for bus in range(len(island)):
        if others_mw[island[bus]] > TOLERANCE:
            hour.drawn_mw[bus] -= hour.least_mw[bus]
            hour.capacity_mw[bus] = max(hour.capacity_mw[bus] - hour.least_mw[bus], 0.0)
            output_mw[bus] = max(output_mw[bus] - hour.least_mw[bus], 0.0)


@inlined
def _allow_for_losses(dc: DcNetwork, slot: int, grid: Grid, state: State, hour: Hour) -> None:
    island, spare_mw = dc.topologies.island[slot], dc.injection_mw
    spare_mw[:] = 0.0
    for bus in range(len(island)):
        unused_mw = hour.capacity_mw[bus] - dc.dispatch.output_mw[bus]
        spare_mw[island[bus]] += unused_mw - _FOR_LOSSES * hour.load_mw[bus]
    for link in range(len(grid.link_mw)):
        a, b = island[grid.link_ends[link, 0]], island[grid.link_ends[link, 1]]
        if not state.out[first_link(grid) + link]:
            onward_mw = max(
                min(spare_mw[a], -spare_mw[b], grid.link_mw[link] - hour.link_mw[link]), 0.0
            )
            back_mw = max(
                min(spare_mw[b], -spare_mw[a], grid.link_mw[link] + hour.link_mw[link]), 0.0
            )
            hour.link_mw[link] += onward_mw - back_mw
            spare_mw[a] -= onward_mw - back_mw
            spare_mw[b] += onward_mw - back_mw
