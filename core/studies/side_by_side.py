"""Runs side by side, over the years that they share. The first is the baseline."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

from cachetools import LRUCache, cached

from core.indices.estimate import Estimate, first_years, in_hours, read_through
from core.indices.result import Result
from core.indices.sampled import basis_of
from core.model.schema import InputError, some_of
from core.model.supply import supply_groups
from core.studies import regulation
from core.studies.comparison import unlikeness_notes
from core.studies.regulation import COMBINED, Payment, Scheme

# For each run in turn. None where a run does not have the index or the place.
Row = list[Estimate | None]
_KEPT_BYTES = 50_000_000
_OF_THE_MODEL = {
    "study.network": "network",
    "study.ratings": "line ratings",
    "study.failures": "what can fail",
    "study.repair_distribution": "repair times",
    "study.repair_shape": "repair shape",
    "cost": "cost weights",
    "weather": "storms",
    "study.dynamics": "dynamics",
    "load.model": "load model",
    "load.uncertainty": "load uncertainty",
}


class Comparison:
    """A longer run is cut to the length of the shortest, so that the figures of a row add up."""

    def __init__(
        self,
        results: Sequence[Result],
        scheme: Scheme | None = None,
        names: Sequence[str] = (),
        marks: Sequence[str] = (),
    ) -> None:
        """Runs with one name get their `marks` after it, or else their places."""
        self.results, self.scheme = list(results), scheme
        marks = marks or [f"no. {place}" for place in range(1, len(results) + 1)]
        self.names = told_apart(names or [result.scenario.name for result in results], marks)
        bases = [basis_of(result.scenario.study.method) for result in results]
        pairs = list(zip(results, bases, strict=True))
        self.years = [min(r.years for r, basis in pairs if basis == own) for own in bases]
        # What the results cannot show, such as that another alternative failed.
        self.cautions: list[str] = []
        self._system_rows: dict[str, Row] = {}
        # A verdict and its table ask for the same series many times, and each is a query.
        kept: LRUCache[Any, Any] = LRUCache(_KEPT_BYTES, getsizeof=attrgetter("nbytes"))
        self._read = cached(kept)(lambda series: series())

    def system(self, key: str) -> Row:
        if key not in self._system_rows:
            self._system_rows[key] = self.row([result.system for result in self.results], key)
        return self._system_rows[key]

    def place(self, table: str, name: Any, key: str) -> Row:
        """`table` is one of a result's, such as "delivery_points"."""
        return self.row([getattr(result, table).get(name, {}) for result in self.results], key)

    def row(self, tables: Sequence[Mapping[str, Estimate]], key: str) -> Row:
        return [
            first_years(read_through(table[key], self._read), years) if key in table else None
            for table, years in zip(tables, self.years, strict=True)
        ]

    def hours(self, key: str) -> Row:
        """A share of the year, as hours."""
        pairs = zip(self.system(key), self.results, strict=True)
        return [chance and in_hours(chance, result.hours_per_year) for chance, result in pairs]

    def all_have(self, key: str) -> bool:
        return all(e is not None and e.mean is not None for e in self.system(key))

    def any_has(self, key: str) -> bool:
        return any(e is not None and e.mean is not None for e in self.system(key))

    @property
    def customers_key(self) -> str:
        """What customers lose: their cost, or else the energy.

        Not EDC, which prices the system's energy at an average and so cannot see who is cut.
        """
        return "ECOST" if self.all_have("ECOST") else "EENS"

    @property
    def payments(self) -> list[dict[str, Payment]]:
        """Each run's, by term. Empty if there is no scheme, or it cannot judge every run."""
        return self._judged[0]

    @property
    def why_unpaid(self) -> str:
        return self._judged[1]

    @property
    def paid(self) -> Row:
        return [payments[COMBINED].money for payments in self.payments]

    @cached_property
    def _judged(self) -> tuple[list[dict[str, Payment]], str]:
        if self.scheme is None:
            return [], ""
        pairs = zip(self.results, self.years, strict=True)
        try:
            return [regulation.judge(self.scheme, result, years) for result, years in pairs], ""
        except InputError as error:
            return [], str(error)

    @property
    def notes(self) -> list[str]:
        """What a reader must know. A note that every run has is given once."""
        first, *others = self.results
        notes = [note for other in others for note in unlikeness_notes(first, other)]
        lengths = zip(self.years, self.results, strict=True)
        notes += (
            f"The runs differ in length, so every figure is for the first {years:,} years, which "
            "they share."
            for years, result in lengths
            if years < result.years
        )
        if unlike := _unlike_in(self.results):
            notes.append(
                f"The runs are modelled differently ({', '.join(unlike)}), so part of a change may "
                "come from the model and not from the plan."
            )
        notes += self._regrouped()
        for name, result in zip(self.names, self.results, strict=True):
            notes += (
                note if all(note in r.notes for r in self.results) else f"{name}: {note}"
                for note in result.notes
            )
        return list(dict.fromkeys([*self.cautions, *notes]))

    def _regrouped(self) -> Iterator[str]:
        """A new line can move a point into the group that a scheme pays on."""
        systems = [result._system for result in self.results if result._system]
        if not (self.scheme and self.paid) or len(systems) < len(self.results):
            return
        scope = self.scheme.scope
        first, *others = (set(supply_groups(one).get(scope, ())) for one in systems)
        for name, own in zip(self.names[1:], others, strict=True):
            if moved := sorted(own ^ first):
                yield (
                    f"The scheme pays on one group of delivery points, whose members change with "
                    f"{name} (bus {some_of(list(map(str, moved)))}). So part of the change in "
                    "payment comes from who is counted."
                )


def _unlike_in(results: Sequence[Result]) -> list[str]:
    scenarios = [result.scenario for result in results]
    aspects = {
        words: [attrgetter(path)(s) for s in scenarios] for path, words in _OF_THE_MODEL.items()
    }
    aspects["states enumerated"] = [
        (s.study.outage_order, s.study.most_states)
        for s in scenarios
        if s.study.method == "enumeration"
    ]
    aspects["wind states"] = [s.wind for s in scenarios if s.wind]
    return [words for words, values in aspects.items() if any(v != values[0] for v in values)]


def told_apart(names: Sequence[str], marks: Sequence[str]) -> list[str]:
    """Names that differ only in their case or spaces look alike too."""
    looks = [" ".join(name.casefold().split()) for name in names]
    times = Counter(looks)
    return [
        f"{name} ({mark})" if times[look] > 1 else name
        for name, look, mark in zip(names, looks, marks, strict=True)
    ]
