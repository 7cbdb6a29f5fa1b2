"""Gridwell: bulk power system reliability by sequential Monte Carlo simulation.

The names in `__all__` are the whole Python interface. docs/python.md describes them.
"""

# ruff: noqa: E402
from gridwell import _own_packages

# Before any of them is imported, which would run the stranger's code and fail obscurely.
_own_packages.check()

from core import VERSION
from core.indices.estimate import Estimate
from core.indices.result import Result
from core.model.scenario import Scenario
from core.model.schema import ScenarioError
from core.reports.result_csv import to_csv
from core.reports.result_json import to_json
from gridwell._api import (
    load_scenario,
    load_scheme,
    run,
    to_events_csv,
    to_html,
    to_payments_csv,
    to_xlsx,
)

__version__ = VERSION

__all__ = [
    "Estimate",
    "Result",
    "Scenario",
    "ScenarioError",
    "load_scenario",
    "load_scheme",
    "run",
    "to_csv",
    "to_events_csv",
    "to_html",
    "to_json",
    "to_payments_csv",
    "to_xlsx",
]
