"""Hours ranked by system load into bands, so that a state can be cleared for many hours at once."""

import numpy as np

from core.arrays import Floats, Ints

BANDS = 64
UNKNOWN = -1


def load_bands(total: Floats) -> Ints:
    """From each hour's system load. Bands hold about equally many hours; equal loads share one."""
    return np.asarray(np.searchsorted(np.sort(total), total) * BANDS // len(total), np.int64)
