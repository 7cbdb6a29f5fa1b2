"""How many years go into one batch. It changes the speed and the memory, and never a result."""

from core.model.case import Case
from core.network.grid import modelled_equipment
from core.simulation.setup.model import states_recur

# The logs of a batch, in rows of about 50 bytes. A thousand years of the RTS have 60,000.
MOST_LOGGED = 250_000


class OverfullError(Exception):
    """A batch's logs would take too much memory. The run goes on with batches of `years`."""

    def __init__(self, years: int) -> None:
        super().__init__(years)
        self.years = years


def years_per_batch(case: Case) -> int:
    """Enough years to make a batch's overhead small, and few enough to show steady progress."""
    study = case.scenario.study
    years = 100 if study.network == "ac" else 1000
    if study.method == "enumeration":
        return 1
    if dynamics := case.scenario.dynamics:
        hourly = dynamics.accounting == "states" and study.method == "sequential"
        return 1 if hourly else min(max(150 // len(case.system.equipment), 1), 10)
    if study.method != "sequential":
        size = max(len(case.system.equipment) + len(case.system.buses), 100)
        return max(years * (5 if study.method == "state-sampling" else 20) // size, 1)
    if states_recur(case) and not any(farm.must_take for farm in case.system.wind_farms):
        return years if study.well_being == "off" else years // 5
    size = len(modelled_equipment(case.system, study)) + len(case.system.buses)
    years = years * 20 // size // (20 if study.network == "ac" else 1)
    return max(years if study.well_being == "off" else years // 50, 1)
