"""The likeliest states of up to a given outage order, with their probabilities."""

from collections import Counter

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Floats, Ints
from core.simulation.methods.space import StateSpace
from core.simulation.methods.storm_chain import StormChain

# Together, all that are rarer add less than a millionth of an hour a year.
_NEGLIGIBLE = 1e-17


def likely_states(space: StateSpace, order: int, most: int) -> tuple[csr_array, Floats]:
    """[state, cause], with those of one topology together. Like units out make one state."""
    groups = _alike(space)
    # A step takes out one more of a group, and multiplies the probability by its odds.
    cause = np.array([c for group in groups for c in group], np.int64)
    ways = np.array([(len(group) - k) / (k + 1) for group in groups for k in range(len(group))])
    odds = ways * space.chance[cause] / (1 - space.chance[cause])
    opens = np.isin(cause, [group[0] for group in groups])
    levels = [(np.zeros((1, 0), np.int64), np.array([np.prod(1 - space.chance)]))]
    while len(levels) <= order and len(levels[-1][1]):
        found = np.concatenate([chances for _, chances in levels])
        floor = np.partition(found, -most)[-most] if len(found) >= most else _NEGLIGIBLE * found[0]
        levels.append(_grow(*levels[-1], odds, opens, floor, most))
    chances = np.concatenate([chances for _, chances in levels])
    sizes = np.concatenate([np.full(len(steps), steps.shape[1]) for steps, _ in levels])
    active = cause[np.concatenate([steps.ravel() for steps, _ in levels])]
    states = csr_array(
        (np.ones(len(active), np.bool_), active, np.r_[0, np.cumsum(sizes)]),
        shape=(len(chances), len(space.causes)),
    )
    if space.case.scenario.weather:
        chances = chances * _storm_ratios(space, states)
    kept = np.argsort(-chances, kind="stable")[: min(most, np.count_nonzero(chances))]
    topology = states[kept] @ (space.on_network * np.sqrt(2.0 + np.arange(len(space.causes))))
    kept = kept[np.argsort(topology, kind="stable")]
    return states[kept], chances[kept]


def _alike(space: StateSpace) -> list[list[int]]:
    """Causes that can fail, with those of interchangeable units together."""
    system, groups = space.case.system, dict[object, list[int]]()
    causes_of = Counter(i for cause in space.causes for i in cause.components)
    special = {d.id for d in system.deratings} | {purchase.unit for purchase in system.purchases}
    for number, cause in enumerate(space.causes):
        key, (first, *others) = object(), cause.components
        alone = not others and first < len(system.units) and causes_of[first] == 1
        if alone and system.units[first].id not in special:
            key = system.units[first].model_copy(update={"id": ""})
        if space.chance[number] > 0:
            groups.setdefault(key, []).append(number)
    return list(groups.values())


def _grow(
    steps: Ints, chances: Floats, odds: Floats, opens: np.ndarray, floor: float, most: int
) -> tuple[Ints, Floats]:
    """The likeliest states with one more step, which comes later in the list than all before it."""
    last = steps[:, -1] if steps.shape[1] else np.full(1, -1)
    parents, added, found = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    for step in np.argsort(-odds, kind="stable"):
        may = last < step if opens[step] else last == step - 1
        new = np.flatnonzero(may & (chances * odds[step] > floor))
        if not len(new):
            continue
        parents, added = np.r_[parents, new], np.r_[added, np.full(len(new), step)]
        found = np.r_[found, chances[new] * odds[step]]
        if len(found) > 2 * most:
            kept = np.sort(np.argsort(-found, kind="stable")[:most])
            parents, added, found = parents[kept], added[kept], found[kept]
            floor = float(found.min())
    return np.column_stack([steps[parents], added]), found


def _storm_ratios(space: StateSpace, states: csr_array) -> Floats:
    """What storms multiply each state's probability by: 0 if it has too many branches to say."""
    exposed = np.flatnonzero([cause.process.exposed for cause in space.causes] * space.chance)
    weather, chance = space.case.scenario.weather, space.chance[exposed]
    if weather is None or not len(exposed):
        return np.ones(states.shape[0])
    storms = StormChain(weather, space.failure_rate[exposed], space.repair_rate[exposed])
    out, ratios = states[:, exposed].sorted_indices(), np.zeros(states.shape[0])
    for size in range(storms.order + 1):
        chosen = np.flatnonzero(np.diff(out.indptr) == size)
        members = out[chosen].indices.reshape(len(chosen), size)
        calm = np.prod(1 - chance) * (chance / (1 - chance))[members].prod(axis=1)
        ratios[chosen] = storms.chance(members) / calm
    return ratios
