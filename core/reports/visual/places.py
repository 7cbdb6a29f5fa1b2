"""Where each bus is drawn."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from core.arrays import Floats
from core.model.system import Branch, Link, System

# fmt: off
_BUILT_IN: dict[str, dict[int, tuple[float, float]]] = {
    "rbts": {1: (0, 6), 2: (4, 6), 3: (0, 3.5), 4: (4, 3.5), 5: (2, 1.7), 6: (2, 0)},
    "ieee-rts": {
        1: (1.5, 0), 2: (5.5, 0), 3: (0, 3.6), 4: (2.6, 2.3), 5: (4.6, 1.9), 6: (9.8, 4),
        7: (10.5, 0), 8: (9.5, 1.4), 9: (3.6, 4), 10: (6.6, 4), 11: (3.6, 5.8), 12: (6.6, 5.8),
        13: (9.5, 7), 14: (3.6, 7.4), 15: (0, 7.6), 16: (2.2, 9), 17: (2.6, 10.3), 18: (1.9, 12.3),
        19: (4.8, 9), 20: (7, 9), 21: (0, 11.2), 22: (5, 11.2), 23: (9, 9), 24: (0, 5.6),
    },
}
# fmt: on
_LEAST_GAP = 0.7
_LANDMARKS, _MOST_REFINED, _STEPS = 40, 400, 120


def bus_places(system: System, key: str) -> dict[int, Floats]:
    """By hand for a built-in system, on the map if every bus has a place, or else by distance."""
    if key in _BUILT_IN:
        return {bus: np.array(xy) for bus, xy in _BUILT_IN[key].items()}
    if all(bus.longitude is not None and bus.latitude is not None for bus in system.buses):
        places = np.array([(bus.longitude, bus.latitude) for bus in system.buses])
    else:
        places = _by_distance(system)
    # To the size of the built-in drawings, which their spacing of parallel branches suits.
    places = (places - places.min(axis=0)) / max(np.ptp(places, axis=0).max(), 1e-9)
    places = places * 2.5 * len(places) ** 0.5
    return dict(zip(system.bus_positions, _parted(places), strict=True))


def _parted(places: Floats) -> Floats:
    """Push apart the buses that would hide one another, such as those of one substation."""
    places = places + np.random.default_rng(0).normal(0, 0.01, places.shape)
    for _ in range(_STEPS // 3 * (len(places) <= _MOST_REFINED)):
        apart = places[:, None] - places
        gap = np.maximum(np.hypot(*apart.T).T, 1e-9)[..., None]
        places = places + 0.3 * (apart * np.maximum(_LEAST_GAP / gap - 1, 0)).sum(axis=1)
    return places


def _by_distance(system: System) -> Floats:
    """Multidimensional scaling: distances on the page follow the branches between buses."""
    position, size = system.bus_positions, len(system.buses)
    joints: list[Branch | Link] = [*system.branches, *system.links]
    ends = np.array([(position[j.from_bus], position[j.to_bus]) for j in joints], np.int32)
    links = coo_array((np.ones(len(ends)), tuple(ends.reshape(-1, 2).T)), shape=(size, size))
    landmarks = np.arange(0, size, 1 if size <= _MOST_REFINED else size // _LANDMARKS)
    hops = shortest_path(links.tocsr(), directed=False, unweighted=True, indices=landmarks).T
    hops = np.minimum(hops, hops[np.isfinite(hops)].max() + 2)
    squares = hops**2 - (hops**2).mean(axis=0)
    axes, sizes, _ = np.linalg.svd(
        squares - squares.mean(axis=1, keepdims=True), full_matrices=False
    )
    # A little scatter parts buses that are alike in every distance.
    places: Floats = np.random.default_rng(0).normal(0, 0.15, (size, 2))
    places[:, : len(sizes[:2])] += axes[:, :2] * np.sqrt(
        sizes[:2] * (size / len(landmarks)) ** 0.5 / 2
    )
    if 1 < size <= _MOST_REFINED:
        weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)[..., None]
        for _ in range(_STEPS):
            apart = places[:, None] - places
            wanted = apart * (hops / np.maximum(np.hypot(*apart.T).T, 1e-9))[..., None]
            places = (weights * (places + wanted)).sum(axis=1) / weights.sum(axis=1)
    return places
