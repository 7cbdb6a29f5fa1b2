"""Names for the array types that kernels exchange."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
# Unsigned, which spares each look-up numba's test for a negative index.
Places: TypeAlias = NDArray[np.uint32]
Counts: TypeAlias = NDArray[np.int16]
Keys: TypeAlias = NDArray[np.uint64]
Flags: TypeAlias = NDArray[np.bool_]
