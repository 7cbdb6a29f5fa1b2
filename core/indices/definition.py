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
    # What pages call it, if `name` is the literature's and not plain.
    everyday: str = ""
    # What follows that, if the key is no acronym.
    short: str = ""

    @property
    def plain(self) -> str:
        return self.everyday or self.name

    @property
    def acronym(self) -> str:
        return self.short or ("" if "_" in self.key or self.key == "PAYMENT" else self.key)

    @property
    def label(self) -> str:
        return f"{self.plain} ({self.acronym})" if self.acronym else self.plain
