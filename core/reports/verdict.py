"""A comparison's verdict in plain words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.reports.cells import Cell, remedy, system_cells
from core.reports.wording import brief, count, in_a_list, none_seen
from core.studies.comparison import Difference, fingerprint
from core.studies.side_by_side import Comparison
from core.studies.verdict import Mismatch, Verdict, bearers, between, is_the_same, verdict_on

_MOST_NAMED = 3


class Statement(NamedTuple):
    lead: str  # in bold
    text: str
    warns: bool = False


def verdict_statements(comparison: Comparison) -> list[Statement]:
    """First what customers get, then any warnings, and last what is paid and what is left out."""
    return _Writer(comparison, verdict_on(comparison)).statements()


class _Writer:
    """It takes its figures from the table's own cells, so that the two agree to the digit."""

    def __init__(self, comparison: Comparison, verdict: Verdict) -> None:
        self.comparison, self.verdict, self.names = comparison, verdict, comparison.names
        self.losses = comparison.system(verdict.key)
        self.loss_cells = system_cells(comparison, verdict.key)
        self.paid_cells = system_cells(comparison, "PAYMENT") if comparison.paid else []

    def statements(self) -> list[Statement]:
        found = [self.on_customers(), *self.warnings()] if self.names[1:] else []
        rest = " ".join(filter(None, (self.on_payments(), self.on_what_is_left_out())))
        return [*found, Statement("", rest)]

    def on_customers(self) -> Statement:
        verdict, names = self.verdict, self.names
        best, years = verdict.best, self.comparison.years[0]
        if not any(e and e.mean for e in self.comparison.system("EENS")):
            method = self.comparison.results[0].scenario.study.method
            text = none_seen("interruption", years, single_years=method == "sequential")
            if method == "enumeration":
                text = "No state that was solved cuts any load."
            return Statement("No alternative cut any load, so none does more for customers.", text)
        if len(verdict.equals) == len(names) - 1:
            same = "the same energy" if verdict.key == "EENS" else "the same"
            return Statement("It makes no difference to customers.", f"They lose {same} with each.")
        gain = self.on_the_gain() if between(self.losses, best).sign < 0 else []
        if not verdict.settled:
            lead = "It is too early to say which does most for customers."
            return Statement(lead, _sentences(self.on_rivals(), *(gain or self.on_the_worst())))
        leaders = sorted([best, *verdict.equals, *verdict.rivals])
        lead = f"{self.listed(leaders)} {'do' if leaders[1:] else 'does'} most for customers."
        return Statement(lead, _sentences(*(gain or self.on_the_worst()), self.on_rivals()))

    def on_the_gain(self) -> list[str]:
        verdict, best = self.verdict, self.verdict.best
        subject = self.names[best] if verdict.rivals else "Each" if verdict.equals else "It"
        gain = f"{subject} {self.does_to_customers(best, 0)} against {self.names[0]}"
        # Runs that are equal for customers may be paid differently.
        pay = self.paid_cells and not verdict.equals and self.does_to_utility(best, 0)
        return [gain + (f", and {pay}." if pay else "."), self.on_bearers(best, 0)]

    def on_rivals(self) -> str:
        if not (rivals := self.verdict.rivals):
            return ""
        gap = max(rivals.values(), key=lambda one: one.more_years or 0)
        why = (
            "within the noise"
            if gap.within_noise
            else f"in only {count(gap.years_apart or 0, 'year')}"
        )
        lead = f"{self.names[self.verdict.best]} leads {self.listed(list(rivals))}, but {why}"
        return f"{lead}: {remedy(gap)}." if remedy(gap) else f"{lead}."

    def on_the_worst(self) -> Iterator[str]:
        """The run that is furthest behind the baseline, if that is beyond the noise."""
        behind = {run: between(self.losses, run) for run in range(1, len(self.names))}
        if clear := [run for run, change in behind.items() if change.sign > 0]:
            run = max(clear, key=lambda run: behind[run].mean or 0.0)
            yield f"{self.names[run]} {self.does_to_customers(run, 0)} than {self.names[0]}."
            if all(one.run != run for one in self.verdict.mismatches):
                yield self.on_bearers(run, 0)

    def warnings(self) -> Iterator[Statement]:
        for rewards_harm, lead in (
            (True, "This scheme rewards a change that harms customers."),
            (False, "This scheme fines a change that helps customers."),
        ):
            found = [one for one in self.verdict.mismatches if one.rewards_harm == rewards_harm]
            if found:
                first, *others = sorted(found, key=lambda one: -abs(one.customers.mean or 0.0))
                text = [self.on_mismatch(first), self.on_why(first)]
                text += [self.on_bearers(first.run, first.against), *map(self.on_mismatch, others)]
                yield Statement(lead, _sentences(*text), warns=True)

    def on_mismatch(self, one: Mismatch) -> str:
        pair = one.run, one.against
        against = f"Against {self.names[one.against]}, " * bool(one.against)
        does = self.does_to_customers(*pair).replace(" them ", " customers ")
        return f"{against}{self.names[one.run]} {self.does_to_utility(*pair)}, and {does}."

    def on_why(self, one: Mismatch) -> str:
        energy, times = (
            between(self.comparison.system(k), one.run, one.against) for k in ("EENS", "SAIFI")
        )
        if not is_the_same(energy) or times.sign != -one.customers.sign:
            return ""
        where = "fewer but dearer" if one.rewards_harm else "more but cheaper"
        return f"The same energy is cut, at {where} delivery points."

    def on_bearers(self, run: int, against: int) -> str:
        changes = bearers(self.comparison, run, against)
        losers = [bus for bus, change in changes.items() if change.sign > 0]
        winners = [bus for bus, change in reversed(changes.items()) if change.sign < 0]
        parts = [
            f"{_buses(buses[:_MOST_NAMED])} {verb}{'s' * (len(buses) == 1)}"
            + " most" * (len(buses) > _MOST_NAMED)
            for buses, verb in ((losers, "lose"), (winners, "gain"))
            if buses
        ]
        if between(self.losses, run, against).sign < 0:
            parts.reverse()
        text = ", while ".join(parts)
        return text and f"{text[0].upper()}{text[1:]}."

    def does_to_customers(self, run: int, against: int) -> str:
        change = between(self.losses, run, against)
        size = _size(self.loss_cells, change, run, against)
        of = " of lost energy" * (self.verdict.key == "EENS")
        return (
            f"costs them {size} more{of} a year"
            if change.sign > 0
            else f"saves them {size}{of} a year"
        )

    def does_to_utility(self, run: int, against: int) -> str:
        change = between(self.comparison.paid, run, against)
        if not change.sign:
            return f"pays the utility {'' if is_the_same(change) else 'about '}the same"
        size = _size(self.paid_cells, change, run, against)
        return f"earns the utility {size} {'more' if change.sign > 0 else 'less'}"

    def on_payments(self) -> str:
        if not self.paid_cells:
            return (
                self.comparison.why_unpaid
                and f"There are no payments: {self.comparison.why_unpaid}"
            )
        each = [
            f"{'a fine of ' * cell.value.startswith('−')}{cell.value.lstrip('+−')}"
            + f" with {name}" * bool(self.names[1:])
            for cell, name in zip(self.paid_cells, self.names, strict=True)
        ]
        return f"In an average year the utility gets {in_a_list(each)}."

    def on_what_is_left_out(self) -> str:
        results, verdict = self.comparison.results, self.verdict
        networks = {result.scenario.study.network for result in results}
        left_out = [f"the cost of {in_a_list(verdict.uncounted)}"] * bool(verdict.uncounted)
        tables = (result._system and fingerprint(result._system) for result in results)
        if len({result.scenario.system for result in results}) > 1 and len(set(tables)) > 1:
            left_out.append("the cost of whatever differs between the systems")
        if max(r.peak_mw for r in results) > 1.005 * min(r.peak_mw for r in results):
            left_out.append("the worth of serving more load")
        if verdict.key == "EENS":
            left_out.append("what interruptions cost, which needs prices and sequential simulation")
        left_out.append("fuel and other running costs")
        if "ac" not in networks:
            left_out.append("voltage problems" if "dc" in networks else "limits of the network")
        return f"Not counted: {'; '.join(left_out)}."

    def listed(self, runs: Sequence[int]) -> str:
        return in_a_list([self.names[run] for run in runs])


def _size(row: Sequence[Cell], change: Difference, run: int, against: int) -> str:
    if against == 0:
        return row[run].change.lstrip("+−")
    size = abs(change.mean or 0.0)
    return brief(size, change.std_error, change.unit, 3)


def _buses(buses: Sequence[int]) -> str:
    return f"bus{'es' * (len(buses) > 1)} {in_a_list(list(map(str, buses)))}"


def _sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))
