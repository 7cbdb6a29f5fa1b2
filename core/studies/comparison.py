"""Differences between runs, year by year.

Two runs with one seed meet the same outages in each year. Most of the luck then cancels, and the
difference has a much smaller error than either run.
"""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.indices.estimate import FEW_YEARS, Estimate, contributions, first_years, std_error, t_95
from core.indices.result import Result
from core.model.system import System

# Two routes to the same curtailment agree to this share of it.
_ROUNDING = 1e-9
# A difference of this many standard errors is found four times in five: 1.96 + 0.84.
_SETTLING_ERRORS = 2.8


@dataclass(frozen=True)
class Difference:
    """Another run's index less the baseline's, over the years that both have."""

    mean: float | None
    std_error: float | None
    unit: str
    # That it is the mean of, or 0 if nothing was sampled; and in how many of them the runs differ.
    years: int = 0
    years_apart: int | None = None

    @property
    def margin(self) -> float:
        """Half the width of its 95% interval."""
        return t_95(self.years) * (self.std_error or 0.0)

    @property
    def rests_on_few(self) -> bool:
        return self.years_apart is not None and 0 < self.years_apart < FEW_YEARS

    @property
    def sign(self) -> int:
        """1 or -1 only if it is beyond the noise, and enough years show it."""
        return 0 if self.within_noise or self.rests_on_few else 1 if (self.mean or 0) > 0 else -1

    @property
    def within_noise(self) -> bool:
        """Whether zero is inside its 95% interval."""
        if self.mean is None or self.std_error is None:
            return True
        return abs(self.mean) <= self.margin

    @property
    def more_years(self) -> int | None:
        """About how many would settle its sign, four times in five, if it is as large as it looks.

        None if it is settled, or if there is nothing to settle.
        """
        if self.sign or not self.mean or not self.years:
            return None
        needed = self.years * (_SETTLING_ERRORS * (self.std_error or 0.0) / self.mean) ** 2
        # So few events say little of the size, so ask for three times the least that can tell.
        needed = max(needed, 3 * FEW_YEARS * self.years / (self.years_apart or self.years))
        more = max(math.ceil(needed) - self.years, self.years // 2, 1)
        step: int = 10 ** max(len(str(more)) - 2, more >= 10)
        return math.ceil(more / step) * step


def difference(baseline: Estimate, other: Estimate) -> Difference:
    if baseline.mean is None or other.mean is None:
        return Difference(None, None, baseline.unit)
    if baseline._basis != other._basis or baseline._basis == "exact":
        # There are no years to pair.
        errors = [
            estimate.std_error for estimate in (baseline, other) if estimate.std_error is not None
        ]
        same = math.isclose(other.mean, baseline.mean, rel_tol=_ROUNDING)
        error = math.hypot(*errors) if len(errors) == 2 else None
        # The fewer years give the wider margin, which is never less than Welch's.
        sampled = [e for e in (baseline, other) if e._basis != "exact"]
        years = min((e._years for e in sampled), default=0)
        mean = 0.0 if same else other.mean - baseline.mean
        return Difference(mean, error, baseline.unit, years, _eventful(sampled))
    shared = min(baseline._years, other._years)
    baseline, other = first_years(baseline, shared), first_years(other, shared)
    if baseline.mean is None or other.mean is None:
        return Difference(None, None, baseline.unit)
    before, after = contributions(baseline), contributions(other)
    years = min(len(before), len(after))
    before, after = before[:years], after[:years]
    change = np.where(np.isclose(after, before, rtol=_ROUNDING, atol=0), 0.0, after - before)
    # Every year's part in a ratio moves with the ratio, even where nothing happened.
    apart = min(int(np.count_nonzero(change)), _eventful([baseline, other]) or years)
    return Difference(float(change.mean()), std_error(change), baseline.unit, years, apart)


def _eventful(estimates: list[Estimate]) -> int | None:
    """The years with an event in any of them, at most. A stored summary counts only a few."""
    counts = [e._seen if e.mean else 0 for e in estimates]
    return None if None in counts else sum(filter(None, counts))


def differences(
    baseline: Mapping[str, Estimate], other: Mapping[str, Estimate]
) -> dict[str, Difference]:
    """For each index that both have."""
    return {key: difference(baseline[key], other[key]) for key in baseline if key in other}


def fingerprint(system: System) -> str:
    """The same for the same tables, whatever they are called."""
    tables = system.model_dump_json(exclude={"name", "assumptions"})
    return hashlib.sha256(tables.encode()).hexdigest()[:16]


def share_places(baseline: Result, other: Result) -> bool:
    """Whether a bus number means one place in both, as it does in two versions of a system."""
    if baseline.scenario.system == other.scenario.system:
        return True
    if not (baseline._system and other._system):
        return False
    before, after = (
        {(line.id, line.from_bus, line.to_bus) for line in system.branches}
        for system in (baseline._system, other._system)
    )
    return 2 * len(before & after) > len(before | after)


def pairing_notes(baseline: Result, other: Result) -> list[str]:
    """Why a difference is less sharp than it could be, or not that of the two means."""
    notes = unlikeness_notes(baseline, other)
    if _are_paired(baseline, other) and baseline.years != other.years:
        years = min(baseline.years, other.years)
        notes.append(f"The runs differ in length, so differences use their first {years:,} years.")
    return notes


def unlikeness_notes(baseline: Result, other: Result) -> list[str]:
    """Those that hold even when both runs are cut to the years that they share."""
    notes, one, another = [], baseline.scenario.study, other.scenario.study
    if one.method != another.method:
        notes.append("The methods differ, so the runs share no luck and the errors are wider.")
    if _are_paired(baseline, other) and one.seed != another.seed:
        notes.append("The seeds differ, so the years are independent and the errors are wider.")
    if not share_places(baseline, other):
        notes.append("The systems differ, so a bus number does not mean the same place in each.")
    return notes


def _are_paired(baseline: Result, other: Result) -> bool:
    return baseline.scenario.study.method == other.scenario.study.method != "enumeration"
