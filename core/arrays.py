"""The array types that kernels exchange, and grouping of an array's rows."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Phasors: TypeAlias = NDArray[np.complex128]
# Rows with named fields.
Table: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[np.int64]
# Unsigned, which spares each look-up numba's test for a negative index.
Places: TypeAlias = NDArray[np.uint32]
Counts: TypeAlias = NDArray[np.int16]
Keys: TypeAlias = NDArray[np.uint64]
Flags: TypeAlias = NDArray[np.bool_]


def distinct_rows(table: NDArray[Any]) -> tuple[Ints, Ints]:
    """One row of each kind, and each row's kind. It is many times quicker than `np.unique`."""
    order = np.lexsort(table.T)
    new = np.r_[True, (table[order[1:]] != table[order[:-1]]).any(axis=1)]
    kind = np.empty(len(table), np.int64)
    kind[order] = np.cumsum(new) - 1
    return order[new], kind
