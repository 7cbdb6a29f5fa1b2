"""What the catalogue holds for each index."""

from typing import NamedTuple


class Index(NamedTuple):
    key: str
    name: str
    unit: str
    meaning: str
    # What one year's value is called. Empty if only the mean has a meaning.
    yearly: str = ""
    higher_is_better: bool = False
    signed: bool = False
