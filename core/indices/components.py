"""The components behind the risk, each kind ranked worst first."""

from collections.abc import Mapping, Sequence

import numpy as np

from core.arrays import Counts
from core.indices.estimate import Estimate, keyed, mean_of
from core.model.case import Case
from core.simulation.records.yearly import SYSTEM, Records
from core.simulation.setup.causes import list_causes

Ranking = dict[str, dict[str, Estimate]]


def rank_hours(key: str, names: Sequence[str], hours: Counts) -> Ranking:
    """From an array indexed [year, component], which may have no columns."""
    columns = zip(names, hours.T, strict=False)
    return _worst_first({name: keyed(mean_of(key, column)) for name, column in columns})


def rank_outages(case: Case, records: Records) -> Ranking:
    """Causes that were active during some curtailment.

    A cause is active for a share q of all hours whatever else happens, so EENS without it is that
    of its inactive hours over 1 - q. The saving is then (E_active - q EENS) / (1 - q). This does
    not hold for maintenance, which is tied to the season, or for branches in storms.
    """
    causes, log, years = list_causes(case), records.outages, records.years
    cell = log["cause"].astype(np.int64) * years + log["year"]
    lost_mwh = np.bincount(cell, log["energy_mwh"], len(causes) * years).reshape(-1, years)
    ranking = {}
    for cause, while_out in zip(causes, lost_mwh, strict=True):
        if while_out.any():
            ranking[cause.label] = keyed(mean_of("EENS_WHILE_OUT", while_out))
            if (q := cause.process.unavailability) and not cause.process.exposed:
                saved = while_out - q * records.energy_mwh[:, SYSTEM]
                ranking[cause.label] |= keyed(mean_of("EENS_AVOIDABLE", saved, 1 - q))
    return _worst_first(ranking)


def _worst_first(ranking: Mapping[str, dict[str, Estimate]]) -> Ranking:
    """By the last index of each entry."""
    return dict(sorted(ranking.items(), key=lambda item: -([*item[1].values()][-1].mean or 0.0)))
