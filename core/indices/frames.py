"""A result's tables. They are plain dictionaries and tuples that can also become data frames."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, Generic, Self, TypeVar

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, has_spread

K = TypeVar("K")
R = TypeVar("R")


class Indices(dict[str, Estimate]):
    """Those of the system or of one place, by their keys."""

    def to_frame(self, *, yearly: bool = False) -> Any:
        """A row for each index. With `yearly`, a row for each year and a column for each index."""
        if yearly:
            columns = {key: e.yearly for key, e in self.items() if has_spread(e)}
            if not columns:
                raise ValueError("These indices have means only, and no single years.")
            frame = _pandas().DataFrame(columns)
            frame.index = _pandas().RangeIndex(1, len(frame) + 1, name="year")
            return _with_units(frame, columns)
        rows = [
            (key, INDICES[key].plain, e.mean, e.std_error, *(e.interval or (None, None)), e.unit)
            for key, e in self.items()
        ]
        numbers = ["mean", "std_error", "low_95", "high_95"]
        frame = _pandas().DataFrame(rows, columns=["index", "name", *numbers, "unit"])
        return frame.astype(dict.fromkeys(numbers, float)).set_index("index")


class Places(dict[K, Indices]):
    """The indices of each bus, area, branch or outage."""

    def __init__(self, rows: Mapping[K, Mapping[str, Estimate]] | None = None) -> None:
        super().__init__((place, Indices(row)) for place, row in dict(rows or {}).items())

    def to_frame(self) -> Any:
        """A row for each. An index has a column of its means, and one of its standard errors."""
        rows = [
            {
                key + part: value
                for key, e in row.items()
                for part, value in (("", e.mean), ("_std_error", e.std_error))
            }
            for row in self.values()
        ]
        frame = _pandas().DataFrame(rows, index=list(self), dtype=float)
        return _with_units(frame, {key for row in self.values() for key in row})


class Entries(tuple[R, ...]):
    """Instances of one dataclass."""

    def to_frame(self) -> Any:
        return _pandas().DataFrame(list(map(vars, self)))


class Stream(Generic[R]):
    """An iterator of instances of the dataclass `kind`."""

    def __init__(self, kind: Any, records: Iterator[R]) -> None:
        self._columns, self._records = [field.name for field in fields(kind)], records

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> R:
        return next(self._records)

    def to_frame(self) -> Any:
        """Of those that are left."""
        return _pandas().DataFrame(list(map(vars, self)), columns=self._columns)


def _with_units(frame: Any, keys: Iterable[str]) -> Any:
    frame.attrs["units"] = {key: INDICES[key].unit for key in sorted(keys)}
    return frame


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError(
            "to_frame() needs pandas: install it with `pip install pandas`."
        ) from None
    return pandas
