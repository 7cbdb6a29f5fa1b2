"""The hours of one year in which load is still off after relays have shed it.

An hour loses the larger of that and its steady-state curtailment, since load that is already off
need not be shed again.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import inlined, kernel
from core.network.grid import Hour

_NEVER = 1 << 30


class RelayHours(NamedTuple):
    hour: Ints  # in rising order, and then one that never comes
    share: Floats  # [place in `hour`, bus], of its load
    done: Ints  # one count


def relay_hours(shares: dict[int, Floats], buses: int) -> RelayHours:
    hours = sorted(shares)
    table = np.array([shares[hour] for hour in hours], np.float64).reshape(-1, buses)
    return RelayHours(np.array([*hours, _NEVER], np.int64), table, np.zeros(1, np.int64))


@inlined
def next_relay_hour(relays: RelayHours) -> int:
    return int(relays.hour[relays.done[0]])


@inlined
def add_relay_shed(relays: RelayHours, hour: Hour) -> None:
    raise_shed(hour.shed_mw, relays.share[relays.done[0]], hour.load_mw)
    relays.done[0] += 1


@kernel
def raise_shed(shed_mw: Floats, share: Floats, load_mw: Floats) -> None:
    """Raise the total of `shed_mw` to the relays', at the buses where they shed more."""
    lacking_mw = room_mw = 0.0
    for bus in range(len(share)):
        more_mw = share[bus] * load_mw[bus] - shed_mw[bus]
        lacking_mw, room_mw = lacking_mw + more_mw, room_mw + max(more_mw, 0.0)
    for bus in range(len(share) * (lacking_mw > 0.0)):
        shed_mw[bus] += max(share[bus] * load_mw[bus] - shed_mw[bus], 0.0) * lacking_mw / room_mw
