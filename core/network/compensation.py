"""Series compensation (FACTS): branches whose reactance can be set (Wangdee, section 9.5.1).

A device has nine settings, evenly over its range. Each is another topology, with its own
fingerprint, so both networks solve it as they do any other.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import kernel
from core.model.system import System
from core.network.ac.circuit import branch_admittance
from core.network.grid import TOPOLOGY, WHOLE_STATE, Grid, State
from core.sampling.streams import name_keys

NEUTRAL, SETTINGS = 4, 9


class Compensation(NamedTuple):
    """A device moves all its branches together."""

    first: Ints  # [device + 1]
    branch: Ints
    susceptance_pu: Floats  # [place in `branch`, setting]
    admittance: Floats  # the same, for the AC network
    mark: Keys  # [device, setting]: 0 when it is neutral
    setting: Ints  # [device]


def build_compensation(system: System, grid: Grid) -> Compensation:
    number = {branch.id: i for i, branch in enumerate(system.branches)}
    devices = system.compensators if len(grid.from_bus) else []
    set_to = [
        system.branches[number[name]].model_copy(
            update={"x_pu": system.branches[number[name]].x_pu * factor}
        )
        for device in devices
        for name in device.ids
        for factor in 1 + device.reach * np.linspace(-1, 1, SETTINGS)
    ]
    mark = name_keys(f"setting/{i}" for i in range(len(devices) * SETTINGS)).reshape(-1, SETTINGS)
    mark[:, NEUTRAL] = 0
    return Compensation(
        first=np.cumsum([0, *(len(device.ids) for device in devices)], dtype=np.int64),
        branch=np.array([number[name] for d in devices for name in d.ids], np.int64),
        susceptance_pu=np.array([1 / (b.x_pu * b.tap) for b in set_to], np.float64).reshape(
            -1, SETTINGS
        ),
        admittance=np.array(list(map(branch_admittance, set_to)), np.float64).reshape(
            -1, SETTINGS, 6
        ),
        mark=mark,
        setting=np.full(len(devices), NEUTRAL, np.int64),
    )


@kernel
def set_device(
    devices: Compensation, state: State, admittance: Floats, device: int, setting: int
) -> None:
    """`admittance` is that of the AC circuit, or has no rows."""
    change = devices.mark[device, setting] - devices.mark[device, devices.setting[device]]
    state.fingerprint[WHOLE_STATE] += change
    state.fingerprint[TOPOLOGY] += change
    devices.setting[device] = setting
    for place in range(devices.first[device], devices.first[device + 1]):
        state.susceptance_pu[devices.branch[place]] = devices.susceptance_pu[place, setting]
        for column in range(6 * (len(admittance) > 0)):
            admittance[devices.branch[place], column] = devices.admittance[place, setting, column]
