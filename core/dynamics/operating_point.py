"""The steady state before a failure: a schedule that the AC network carries at sound voltages."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from core.arrays import Flags, Floats, Phasors
from core.dynamics.circuit import Circuit, label_islands
from core.dynamics.commitment import Schedule, Supply, commit
from core.dynamics.load_flow import empty_load_flow, solve_load_flow
from core.dynamics.plant import FREE, Condition, Plant
from core.dynamics.redispatch import redispatch

# Operators start machines to keep within a bus's own limits. Beyond these, relays are too near.
_TOLERABLE_PU = 0.92, 1.07
_WORTH_STARTING_PU, _CUT, _MOST_TRIES = 0.002, 0.85, 80


class Point(NamedTuple):
    on: Flags  # [source]
    power: Phasors  # [source]
    most_mw: Floats  # [source]
    load: Phasors  # [bus]
    voltage: Phasors
    angle: Floats


class Operator:
    def __init__(self, plant: Plant, circuit: Circuit, ratings: str) -> None:
        self._plant, self._circuit, buses = plant, circuit, plant.system.buses
        least, held, most = np.array([(b.v_min_pu, b.v_set_pu, b.v_max_pu) for b in buses]).T.copy()
        self._flow = empty_load_flow(circuit, held)
        low, high = np.full_like(held, _TOLERABLE_PU[0]), np.maximum(_TOLERABLE_PU[1], held + 0.01)
        self._tolerable_pu = np.array([low, high])
        self._usual_pu = np.array([least, np.maximum(most, held + 0.001)]).clip(low, high)
        given = (getattr(branch, f"{ratings}_mva") for branch in plant.system.branches)
        self._rating_mw = np.array([np.inf if mva is None else mva for mva in given])

    def find(self, condition: Condition) -> Point | None:
        """None if there is none. It leaves the circuit switched as the condition has it.

        In turn, as needed: redispatch, more machines, more Mvar absorbed, and less load. Load that
        is cut here is a matter for adequacy, and is not charged.
        """
        plant, circuit = self._plant, self._circuit
        circuit.closed[:] = condition.working[plant.branches]
        label_islands(circuit)
        works, most_mw = plant.available_mw(condition)
        supply = Supply(works, most_mw.copy(), circuit.island[plant.bus])
        load_mw, startable = condition.load_mw.copy(), plant.is_machine & (most_mw > 0)
        forced, absorbing = np.zeros((2, len(works)), np.bool_)
        settled, limited = np.zeros(len(load_mw), np.bool_), False
        started: tuple[int, int, float] | None = None
        for _ in range(_MOST_TRIES):
            schedule = commit(plant, supply, load_mw, circuit.island, forced)
            if limited or schedule.output_mw.sum() < schedule.load_mw.sum() - 1e-6:
                schedule = redispatch(plant, circuit, self._rating_mw, supply, schedule)
            point, idle = self._solve(schedule, most_mw, absorbing), startable & ~schedule.on
            if not limited and (point is None or self._is_overloaded(point)):
                limited = True
            elif point is None and idle.any():
                forced[np.flatnonzero(idle)[: forced.sum() // 2 + 1]], started = True, None
            elif point is None and not absorbing.any():
                absorbing |= startable
            elif point is None:
                load_mw *= _CUT
                supply.most_mw[plant.role == FREE] *= _CUT**2
            else:
                beyond = self._beyond(point, self._usual_pu)
                if started and beyond[started[1]] > started[2] - _WORTH_STARTING_PU:
                    # That machine did not help.
                    forced[started[0]], settled[started[1]], started = False, True, None
                    continue
                bus, started = int((beyond * ~settled).argmax()), None
                if beyond[bus] * ~settled[bus] > 0:
                    useful = self._usefulness(point, bus) * idle
                    settled[bus], best = not useful.any(), int(useful.argmax())
                    if useful.any():
                        forced[best], started = True, (best, bus, beyond[bus])
                elif not self._mend(point, load_mw, supply, absorbing):
                    return point
        return None

    def _usefulness(self, point: Point, bus: int) -> Floats:
        """Of each source to this bus's voltage: it has Mvar of the right sign, and is near."""
        plant = self._plant
        mvar = -plant.q_min_mvar if abs(point.voltage[bus]) > 1 else plant.q_max_mvar
        return np.asarray(mvar / (self._distance(bus)[plant.bus] + 0.01) ** 2)

    def _mend(self, point: Point, load_mw: Floats, supply: Supply, absorbing: Flags) -> bool:
        """Act on the voltage that is furthest from tolerable, and say if there was one."""
        plant, beyond = self._plant, self._beyond(point, self._tolerable_pu)
        bus = int(beyond.argmax())
        if beyond[bus] == 0:
            return False
        distance = self._distance(bus)
        if abs(point.voltage[bus]) > 1:
            able = (
                point.on
                & plant.is_machine
                & ~absorbing
                & (supply.island == self._circuit.island[bus])
            )
            absorbing |= able
            return bool(able.any())
        # The load or the wind that draws it down most.
        free = point.power.real * (plant.role == FREE) / (distance[plant.bus] + 0.01)
        drawn = point.load.real / (distance + 0.01)
        if free.max() > drawn.max():
            supply.most_mw[free.argmax()] = _CUT * point.power.real[free.argmax()]
        else:
            load_mw[drawn.argmax()] = _CUT * point.load.real[drawn.argmax()]
        return True

    def _solve(self, schedule: Schedule, most_mw: Floats, absorbing: Flags) -> Point | None:
        plant, flow, island, on = self._plant, self._flow, self._circuit.island, schedule.on

        def by_bus(values: Floats) -> Floats:
            return np.asarray(np.bincount(plant.bus, values, len(island)), np.float64)

        # Losses fall on the machines that have room, and on all alike where none has.
        room_mw = ((most_mw - schedule.output_mw).clip(0) + 1e-3 * most_mw) * on * plant.is_machine
        in_island = np.bincount(island[plant.bus], room_mw, len(island))
        share = room_mw / np.maximum(in_island[island[plant.bus]], 1e-12)
        load = (schedule.load_mw * plant.per_mw + 1j * plant.fixed_mvar) * (in_island[island] > 0)
        least = np.where(absorbing, -plant.mva, plant.q_min_mvar) * on
        span = plant.q_max_mvar * on - least
        flow.given[:], flow.share[:] = by_bus(schedule.output_mw) - load, by_bus(share)
        flow.q_min_mvar[:], flow.q_max_mvar[:] = by_bus(least), by_bus(least + span)
        if not solve_load_flow(self._circuit, flow):
            return None
        # The sources at a bus are at the same point of their ranges.
        along = (flow.power - flow.given).imag - flow.q_min_mvar
        along /= np.maximum(flow.q_max_mvar - flow.q_min_mvar, 1e-12)
        mw = schedule.output_mw + share * flow.losses_mw[island[plant.bus]]
        power = mw + 1j * (least + span * along[plant.bus])
        return Point(on, power, most_mw, load, flow.voltage.copy(), flow.angle.copy())

    def _is_overloaded(self, point: Point) -> bool:
        circuit = self._circuit
        near, far = point.voltage[circuit.ends.T]
        mw = (near * np.conj(circuit.two_port[:, 0] * near + circuit.two_port[:, 2] * far)).real
        return bool((np.abs(mw) * circuit.closed > self._rating_mw).any())

    def _beyond(self, point: Point, limits_pu: Floats) -> Floats:
        """How far each bus that has load or a source is outside these limits."""
        watched, v_pu = point.load.real > 0, np.abs(point.voltage)
        watched[self._plant.bus[point.on]] = True
        return np.asarray(np.abs(v_pu - v_pu.clip(limits_pu[0], limits_pu[1])) * watched)

    def _distance(self, bus: int) -> Floats:
        """Along the closed branches, in per unit."""
        circuit, size = self._circuit, len(self._circuit.island)
        mva = np.abs(circuit.two_port[circuit.closed, 2])
        ends = tuple(circuit.ends[circuit.closed].T.astype(np.int32))
        joined = coo_array((mva, ends), shape=(size, size)).tocsr()
        joined.data = 100 / joined.data
        return np.asarray(dijkstra(joined, directed=False, indices=bus))
