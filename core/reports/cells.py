"""One row of a comparison in words, rounded so that its figures add up."""

from collections.abc import Sequence
from typing import NamedTuple

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate
from core.model.figures import decimals, places_shown
from core.model.scenario import MOST_YEARS
from core.reports.wording import CHANCE, MONEY, amount, count, interval_text, places_of, with_unit
from core.studies.comparison import Difference
from core.studies.side_by_side import Comparison, Row
from core.studies.verdict import between, is_the_same

# These can rise or fall for good and for bad reasons: a shorter spell may be one of many more.
_NEUTRAL = ("F_HEALTHY", "F_MARGINAL", "D_MARGINAL", "D_AT_RISK", "SARI", "IEAR", "ADLC", "BPACI")
_MOST_EXTRA_DIGITS = 2


class Cell(NamedTuple):
    value: str
    interval: str = ""
    # From the baseline: in the row's unit, as a percentage, and its 95% margin.
    change: str = ""
    share: str = ""
    margin: str = ""
    # Such as "better", "no change" or "within noise".
    finding: str = ""
    # What would settle a finding of noise.
    remedy: str = ""


def cells(key: str, row: Row, unjudged: Sequence[bool] = ()) -> list[Cell]:
    """In the `unjudged` runs a change is only higher or lower."""
    changes = [between(row, run) for run in range(len(row))]
    places = _places(row)
    # A paired difference can be far sharper than its two sides, which then need another digit.
    for extra in range(_MOST_EXTRA_DIGITS + 1):
        shown = [_gap(row, [p + extra for p in places], run) for run in range(len(row))]
        if all(map(_is_true_to, shown, changes)):
            places = [p + extra for p in places]
            break
    else:
        shown = [None] * len(row)
    found = []
    for run, (estimate, change) in enumerate(zip(row, changes, strict=True)):
        if estimate is None or estimate.mean is None:
            found.append(Cell("n/a", interval_text(estimate)) if estimate else Cell("not studied"))
            continue
        value = amount(estimate.mean, estimate.unit, places[run], signed=key == "PAYMENT")
        cell = Cell(with_unit(value, estimate.unit), interval_text(estimate))
        if run and row[0] and change.mean is not None:
            neutral = key in _NEUTRAL or any(unjudged[run : run + 1])
            cell = cell._replace(finding=_finding(key, change, neutral), remedy=remedy(change))
            if not is_the_same(change):
                cell = _with_change(cell, row[0], change, shown[run], places[0], places[run])
        found.append(cell)
    return found


def system_cells(comparison: Comparison, key: str) -> list[Cell]:
    """The unhealthy states are in hours. Fewer marginal hours are no gain if they became worse."""
    if key == "PAYMENT":
        return cells(key, comparison.paid)
    if key not in ("P_MARGINAL", "P_AT_RISK"):
        return cells(key, comparison.system(key))
    row, healthy = comparison.hours(key), comparison.system("P_HEALTHY")
    mixed = [between(row, r).sign * between(healthy, r).sign >= 0 for r in range(len(row))]
    return cells(key, row, mixed if key == "P_MARGINAL" else ())


def remedy(change: Difference) -> str:
    if (more := change.more_years) is None:
        return ""
    if more + change.years > MOST_YEARS:
        return "too small for any run to settle"
    return f"about {count(more, 'more year')} would settle it"


def _places(row: Row) -> list[int]:
    """The baseline's, or one finer if that would falsify a small figure.

    So another alternative seldom changes how the others read. A figure that is tiny or huge beside
    the baseline has digits of its own.
    """
    known = [e for e in row if e and e.mean]
    usual = places_of(known[0]) if known else 0

    def enough(estimate: Estimate) -> int:
        mean, finest = estimate.mean or 0.0, places_of(estimate)
        allowed = min(max(estimate.std_error or 0.0, abs(mean) / 200), abs(mean) / 2)
        fitting = (p for p in range(usual, finest) if abs(round(mean, p) - mean) <= allowed)
        return next(fitting, finest)

    finest = max(map(enough, known), default=0)
    common = min(finest, usual + 1)
    # Zero is exact, so it must not round a difference away.
    return [min(max(common, enough(e)), places_of(e) + 1) if e and e.mean else finest for e in row]


def _gap(row: Row, places: list[int], run: int) -> float | None:
    """Between the figures as they are shown."""
    before, after = (e.mean if e else None for e in (row[0], row[run]))
    if before is None or after is None:
        return None
    gap = round(after, places[run]) - round(before, places[0])
    return round(gap, min(places[run], places[0]))


def _is_true_to(gap: float | None, change: Difference) -> bool:
    if gap is None or not change.mean:
        return True
    return abs(gap - change.mean) <= max(change.std_error or 0.0, 0.05 * abs(change.mean))


def _with_change(
    cell: Cell, baseline: Estimate, change: Difference, gap: float | None, *places: int
) -> Cell:
    unit, digits, before = change.unit, min(places), round(baseline.mean or 0.0, places[0])
    if gap is None:
        gap = change.mean or 0.0
        digits = places_shown(gap, change.std_error)
    share = ""
    if (
        unit not in (MONEY, CHANCE)
        and not INDICES[baseline._key].signed
        and 0 < abs(gap) < 9 * before
    ):
        # What is left of the baseline keeps a digit, so that little does not read as none.
        left = 1 + (change.mean or 0.0) / (baseline.mean or 1.0)
        ratio = gap / before if left > 0.05 else left - 1
        small = min(abs(ratio), left) if left > 1e-9 else 1.0
        share = amount(ratio, CHANCE, max(decimals(small) - 3, 2), signed=True)
    margin = change.margin and amount(change.margin, unit, max(digits, decimals(change.margin) - 3))
    text = with_unit(amount(gap, unit, digits, signed=True), unit)
    return cell._replace(change=text, share=share, margin=margin or "")


def _finding(key: str, change: Difference, neutral: bool) -> str:
    if is_the_same(change):
        return "no change"
    if not change.sign:
        return "within noise" if change.within_noise else "too few events to tell"
    if neutral:
        return "higher" if change.sign > 0 else "lower"
    return "better" if (change.sign > 0) == INDICES[key].higher_is_better else "worse"
