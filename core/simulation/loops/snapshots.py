"""Solving a list of snapshots, with the same network code and screening as a year in sequence."""

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.network.ac.correction import HOW_MUCH
from core.network.ac.network import AcNetwork
from core.network.bands import UNKNOWN
from core.simulation.hours.posing import pose_hour
from core.simulation.hours.solving import solve_hour
from core.simulation.hours.states import has_worked_long, served_bands
from core.simulation.records.ledger import INTERRUPTION_MW, YEAR, total_shed
from core.simulation.records.tallies import DEPARTURE_MW, DEPARTURES, ENERGY, HOURS
from core.simulation.records.yearly import SYSTEM
from core.simulation.setup.causes import set_cause
from core.simulation.setup.model import Model


@kernel
def solve_snapshots(model: Model, ac: AcNetwork | None, start: int) -> int:
    """From `start` on. Returns the first one not done."""
    shots, present, first, top = model.snapshots, -1, 0, 0
    # So that no wind is drawn.
    model.wind_year[0] = model.ledger.cursor[YEAR]
    shot = start
    while shot < len(shots.row) and (shot == start or not has_worked_long(model)):
        if shots.state[shot] != present:
            _set_state(model, present, False)
            present = shots.state[shot]
            _set_state(model, present, True)
            first, top = served_bands(model, ac)
        if not first <= model.band[shots.row[shot]] < top:
            _solve_snapshot(model, ac, shot)
        shot += 1
    _set_state(model, present, False)
    return shot


@inlined
def _set_state(model: Model, state: int, active: bool) -> None:
    shots = model.snapshots
    if state >= 0:
        for i in range(shots.first_cause[state], shots.first_cause[state + 1]):
            set_cause(model.effects, model.state, shots.cause[i], active)


@kernel
def _solve_snapshot(model: Model, ac: AcNetwork | None, shot: int) -> None:
    shots, hour = model.snapshots, model.snapshots.row[shot] % model.weather.hours
    model.weather.first_row[0] = shots.row[shot] - hour
    for farm in range(len(model.wind.bus)):
        model.wind.output_mw[farm, hour] = shots.wind_mw[shot, farm]
    if not solve_hour(model, ac, hour, HOW_MUCH, False, UNKNOWN):
        shots.fallback_hours[shots.year[shot]] += shots.weight[shot]
    shots.shed_mw[shot] = total_shed(model.hour.shed_mw)
    shots.taken_mw[shot] = total_shed(model.hour.least_mw)
    if shots.shed_mw[shot] <= INTERRUPTION_MW:
        return
    _add_up(model, shot, shots.sums)
    for column in range(len(shots.column_mw) * (len(shots.cut) > 0)):
        shots.cut[shot, column] = shots.column_mw[column] > INTERRUPTION_MW
    if len(shots.shortages):
        if ac is not None:
            # The AC search moves capacity about.
            pose_hour(model, hour)
        _place_shortage(model)
        _add_up(model, shot, shots.shortages)


@inlined
def _place_shortage(model: Model) -> None:
    policy, hour = model.policy, model.hour
    short_mw = max(total_shed(hour.load_mw) - total_shed(hour.capacity_mw), 0.0)
    hour.shed_mw[:] = 0.0
    for firm in range(2):
        for point in range(len(policy.point_bus)):
            bus, share = policy.point_bus[point], abs(firm - policy.interruptible_share[point])
            block_mw = min(short_mw, share * hour.load_mw[bus])
            hour.shed_mw[bus] += block_mw
            short_mw -= block_mw


@kernel
def _add_up(model: Model, shot: int, sums: Floats) -> None:
    shots, ledger, column_mw = model.snapshots, model.ledger, model.snapshots.column_mw
    column_mw[:] = 0.0
    for point in range(len(ledger.point_bus)):
        mw = model.hour.shed_mw[ledger.point_bus[point]]
        column_mw[1 + point] = mw
        column_mw[SYSTEM] += mw
        if ledger.area_column[point] != SYSTEM:
            column_mw[ledger.area_column[point]] += mw
    weight, year = shots.weight[shot], shots.year[shot]
    departures = weight * shots.departure_rate[shots.state[shot]]
    for column in range(len(column_mw)):
        if column_mw[column] > INTERRUPTION_MW:
            sums[year, column, HOURS] += weight
            sums[year, column, ENERGY] += weight * column_mw[column]
            sums[year, column, DEPARTURES] += departures
            sums[year, column, DEPARTURE_MW] += departures * column_mw[column]
