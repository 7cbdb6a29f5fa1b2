"""The AC engine set beside PYPOWER, for the tests and for benchmarks/ac_accuracy.py."""

import numpy as np

from tests.engine import pypower_oracle as pypower

# The chance that each unit, and each branch, is out in a stressed state.
STRESS = {"rbts": (0.12, 0.1), "ieee-rts": (0.15, 0.03), "modified-rts": (0.12, 0.03)}


def stressed_states(case, name, seed=0):
    """An endless supply of (outages, load) in the heaviest third of the year, with no islands."""
    rng, (units, branches) = np.random.default_rng(seed), STRESS[name]
    heavy = np.argsort(case.load_mw.sum(axis=1))[-3000:]
    while True:
        out = [u.id for u in case.system.units if rng.random() < units]
        out += [b.id for b in case.system.branches if rng.random() < branches]
        if pypower.is_connected(case, out):
            yield out, case.load_mw[rng.choice(heavy)]


def repeat_in_pypower(case, probe, out, served_mw):
    """Its load flow at our outputs and source voltages, and the greatest voltage difference."""
    flow = probe.ac.flow
    solution = pypower.load_flow(case, out, served_mw, flow.p_mw + served_mw, flow.v_pu)
    theirs = solution["bus"][:, 7] * np.exp(1j * np.radians(solution["bus"][:, 8]))
    ours = flow.v_pu * (flow.cos + 1j * flow.sin)
    turn = theirs[0] / ours[0]
    return solution, np.abs(theirs - ours * turn / abs(turn)).max()


def worst_excess(solution):
    """By how much the worst limit is broken, per unit on 100 MVA. Negative if all hold."""
    bus, gen, branch = solution["bus"], solution["gen"], solution["branch"]
    mva = np.maximum(np.hypot(branch[:, 13], branch[:, 14]), np.hypot(branch[:, 15], branch[:, 16]))
    powers = gen[:, 1] - gen[:, 8], -gen[:, 1], gen[:, 2] - gen[:, 3], gen[:, 4] - gen[:, 2]
    voltages = bus[:, 7] - bus[:, 11], bus[:, 12] - bus[:, 7]
    return max(np.concatenate([*powers, mva - branch[:, 5]]).max() / 100, np.max(voltages))
