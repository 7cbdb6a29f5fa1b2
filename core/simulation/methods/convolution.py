"""The risk from a lack of generation alone, exactly, with load shed in priority order."""

from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, distinct_rows
from core.model.schema import ScenarioError
from core.network.grid import derating_order, modelled_equipment
from core.simulation.methods.capacity_table import Part, choose_step, convolve, shortage, tails
from core.simulation.methods.space import StateSpace, Wanted
from core.simulation.records.ledger import INTERRUPTION_MW
from core.simulation.records.yearly import SYSTEM, area_columns
from core.simulation.simulator import AbandonedError

_MOST_LINKED_CAUSES = 14
_MOST_POINTS, _LEAST_POINTS, _WORK = 2**19, 2**13, 2 * 10**8
_CELLS_AT_ONCE = 500_000


class _Cluster(NamedTuple):
    """Units that share causes of outage, and every combination of those causes."""

    units: list[int]
    lost_mw: Floats  # [combination, unit], of its nameplate
    chance: Floats
    departure_rate: Floats


def generation_risk(space: StateSpace, spells: list[tuple[Ints, Floats]], wanted: Wanted) -> Floats:
    """[column, measure], like one year of `Snapshots.sums`. `spells` hold rows and their hours."""
    case, units = space.case, space.case.system.units
    rows, row_hours = (np.concatenate(column) for column in zip(*spells, strict=True))
    hour = rows % case.hours
    nameplate_mw = np.array([unit.capacity_mw for unit in units])
    shares = _varying_shares(space, rows)
    clusters = _clusters(space)
    varying = sorted({u for cluster in clusters for u in cluster.units} & shares.keys())
    steady = [c for c in clusters if shares.keys().isdisjoint(c.units)]
    changing = [c for c in clusters if not shares.keys().isdisjoint(c.units)]
    wind_mw = sum(farm.capacity_mw for farm in space.farms.farms)
    winds = [_wind(space, period, wind_mw) for period in range(len(space.farms.period_names))]
    whole_mw = np.full(len(hour), wind_mw + nameplate_mw.sum())
    for unit, share in shares.items():
        whole_mw -= nameplate_mw[unit] * (1 - share)
    # Rows with the same wind model, maintenance and profiles share a table.
    marks = np.column_stack([space.farms.period[hour], *(shares[unit] for unit in varying)])
    sample, group = distinct_rows(marks)

    def part(cluster: _Cluster, row: int) -> Part:
        share = [shares[unit][row] if unit in shares else 1.0 for unit in cluster.units]
        return Part(cluster.lost_mw @ share, cluster.chance, cluster.departure_rate)

    fixed = [part(cluster, 0) for cluster in steady]
    some = (part(cluster, row) for cluster in changing for row in sample[:: len(sample) // 60 + 1])
    losses = np.concatenate([p.lost_mw for p in (*fixed, *some, *winds)])
    work = len(sample) * (len(changing) + len(winds[0].chance))
    points = int(np.clip(_WORK // work, _LEAST_POINTS, _MOST_POINTS))
    step_mw = choose_step(losses, wind_mw + nameplate_mw.sum(), points)
    table = convolve(_network_part(space, clusters), fixed, step_mw)
    sums, by_group = np.zeros((space.columns, 4)), np.argsort(group, kind="stable")
    for number, alike in enumerate(np.split(by_group, np.cumsum(np.bincount(group))[:-1])):
        if number % 500 == 499 and not wanted():
            raise AbandonedError
        parts = [winds[space.farms.period[hour[alike[0]]]], *(part(c, alike[0]) for c in changing)]
        tail = tails(convolve(table, parts, step_mw), step_mw)
        for few in np.array_split(alike, len(alike) * len(case.system.buses) // _CELLS_AT_ONCE + 1):
            sums += _placed(space, tail, step_mw, rows[few], whole_mw[few]) @ row_hours[few]
    return sums


def _varying_shares(space: StateSpace, rows: Ints) -> dict[int, Floats]:
    """By row, for each unit with a profile or with maintenance."""
    case, units = space.case, space.case.system.units
    shares = {
        i: case.profiles[unit.profile].ravel()[rows] for i, unit in enumerate(units) if unit.profile
    }
    for number in np.unique(space.maintenance.indices):
        (unit,) = space.causes[number].components
        if unit < len(units):
            shares[unit] = (
                shares.get(unit, 1.0)
                * ~space.maintenance[:, [number]].toarray()[rows % case.hours, 0]
            )
    return shares


def _clusters(space: StateSpace) -> list[_Cluster]:
    system, study = space.case.system, space.case.scenario.study
    ids, capacity_mw = [u.id for u in system.units], [u.capacity_mw for u in system.units]
    # What the outage of each component takes from which unit.
    takes = {unit: (unit, mw) for unit, mw in enumerate(capacity_mw)}
    for i, place in enumerate(derating_order(system), start=len(modelled_equipment(system, study))):
        takes[i] = ids.index(system.deratings[place].id), system.deratings[place].lost_mw
    linked: list[tuple[set[int], list[int]]] = []
    for number, cause in enumerate(space.causes):
        units = {takes[i][0] for i in cause.components if i in takes}
        if units and space.chance[number]:
            joined = [entry for entry in linked if entry[0] & units]
            linked = [entry for entry in linked if not entry[0] & units]
            causes = [c for _, earlier in joined for c in earlier]
            linked.append((units.union(*(more for more, _ in joined)), [*causes, number]))
    clusters = []
    for members, causes in linked:
        if len(causes) > _MOST_LINKED_CAUSES:
            raise ScenarioError(
                f"{len(causes)} causes of outage are linked through {ids[min(members)]}. "
                f"Enumeration takes at most {_MOST_LINKED_CAUSES}: use state sampling."
            )
        order, taken_mw = sorted(members), np.zeros((len(causes), len(members)))
        for k, number in enumerate(causes):
            for unit, mw in (takes[i] for i in space.causes[number].components if i in takes):
                taken_mw[k, order.index(unit)] += mw
        active = np.array(list(product([False, True], repeat=len(causes))))
        chance = np.where(active, space.chance[causes], 1 - space.chance[causes]).prod(axis=1)
        rate = np.where(active, space.repair_rate[causes], space.failure_rate[causes]).sum(axis=1)
        lost_mw = np.minimum(active @ taken_mw, np.take(capacity_mw, order))
        clusters.append(_Cluster(order, lost_mw, chance, rate))
    return clusters


def _network_part(space: StateSpace, clusters: list[_Cluster]) -> Floats:
    """Other causes lose no generation, but their failures and repairs end a state too."""
    every = 2 * space.chance @ space.repair_rate
    return np.array([[1.0], [max(every - sum(c.chance @ c.departure_rate for c in clusters), 0.0)]])


def _wind(space: StateSpace, period: int, wind_mw: float) -> Part:
    mw, chances = space.farms.joint(period)
    lost_mw, place = np.unique((wind_mw - mw.sum(axis=1)).round(9).clip(0), return_inverse=True)
    return Part(lost_mw, np.bincount(place, chances).astype(np.float64), np.zeros(len(lost_mw)))


def _placed(
    space: StateSpace, tail: Floats, step_mw: float, rows: Ints, whole_mw: Floats
) -> Floats:
    """[column, measure, row]. A block of load is cut by what is short beyond those before it."""
    case, points = space.case, space.case.system.delivery_points
    order = np.array(
        sorted(range(len(points)), key=lambda i: (points[i].iear_per_kwh, points[i].id))
    )
    position, share = case.system.bus_positions, np.array([p.interruptible_share for p in points])
    load_mw = case.demand.at_buses(rows.tolist())[:, [position[point.id] for point in points]]
    block_mw = np.hstack([(load_mw * share)[:, order], (load_mw * (1 - share))[:, order]])
    beyond_mw = np.pad(np.cumsum(block_mw, axis=1), ((0, 0), (1, 0)))
    reserve_mw = (whole_mw - load_mw.sum(axis=1))[:, None] + beyond_mw
    # [measure, row, block]
    edges = shortage(tail, step_mw, reserve_mw, INTERRUPTION_MW)
    blocks = edges[:, :, :-1] * (block_mw > INTERRUPTION_MW)
    blocks[1::2] = edges[1::2, :, :-1] - edges[1::2, :, 1:]
    by_point = _together(blocks.reshape(4, len(rows), 2, -1), axis=2)[:, :, np.argsort(order)]
    areas = area_columns(case.system)
    wholes = [
        _together(by_point[:, :, areas == c], axis=2) for c in np.unique(areas) if c != SYSTEM
    ]
    by_column = np.dstack([_together(by_point, axis=2), by_point, *wholes])
    return np.asarray(by_column.transpose(2, 0, 1))


def _together(measures: Floats, axis: int) -> Floats:
    """Energy adds up. Blocks are shed in one order, so the first decides whether any is."""
    combined = measures.sum(axis=axis)
    combined[::2] = measures[::2].max(axis=axis)
    return np.asarray(combined)
