"""States that are drawn independently of one another (Gao, section 2.3.2)."""

import math

import numpy as np
from scipy.sparse import csc_array, csr_array

from core.arrays import Floats, Ints, Keys
from core.compiled import entry_point
from core.sampling.streams import open_stream, uniform


def draw_states(keys: Keys, chances: Floats, years: Ints, count: int) -> csr_array:
    """[sample, cause], true where the cause is active: `count` samples for each of the years."""
    first = np.zeros(len(keys) + 1, np.int64)
    room = int(1.2 * chances.sum() * count * len(years)) + 1000
    while not _draw_active(keys, chances, years, count, first, sample := np.empty(room, np.int64)):
        room *= 2
    active = np.ones(first[-1], np.bool_), sample[: first[-1]], first
    return csc_array(active, shape=(count * len(years), len(keys))).tocsr()


@entry_point
def _draw_active(
    keys: Keys, chances: Floats, years: Ints, count: int, first: Ints, sample: Ints
) -> bool:
    """The gap between two samples with a cause is geometric, so only those samples cost a draw."""
    found = 0
    for cause in range(len(keys)):
        per_log = 1.0 / math.log1p(-chances[cause])
        for i in range(len(years) * (chances[cause] > 0.0)):
            stream, place = open_stream(keys[cause], years[i]), -1.0
            while True:
                stream, u = uniform(stream)
                place += 1.0 + np.floor(math.log(u) * per_log)
                if place >= count:
                    break
                if found == len(sample):
                    return False
                sample[found] = i * count + int(place)
                found += 1
        first[cause + 1] = found
    return True
