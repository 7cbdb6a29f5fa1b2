"""The branches that stand between a curtailment and a smaller one.

Many dispatches shed the least, and in any one of them a branch may sit at its rating by chance.
A branch binds only if no move that is free of cost takes it off its rating.
"""

from core.arrays import Counts
from core.compiled import kernel
from core.network.dc.network import DcNetwork, find_gradient
from core.network.grid import Grid
from core.network.simplex import is_pinned, prices_a_limit

_AT_RATING_MW = 1e-4


@kernel
def count_binding_dc(network: DcNetwork, grid: Grid, counts: Counts) -> None:
    """After `curtail`: add one for each branch that binds."""
    slot, actions = network.last_program[0], network.last_program[1]
    if not prices_a_limit(network.tableau, actions, len(counts)):
        return
    for branch in range(len(counts)):
        if abs(network.limits.value[branch]) > grid.rating_mw[branch] - _AT_RATING_MW:
            find_gradient(network, slot, grid, branch, actions)
            counts[branch] += is_pinned(network.tableau, actions, branch)
