"""Asks the compiled engine for years of wind."""

import numpy as np

from core.compiled import entry_point
from core.model.case import parse_case
from core.sampling.wind import build_wind, sample_wind


@entry_point
def _sample_wind(wind, year):
    sample_wind(wind, year)


def wind_years(case, years):
    wind = build_wind(case.system, case.scenario.study, case.hours)
    for year in range(years):
        _sample_wind(wind, year)
        yield wind


def speed_correlations(changes, years):
    """[year, farm, farm], on the RBTS."""
    case = parse_case({"system": "rbts", "changes": changes})
    return np.array([np.corrcoef(w.sites.speed_kmh[w.site]) for w in wind_years(case, years)])
