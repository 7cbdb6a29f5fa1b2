"""Simulating a year's incidents, with pruning and its audit, and adding up what they cost."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Table
from core.dynamics.assessment import Assessor, Outcome
from core.dynamics.scene import FREQUENCY_TRIP, SLIP, UNDER_FREQUENCY, VOLTAGE_TRIP
from core.model.case import Case
from core.simulation.methods.incidents import AUDIT, Incident, Processes, settings_of
from core.simulation.records.ledger import INTERRUPTION_MW
from core.simulation.records.security import DISTURBANCE, SECURITY
from core.simulation.simulator import AbandonedError


class Charges(NamedTuple):
    shed: list[tuple[Incident, Floats]]  # with the share of each bus's load
    security: Floats
    disturbances: Table


class Examiner:
    def __init__(self, case: Case) -> None:
        self.settings, self.processes, self._hours = settings_of(case), Processes(case), case.hours
        self.assessor = Assessor(case.system, self.settings, case.scenario.study.ratings)

    def examine(
        self, year: int, incidents: Sequence[Incident], wanted: Callable[[], bool]
    ) -> Charges:
        settings, processes = self.settings, self.processes
        hours = settings.restoration_hours if settings.accounting == "events" else 1.0
        totals, shed, log = dict.fromkeys(SECURITY, 0.0), [], []
        for number, incident in enumerate(incidents):
            if number % 100 == 99 and not wanted():
                raise AbandonedError
            condition = processes.condition(incident)
            audited = incident.draws[AUDIT] < settings.audit_share
            pruning = settings.pruning and not audited
            outcome = self.assessor.assess(condition, processes.blow(incident), pruning=pruning)
            if outcome is None:
                continue
            shed_mw = float(outcome.shed_share @ condition.load_mw)
            if outcome.solved and shed_mw <= max(settings.threshold_mw, INTERRUPTION_MW):
                shed_mw = 0.0
            if settings.pruning and outcome.harmless:
                # What an audit finds is not charged, so that it estimates all that is missed.
                missed_mwh = audited * shed_mw * hours / settings.audit_share
                counts = {
                    "PRUNED_EVENTS": 1.0,
                    "AUDITED_EVENTS": audited,
                    "EENS_MISSED": missed_mwh,
                }
            else:
                counts = _counts(outcome, shed_mw, hours)
                if shed_mw or not outcome.solved:
                    shed.append((incident, outcome.shed_share))
                    where = year, number, incident.row % self._hours, incident.failing[0]
                    log.append((*where, incident.weight, shed_mw, outcome.lowest_hz))
            for key, count in counts.items():
                totals[key] += incident.weight * count
        return Charges(shed, np.array([list(totals.values())]), np.array(log, DISTURBANCE))


def _counts(outcome: Outcome, shed_mw: float, hours: float) -> dict[str, float]:
    """Wang's equations 7.1 to 7.6, before they are divided by the hours of a year."""
    if not outcome.solved:
        return {"UNSOLVED_EVENTS": 1, "EENS_UNSOLVED": shed_mw * hours}
    kinds = outcome.actions["kind"]
    times, mw = (np.bincount(kinds, w, SLIP + 1) for w in (None, outcome.actions["mw"]))
    return {
        "SIMULATED_EVENTS": 1,
        "INSECURE_EVENTS": shed_mw > 0,
        "UFOC": times[UNDER_FREQUENCY] > 0,
        "UFENS": mw[UNDER_FREQUENCY] * hours,
        "EOAF": times[FREQUENCY_TRIP],
        "EGAF": mw[FREQUENCY_TRIP] * hours,
        "EOAV": times[VOLTAGE_TRIP],
        "EGAV": mw[VOLTAGE_TRIP] * hours,
        "SLIP_TRIPS": times[SLIP],
    }
