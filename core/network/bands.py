"""Hours ranked by system load into bands, so that a state can be cleared for many hours at once."""

import numpy as np

from core.arrays import Floats, Ints

BANDS = 64
UNKNOWN = -1


def load_bands(load_mw: Floats) -> Ints:
    """Each hour's band. Bands hold about equally many hours, and equal loads share one."""
    total = load_mw.sum(axis=1)
    return np.asarray(np.searchsorted(np.sort(total), total) * BANDS // len(total), np.int64)
