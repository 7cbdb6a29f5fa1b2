"""No loss sharing: an area exports only its surplus, or what it has sold (Nagarajan, section 1.3).

With generation G, load L and net firm sales S, its net export is at most max(S, G - L). For a buyer
that is short this is a least import. The network may be unable to deliver it, so an action can
waive it: the last resort of all, at no cost to the total.
"""

from core.arrays import Floats, Ints
from core.compiled import inlined, kernel
from core.network.grid import Grid, Hour, State
from core.network.simplex import Actions, Limits, add_action

_NO_LIMIT_MW = 1e9


@inlined
def first_waiver(grid: Grid) -> int:
    """The controls are buses, DC links, and then one waiver for each area."""
    return len(grid.bus_area) + len(grid.link_mw)


@inlined
def _net_sales_mw(grid: Grid, state: State, area: int) -> float:
    sales_mw = 0.0
    for k in range(len(grid.purchase_mw)):
        buyer, seller, unit = grid.purchase[k, 0], grid.purchase[k, 1], grid.purchase[k, 2]
        if unit < 0 or not state.out[unit]:
            sales_mw += grid.purchase_mw[k] * (int(seller == area) - int(buyer == area))
    return sales_mw


@kernel
def offer_waivers(actions: Actions, grid: Grid, state: State) -> int:
    count = 0
    for area in range(grid.guarded_areas):
        bought_mw = -_net_sales_mw(grid, state, area)
        count = add_action(actions, count, first_waiver(grid) + area, -1.0, bought_mw, 0.0)
    return count


@kernel
def limit_exports(
    limits: Limits, first: int, grid: Grid, state: State, hour: Hour, output_mw: Floats
) -> None:
    """Pose a limit for each area, from the place `first` on."""
    export_mw, most_mw = limits.base[first:], limits.upper[first:]
    for area in range(grid.guarded_areas):
        export_mw[area] = most_mw[area] = 0.0
    for bus in range(len(output_mw)):
        export_mw[grid.bus_area[bus]] += output_mw[bus] - hour.load_mw[bus]
        most_mw[grid.bus_area[bus]] += hour.capacity_mw[bus] - hour.load_mw[bus]
    for store in range(len(grid.store_bus)):
        export_mw[grid.bus_area[grid.store_bus[store]]] -= hour.can_take_mw[store]
        most_mw[grid.bus_area[grid.store_bus[store]]] += hour.can_give_mw[store]
    for area in range(grid.guarded_areas):
        most_mw[area] = max(most_mw[area], _net_sales_mw(grid, state, area))
        limits.lower[first + area] = -_NO_LIMIT_MW


@inlined
def exporter(bus_area: Ints, waivers: int, control: int) -> int:
    """The area to whose export a control adds, or a negative number."""
    return int(bus_area[control]) if control < len(bus_area) else control - waivers
