"""A system's hourly values: its load, and the output of units that follow the weather."""

import base64
import zlib
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from core.arrays import Floats
from core.model.schema import Strict

YEAR_LENGTHS = (8736, 8760, 8784)
_LEAP_DAY = 59 * 24

SeriesKind = Literal["system", "area", "sector", "bus", "profile"]


class Series(Strict):
    """The MW load of the system, an area, a sector or a bus; or a profile, as shares of capacity.

    It has one year, or one for each of its system's weather years. A profile may be a single day.
    """

    kind: SeriesKind
    key: Annotated[str, Field(max_length=60)]
    hours: int
    packed: Annotated[str, Field(repr=False)]  # little-endian doubles, by zlib and then base 64

    @classmethod
    def of(cls, kind: SeriesKind, key: str, values: Floats) -> "Series":
        """From values indexed [year, hour]."""
        packed = base64.b64encode(zlib.compress(values.astype("<f8").tobytes(), 1)).decode()
        return cls(kind=kind, key=key, hours=values.shape[1], packed=packed)

    @property
    def values(self) -> Floats:
        raw = zlib.decompress(base64.b64decode(self.packed))
        return np.frombuffer(raw, "<f8").astype(np.float64).reshape(-1, self.hours)


def fitted(values: Floats, hours: int) -> Floats:
    """Years of another length, with their dates kept in line.

    29 February is left out, or copied from the day before. So is 31 December.
    """
    if values.shape[1] == 24:
        return np.tile(values, hours // 24)
    if values.shape[1] == hours:
        return values
    if values.shape[1] == 8784:
        values = np.delete(values, slice(_LEAP_DAY, _LEAP_DAY + 24), axis=1)
    elif values.shape[1] == 8736:
        values = np.hstack([values, values[:, -24:]])
    if hours == 8784:
        return np.hstack([values[:, :_LEAP_DAY], values[:, _LEAP_DAY - 24 :]])
    return values[:, :hours]
