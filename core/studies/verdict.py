"""What a comparison shows, by fixed rules. Runs are named by their places; 0 is the baseline."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from core.model.scenario import MOST_YEARS
from core.studies.comparison import Difference, difference, share_places
from core.studies.side_by_side import Comparison, Row

# Of the delivery points, only so many with the largest changes each way are tested.
_MOST_TESTED = 12


class Mismatch(NamedTuple):
    """The scheme pulls against customers between two runs. Differences are `run` less `against`."""

    run: int
    against: int
    payment: Difference
    customers: Difference

    @property
    def rewards_harm(self) -> bool:
        """Otherwise it fines help."""
        return self.customers.sign > 0


@dataclass(frozen=True)
class Verdict:
    # The index by which customers are judged, and the run in which it is lowest.
    key: str
    best: int
    # The runs that equal it in every year, and those that the noise cannot tell from it.
    equals: list[int]
    rivals: dict[int, Difference]
    # Whether there are other runs than all those, and each is behind them beyond the noise.
    settled: bool
    mismatches: list[Mismatch]
    # What somebody must build for the runs to differ as they do.
    uncounted: list[str]


def between(row: Row, run: int, against: int = 0) -> Difference:
    before, after = row[against], row[run]
    if before is None or after is None:
        return Difference(None, None, "")
    return difference(before, after)


def is_the_same(change: Difference) -> bool:
    return change.mean == 0 and not change.std_error


def verdict_on(comparison: Comparison) -> Verdict:
    key = comparison.customers_key
    losses, best = comparison.system(key), 0
    runs = range(len(losses))
    # By differences, so that rounding cannot put a run ahead of an earlier one that it equals.
    for run in runs[1:]:
        best = run if (between(losses, run, best).mean or 0.0) < 0 else best
    gaps = {run: between(losses, run, best) for run in runs if run != best}
    behind = [run for run, gap in gaps.items() if gap.sign]
    leaders = [run for run in runs if run not in behind]
    ahead = (between(losses, run, leader).sign > 0 for run in behind for leader in leaders)
    return Verdict(
        key,
        best,
        equals=[run for run, gap in gaps.items() if is_the_same(gap)],
        rivals={run: gap for run, gap in gaps.items() if not gap.sign and not is_the_same(gap)},
        settled=bool(behind) and all(ahead) and (best == 0 or 0 in behind),
        mismatches=list(_mismatches(comparison.paid, losses, best)),
        uncounted=_uncounted(comparison),
    )


def years_to_settle(comparison: Comparison) -> int | None:
    """In all, to tell the best run from its rivals. None if it has none, or no run is so long."""
    gaps = verdict_on(comparison).rivals.values()
    years = max((gap.years + gap.more_years for gap in gaps if gap.more_years), default=0)
    return years if 0 < years <= MOST_YEARS else None


def _mismatches(paid: Row, losses: Row, best: int) -> Iterator[Mismatch]:
    """Each run against the baseline, and the one that pays most against the best for customers."""
    if not paid:
        return

    def found(run: int, against: int) -> list[Mismatch]:
        one = Mismatch(run, against, between(paid, run, against), between(losses, run, against))
        return [one] * (one.payment.sign * one.customers.sign > 0)

    against_baseline = [one for run in range(1, len(paid)) for one in found(run, 0)]
    yield from against_baseline
    dearest = max(range(len(paid)), key=lambda run: between(paid, run).mean or 0.0)
    if best and dearest and all(one.run != dearest for one in against_baseline):
        yield from found(dearest, best)


def _uncounted(comparison: Comparison) -> list[str]:
    changes = [result.scenario.changes for result in comparison.results]
    differing = (
        change
        for own in changes
        for change in own
        if any(other.count(change) != own.count(change) for other in changes)
    )
    return list(dict.fromkeys(change.asset for change in differing if change.asset))


def bearers(
    comparison: Comparison, run: int, against: int = 0, most: int = 4
) -> dict[int, Difference]:
    """The delivery points whose loss changes beyond the noise, the greatest rise first.

    There are at most `most` that lose, and as many that gain.
    Empty if a number may mean another place in each.
    """
    key, (one, other) = comparison.customers_key, (comparison.results[r] for r in (against, run))
    if not share_places(one, other):
        return {}
    shared = (bus for bus in one.delivery_points if bus in other.delivery_points)
    rows = {bus: comparison.place("delivery_points", bus, key) for bus in shared}

    def rise(bus: int) -> float:
        before, after = ((e and e.mean) or 0.0 for e in (rows[bus][against], rows[bus][run]))
        return after - before

    ranked = sorted(filter(rise, rows), key=rise, reverse=True)
    changes: dict[int, Difference] = {}
    # From each end, until enough are clear.
    for sign, buses in ((1, ranked), (-1, ranked[::-1])):
        tested = (bus for bus in buses[:_MOST_TESTED] if sign * rise(bus) > 0)
        found = ((bus, between(rows[bus], run, against)) for bus in tested)
        changes |= dict(islice(((bus, one) for bus, one in found if one.sign), most))
    return {bus: changes[bus] for bus in ranked if bus in changes}
