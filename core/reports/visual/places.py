"""Where each bus is drawn."""

from functools import lru_cache

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from core.arrays import Floats, Ints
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
# In pixels, as a diagram is drawn beside other things on a page.
SIZE = np.array([560.0, 420.0])
_LANDMARKS, _NEAR_HOPS, _MOST_NEAR, _STEPS = 120, 3, 60, 60
_Pairs = tuple[tuple[float, float], ...]


def bus_places(system: System, key: str) -> Floats:
    """[bus, 2], from 0 to 1 across and down.

    They are set by hand for a built-in system, from the map if every bus is on it, and otherwise
    by the distances between buses.
    """
    known = _BUILT_IN.get(key, {})
    if known.keys() == system.bus_positions.keys():
        return _filling(np.array([known[bus.id] for bus in system.buses]) * (1, -1))
    if all(bus.longitude is not None and bus.latitude is not None for bus in system.buses):
        return _on_map(tuple((bus.longitude, bus.latitude) for bus in system.buses))
    position = system.bus_positions
    joints: list[Branch | Link] = [*system.branches, *system.links]
    ends = {tuple(sorted((position[j.from_bus], position[j.to_bus]))) for j in joints}
    return _by_distance(len(position), tuple(sorted(ends)))


def _filling(places: Floats) -> Floats:
    spans = np.ptp(places, axis=0)
    # Buses that lie along a line stay along it.
    spans = np.maximum(spans, max(spans.max() / 3, 1e-9))
    return np.asarray(0.5 + (places - (places.min(axis=0) + places.max(axis=0)) / 2) / spans)


@lru_cache(8)
def _on_map(places: _Pairs) -> Floats:
    return _parted(np.array(places) * (1, -1))


def _parted(places: Floats) -> Floats:
    """Push apart the buses that would hide one another, such as those of one substation."""
    gap = min(0.6 * (SIZE.prod() / len(places)) ** 0.5, 60)
    places = _filling(places) * SIZE + np.random.default_rng(0).normal(0, gap / 50, places.shape)
    for _ in range(_STEPS // 2):
        lengths, near = KDTree(places).query(places, range(2, 8), distance_upper_bound=gap)
        push = np.maximum(gap / np.maximum(lengths, 1e-9) - 1, 0)[..., None]
        places = places + 0.3 * (push * (places[:, None] - places[near % len(places)])).sum(axis=1)
    return _filling(places)


@lru_cache(8)
def _by_distance(size: int, ends: _Pairs) -> Floats:
    """Distances on the page follow the branches between buses.

    Scaling gives a start. Stress is then lowered on the distances from each bus to those near it
    and to some landmarks, since a large network has too many pairs.
    """
    if size == 1:
        return np.full((1, 2), 0.5)
    first, second = np.array(ends, np.int32).reshape(-1, 2).T
    links = coo_array((np.ones(len(ends)), (first, second)), shape=(size, size)).tocsr()
    generator = np.random.default_rng(0)
    landmarks = generator.permutation(size)[:_LANDMARKS]
    hops = shortest_path(links, directed=False, unweighted=True, indices=landmarks).T
    hops = np.minimum(hops, hops[np.isfinite(hops)].max() + 2)
    squares = hops**2 - (hops**2).mean(axis=0)
    axes, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    start = axes[:, :2] * np.sqrt(sizes[:2] * (size / len(landmarks)) ** 0.5 / 2)
    # A little scatter parts buses that are alike in every distance.
    places = (start + generator.normal(0, 0.15, (size, 2))) @ np.array([1, 1j])
    bus, landmark = np.nonzero(hops)
    pulls = [(bus, landmarks[landmark], hops[bus, landmark])]
    pulls += _near_pairs(links + links.T) if size > _LANDMARKS else []
    bus, other, wanted = map(np.concatenate, zip(*pulls, strict=True))
    weights = wanted**-2.0
    weights[: len(landmark)] *= np.minimum(size / len(landmarks), wanted[: len(landmark)])
    mean = csr_array((weights / np.bincount(bus, weights)[bus], (bus, np.arange(len(bus)))))
    for _ in range(_STEPS):
        apart = places[bus] - (there := places[other])
        places = mean @ (there + apart * (wanted / np.maximum(np.abs(apart), 1e-9)))
    return _parted(np.column_stack([places.real, places.imag]))


def _near_pairs(links: csr_array) -> list[tuple[Ints, Ints, Floats]]:
    """Two buses and the branches between them. Paths through a hub are too many to follow."""
    ordinary = links.multiply(np.diff(links.indptr)[:, None] <= _MOST_NEAR).tocsr()
    pairs, reached, seen = [], links.astype(bool), links.astype(bool)
    for hops in range(1, _NEAR_HOPS + 1):
        bus, other = reached.nonzero()
        apart = bus != other
        pairs.append((bus[apart], other[apart], np.full(apart.sum(), float(hops))))
        reached = (reached @ ordinary).astype(bool) > seen
        seen = seen + reached
    return pairs
