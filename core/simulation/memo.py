"""A fixed-size memory of one small number for each state."""

import numpy as np

from core.arrays import Keys
from core.compiled import inlined
from core.network.screening import UNKNOWN

_PLACES = 1 << 19
# A fingerprint's low bits choose the place, so they need not be stored: the number sits there.
_NUMBER = np.uint64(0xFF)


def empty_memo() -> Keys:
    return np.zeros(_PLACES, np.uint64)


@inlined
def recall(memo: Keys, fingerprint: np.uint64) -> int:
    entry = memo[fingerprint & np.uint64(_PLACES - 1)]
    return int(np.int64(entry & _NUMBER)) if (entry ^ fingerprint) <= _NUMBER else UNKNOWN


@inlined
def remember(memo: Keys, fingerprint: np.uint64, number: int) -> None:
    if number != UNKNOWN:
        memo[fingerprint & np.uint64(_PLACES - 1)] = (fingerprint & ~_NUMBER) | np.uint64(number)
