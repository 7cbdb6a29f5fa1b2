"""Capacity credit (Wangdee, 10.3.2; Gao, 6.3) and interconnection benefit (Bhavaraju, 2.3)."""

import math
from typing import Any

import numpy as np

from core.arrays import Flags, Floats
from core.indices.estimate import Estimate, contributions, keyed, mean_of, on_basis, undefined
from core.indices.follow_up import FollowUp, Search
from core.indices.result import Result
from core.indices.sampled import basis_of
from core.model.calendar import months
from core.model.case import Case
from core.model.changes.supply import AddPurchase
from core.model.correlation import wind_series
from core.model.scenario import Credit, Scenario
from core.model.system import Branch, Derating, Link, Unit
from core.sampling.outages import Process
from core.sampling.wind_states import output_table, tie_table
from core.studies.search import Answer, Question, search
from core.studies.trials import Procedure, together, variant

RISK_KEYS = {"LOLE": "EDLC", "LOLF": "EFLC", "EENS": "EENS"}


def find_credit(
    case: Case, result: Result, credit: Credit, *, firm: bool = True
) -> Procedure[FollowUp]:
    return _Study(case, result, credit).conduct(firm)


class _Study:
    """The scenario as it stands is "with". Every search starts from it or from "without"."""

    def __init__(self, case: Case, result: Result, credit: Credit) -> None:
        self._case, self._result, self._credit = case, result, credit
        self._key, resources = RISK_KEYS[credit.index], case.system.resources
        self._resources = [resources[name] for name in credit.of or () if name in resources]
        # Lines have no rating that a credit could be a share of.
        supply = len(self._resources) == len(credit.of or ())
        self._rating_mw = sum(mw for _, mw in self._resources) if supply else 0.0
        inside = np.array([credit.area in (None, bus.area) for bus in case.system.buses])
        demand = case.forecast._replace(weights=case.forecast.weights[np.flatnonzero(inside)])
        self._peak_mw = float(demand.total_mw.max())

    def conduct(self, with_firm: bool) -> Procedure[FollowUp]:
        credit, own = self._credit, self._read(self._result)
        key = "INTERCONNECTION_BENEFIT" if credit.interconnection else "ELCC"
        found = FollowUp(keyed(undefined(key)))
        (without,) = yield [self._trial("without", False)]
        base, simple = self._read(without), self._simple_credits()
        if not (credit.risk or base.mean):
            return (
                found
                | simple
                | FollowUp(
                    notes=(
                        "Without it no load was curtailed, so there is no risk to hold. Raise "
                        "the load, or state a risk.",
                    )
                )
            )
        target = np.array([credit.risk]) if credit.risk else contributions(base)
        questions = {"with": self._more_load(True, target, own)}
        if credit.risk:
            questions["without"] = self._more_load(False, target, base)
        if with_firm and self._rating_mw and own.mean:
            questions["firm"] = self._firm(contributions(own), base)
        answers = dict(
            zip(questions, (yield from together(*map(search, questions.values()))), strict=True)
        )
        for name, answer in answers.items():
            found |= self._described(name, questions[name], answer)
        gained, before = answers["with"].x, answers["without"].x if credit.risk else 0.0
        estimates = [] if gained is None or before is None else [mean_of(key, gained - before)]
        if "firm" in answers:
            firm = answers["firm"].x
            estimates.append(undefined("EFC") if firm is None else mean_of("EFC", -firm))
        basis = basis_of(self._case.scenario.study.method)
        return found | FollowUp(on_basis(keyed(*estimates), basis)) | simple

    def _read(self, result: Result) -> Estimate:
        area = self._credit.area
        return (result.system if area is None else result.areas[area])[self._key]

    def _trial(
        self, label: str, present: bool, *changes: dict[str, Any], **tables: Any
    ) -> Scenario:
        credit, system = self._credit, self._case.system
        gone = list(credit.of or ())
        if credit.interconnection:
            inside = {bus.id for bus in system.buses if bus.area == credit.area}
            joints: list[Branch | Link] = [*system.branches, *system.links]
            gone = [j.id for j in joints if (j.from_bus in inside) != (j.to_bus in inside)]
        removals = [] if present else [{"kind": "remove", "id": name} for name in gone]
        trial = variant(
            self._result.scenario, self._result.years, label, *removals, *changes, **tables
        )
        if present or not credit.interconnection:
            return trial
        # Its purchases end with its ties.
        kept = [
            c
            for c in trial.changes
            if not isinstance(c, AddPurchase) or credit.area not in (c.buyer, c.seller)
        ]
        return trial.model_copy(update={"changes": kept})

    def _more_load(self, present: bool, target: Floats, at_zero: Estimate) -> Question:
        area, peak_mw = self._credit.area, self._peak_mw

        def trial(added_mw: float) -> Scenario:
            label = f"{'with' if present else 'without'}, peak {peak_mw + added_mw:,.2f} MW"
            if area is None:
                level = {"scale": None, "peak_mw": peak_mw + added_mw}
                return self._trial(label, present, load=level)
            growth = {"kind": "scale-load", "area": area, "factor": 1 + added_mw / peak_mw}
            return self._trial(
                label, present, growth, load={"scale": self._case.load_scale, "peak_mw": None}
            )

        step_mw = min(0.55 * (self._rating_mw or math.inf), 0.03 * self._case.peak_mw)
        span_mw = -0.99 * peak_mw, min(3 * self._case.peak_mw, 90 * peak_mw)
        return Question(trial, self._read, target, at_zero, step_mw, *span_mw, self._tolerance_mw)

    def _firm(self, target: Floats, at_zero: Estimate) -> Question:
        """Risk falls as firm capacity grows, so x is its negative. It stands where they stood."""
        shares: dict[int, float] = {}
        for bus, mw in self._resources:
            shares[bus] = shares.get(bus, 0.0) + mw / self._rating_mw

        def trial(x: float) -> Scenario:
            perfect = {"kind": "add-unit", "failures_per_year": 0, "repair_hours": 1}
            units = (perfect | {"bus": bus, "capacity_mw": -x * s} for bus, s in shares.items())
            return self._trial(f"without, {-x:,.2f} MW firm", False, *units)

        step_mw, least_mw = (
            min(0.55 * self._rating_mw, 0.03 * self._case.peak_mw),
            -2 * self._rating_mw,
        )
        return Question(
            trial, self._read, target, at_zero, step_mw, least_mw, 0.0, self._tolerance_mw
        )

    @property
    def _tolerance_mw(self) -> float:
        return min(2e-4 * self._case.peak_mw, 2e-3 * (self._rating_mw or math.inf))

    def _described(self, name: str, question: Question, answer: Answer) -> FollowUp:
        area = self._credit.area
        peak = "Peak load (MW)" if area is None else f"Peak load of area {area} (MW)"
        title, varies, offset, sign = {
            "with": ("Load carried with it", peak, self._peak_mw, 1),
            "without": ("Load carried without it", peak, self._peak_mw, 1),
            "firm": ("Firm capacity in its place", "Firm capacity (MW)", 0.0, -1),
        }[name]
        tried = sorted((offset + sign * x, risk) for x, risk in answer.tried.items())
        curve = Search(
            title=title,
            varies=varies,
            index=self._key,
            target=float(question.target.mean()),
            answer_mw=None if answer.x is None else offset + sign * float(answer.x.mean()),
            mw=[mw for mw, _ in tried],
            mean=[risk.mean or 0.0 for _, risk in tried],
            std_error=[risk.std_error for _, risk in tried],
        )
        note = (
            f"{title}: the risk did not cross its target between {curve.mw[0]:,.1f} and "
            f"{curve.mw[-1]:,.1f} MW."
        )
        return FollowUp(searches=(curve,), notes=(note,) if answer.x is None else ())

    def _simple_credits(self) -> FollowUp:
        """Mean output in the hours ending 15:00 to 18:00 of June to August, and all year."""
        case, names = self._case, self._credit.of or ()
        if not self._rating_mw or any(store.id in names for store in case.system.storage):
            return FollowUp()
        hour = np.arange(case.hours)
        peak = np.isin(months(case.hours), (5, 6, 7)) & np.isin(hour % 24, (14, 15, 16, 17))
        spells = {"CREDIT_PEAK_HOURS": peak, "CREDIT_DAFOR": hour >= 0}
        credits = (
            mean_of(key, np.array([sum(_mean_output_mw(case, name, hours) for name in names)]))
            for key, hours in spells.items()
            if hours.any()
        )
        return FollowUp(on_basis(keyed(*credits), "exact"))


def _mean_output_mw(case: Case, name: str, hours: Flags) -> float:
    system, study = case.system, case.scenario.study
    series = wind_series(system)
    for farm, wind in zip(system.wind_farms, series.of_farm, strict=True):
        if farm.id == name:
            output = output_table(farm, series.sites[wind], study, (~hours).astype(np.int64), 101)
            ties = tie_table(farm, study)
            return float(output.chances[0] @ np.minimum.outer(output.mw, ties.mw) @ ties.chances)
    unit = next(unit for unit in system.units if unit.id == name)

    def chance(item: Unit | Derating) -> float:
        rate = item.failures_per_year * (study.failures != "transmission")
        return Process(name, rate, item.repair_hours).unavailability

    derated_mw = sum(chance(d) * d.lost_mw for d in system.deratings if d.id == name)
    share = case.profiles[unit.profile][:, hours].mean() if unit.profile else 1.0
    return float((1 - chance(unit)) * max(unit.capacity_mw - derated_mw, 0.0) * share)
