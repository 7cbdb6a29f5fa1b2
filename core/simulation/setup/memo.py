"""A fixed-size memory of what has been worked out about each state."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Keys
from core.compiled import inlined
from core.network.bands import UNKNOWN

_PLACES = 1 << 19

# Columns of `Memo.bands`. A range of bands takes two: its first, and the first above it.
SERVED, SECURE, CALM = 8, 10, 12


class Memo(NamedTuple):
    """Two views of one table, so that a state's fingerprint and its bands are fetched together."""

    fingerprint: Keys
    bands: NDArray[np.int8]


def empty_memo() -> Memo:
    table = np.zeros((_PLACES, 2), np.uint64)
    return Memo(table, table.view(np.int8))


@inlined
def find_place(memo: Memo, fingerprint: np.uint64) -> int:
    """The state's row, taken over from another state if need be."""
    place = int(np.int64(fingerprint & np.uint64(_PLACES - 1)))
    if memo.fingerprint[place, 0] != fingerprint:
        memo.fingerprint[place, 0] = fingerprint
        memo.bands[place, SERVED:] = UNKNOWN
    return place
