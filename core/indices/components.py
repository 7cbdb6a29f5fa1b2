"""The components behind the risk."""

from functools import partial

from core.arrays import Floats
from core.indices.archive import Archive
from core.indices.estimate import Measure, Measures
from core.model.case import Case
from core.simulation.records.yearly import SYSTEM
from core.simulation.setup.causes import list_causes


def branch_indices(case: Case, archive: Archive) -> dict[str, Measures]:
    branches = case.system.branches if case.scenario.study.network != "ties" else []
    # Runs of schema 0004 and before have no binding hours.
    tables = {"BINDING_HOURS": "binding_hours", "OVERLOAD_HOURS": "overload_hours"}
    return {
        branch.id: {
            key: Measure(archive.series(table, column))
            for key, table in tables.items()
            if archive.columns(table)
        }
        for branch, column in zip(branches, archive.columns("overload_hours"), strict=False)
    }


def contingency_indices(case: Case, archive: Archive) -> dict[str, Measures]:
    return {
        item.id: {"MARGINAL_HOURS": Measure(archive.series("insecure_hours", column))}
        for item, column in zip(
            case.system.equipment, archive.columns("insecure_hours"), strict=False
        )
    }


def outage_indices(case: Case, archive: Archive) -> dict[str, Measures]:
    """Of each cause.

    A cause is active for a share q of all hours whatever else happens, so EENS without it is that
    of its inactive hours over 1 - q. The saving is then (E_active - q EENS) / (1 - q). This does
    not hold for maintenance, which is tied to the season, or for branches in storms.
    """
    found = {}
    for column, cause in enumerate(list_causes(case)):
        found[cause.label] = {"EENS_WHILE_OUT": Measure(archive.series("while_out_mwh", column))}
        if (q := cause.process.unavailability) and not cause.process.exposed:
            saved = partial(_saved_mwh, archive, column, q)
            found[cause.label]["EENS_AVOIDABLE"] = Measure(saved, 1 - q)
    return found


def _saved_mwh(archive: Archive, cause: int, q: float) -> Floats:
    saved: Floats = archive.read("while_out_mwh", cause) - q * archive.read("energy_mwh", SYSTEM)
    return saved
