"""One hour on the AC network, with storage.

The AC search treats all generation alike, so it is offered storage only if the hour needs
it. Storage charges only in an hour that needs none, and only as much as the load flow allows.
"""

from core.compiled import inlined, kernel
from core.network.ac.correction import WHERE, curtail_ac
from core.network.ac.network import AcNetwork
from core.network.simplex import TOLERANCE
from core.simulation.hours.posing import pose_hour
from core.simulation.records.ledger import INTERRUPTION_MW, total_shed
from core.simulation.setup.model import Model
from core.simulation.setup.storage import offer_storage, wants_charge

# An AC solution takes about as long as this many DC ones.
AC_WORK = 30
_CHARGING_TRIES = 4


@kernel
def solve_ac_hour(model: Model, ac: AcNetwork, hour: int, goal: int, charging: bool) -> bool:
    """False if it had to fall back on DC."""
    pose_hour(model, hour)
    solved = _solve(model, ac, goal)
    if len(model.grid.store_bus) and total_shed(model.hour.shed_mw) > INTERRUPTION_MW:
        pose_hour(model, hour)
        offer_storage(model.storage, model.grid, model.state, model.hour, True, False)
        solved = _solve(model, ac, goal)
        if solved:
            _read_discharge(model, ac)
    elif charging and wants_charge(model.storage, model.grid, model.state):
        _charge(model, ac, hour, solved)
    return solved


@inlined
def _solve(model: Model, ac: AcNetwork, goal: int) -> bool:
    model.work[0] += AC_WORK
    return curtail_ac(ac, model.dc, model.grid, model.policy, model.state, model.hour, goal)


@inlined
def _read_discharge(model: Model, ac: AcNetwork) -> None:
    """What a bus left unused is put down to its storage first."""
    hour = model.hour
    for store in hour.store_order:
        bus = model.grid.store_bus[store]
        unused_mw = max(hour.capacity_mw[bus] - ac.settings.accepted[bus], 0.0)
        unused_mw = min(unused_mw, hour.can_give_mw[store])
        hour.store_mw[store] = hour.can_give_mw[store] - unused_mw
        hour.capacity_mw[bus] -= unused_mw


@kernel
def _charge(model: Model, ac: AcNetwork, hour: int, on_ac: bool) -> None:
    """Start from what the DC network allows, and cut it back by what that would shed."""
    problem, most_mw = model.hour, model.storage.planned_mw
    for attempt in range(_CHARGING_TRIES):
        pose_hour(model, hour)
        offer_storage(model.storage, model.grid, model.state, problem, False, True)
        for store in range(len(most_mw) * (attempt > 0)):
            problem.can_take_mw[store] = min(problem.can_take_mw[store], most_mw[store])
        solved = _solve(model, ac, WHERE)
        shed_mw, charge_mw = total_shed(problem.shed_mw), -total_shed(problem.store_mw)
        if shed_mw <= TOLERANCE and (solved or not on_ac):
            return
        kept = 1.0 - (1.1 * shed_mw + 0.01) / max(charge_mw, TOLERANCE) if solved else 0.5
        if kept <= 0.0:
            break
        for store in range(len(most_mw)):
            most_mw[store] = -kept * problem.store_mw[store]
    problem.shed_mw[:] = 0.0
    problem.store_mw[:] = 0.0
