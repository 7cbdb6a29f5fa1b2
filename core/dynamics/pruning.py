"""Telling at the moment of clearing that a failure looks harmless (Wang, section 5.2.2).

Wang's two measures say nothing of a lack of generation, so a third does. All three must be small.
"""

import numpy as np

from core.compiled import inlined, kernel
from core.dynamics.circuit import impedance_at
from core.dynamics.machines import SPEED
from core.dynamics.scene import (
    ACTIONS,
    FAILED,
    IMPEDANCE_PU,
    KINETIC_PU,
    MARGIN_S,
    Scene,
)
from core.dynamics.system_equations import inertia_of, island_of
from core.network.grid import BASE_MVA


@kernel
def looks_harmless(scene: Scene, split: bool) -> bool:
    """Leaves the three measures in the scene. A failure that `split` an island never does."""
    rules, measures, acted = scene.rules, scene.measures, 0
    measures[KINETIC_PU] = _kinetic_energy(scene)
    measures[IMPEDANCE_PU] = _impedance_change(scene)
    measures[MARGIN_S] = _seconds_to_shedding(scene)
    for i in range(scene.counts[ACTIONS]):
        acted += scene.actions[i]["kind"] != FAILED
    return bool(
        not (split or acted)
        and measures[KINETIC_PU] < rules.prune_energy_pu
        and measures[IMPEDANCE_PU] < rules.prune_impedance_pu
        and measures[MARGIN_S] > rules.prune_seconds
    )


@inlined
def _kinetic_energy(scene: Scene) -> float:
    """Equation 5.53, ½ M_eq ω_eq². The critical group is the fastest machines that make it most."""
    machines, x, most = len(scene.machines), scene.x, 0.0
    for edge in range(machines):
        fast = slow = fast_sum = slow_sum = 0.0
        for i in range(machines * scene.sources[edge]["on"]):
            inertia = inertia_of(scene, i) * (island_of(scene, i) == island_of(scene, edge))
            if x[i, SPEED] >= x[edge, SPEED]:
                fast, fast_sum = fast + inertia, fast_sum + inertia * x[i, SPEED]
            else:
                slow, slow_sum = slow + inertia, slow_sum + inertia * x[i, SPEED]
        if slow > 0.0:
            apart = fast_sum / fast - slow_sum / slow
            most = max(most, 0.5 * fast * slow / (fast + slow) * apart**2)
    return most / BASE_MVA


@inlined
def _impedance_change(scene: Scene) -> float:
    """The greatest, at the bus of any source that is left."""
    most = 0.0
    for i in range(len(scene.sources)):
        if scene.sources[i]["on"]:
            bus = scene.sources[i]["bus"]
            impedance = abs(impedance_at(scene.circuit, bus, scene.scratch))
            most = max(most, abs(impedance - scene.impedance[bus]))
    return most * BASE_MVA


@inlined
def _seconds_to_shedding(scene: Scene) -> float:
    """At the first rate of fall. It is 0 unless governors have twice the loss in hand."""
    soonest = np.inf
    for first in range(scene.counts[ACTIONS]):
        if scene.actions[first]["kind"] != FAILED:
            continue
        island, lost_mw, spare_mw = island_of(scene, scene.actions[first]["place"]), 0.0, 0.0
        for i in range(scene.counts[ACTIONS]):
            action = scene.actions[i]
            if action["kind"] == FAILED and island_of(scene, action["place"]) == island:
                lost_mw += action["mw"]
        for i in range(len(scene.machines)):
            source = scene.sources[i]
            if source["on"] and source["governor"] and island_of(scene, i) == island:
                spare_mw += max(source["p_most"] - source["p"], 0.0) * source["mva"]
        if lost_mw > 0.0:
            seconds = -scene.rules.ufls_speed[0] * scene.inertia[island] / lost_mw
            soonest = min(soonest, seconds * (spare_mw >= 2.0 * lost_mw))
    return soonest
