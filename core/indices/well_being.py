"""Well-being indices (Wangdee, section 8.4), and the cost of insecurity (section 9.5)."""

from core.indices.estimate import Estimate, keyed, mean_of, ratio_of
from core.simulation.records.yearly import SYSTEM, Records


def well_being_indices(records: Records, column: int, hours: int) -> dict[str, Estimate]:
    marginal, at_risk = records.marginal_hours[:, column], records.interrupted_hours[:, column]
    states = {
        "HEALTHY": (hours - marginal - at_risk, records.departures_from_health[:, column]),
        "MARGINAL": (marginal, records.marginal_spells[:, column]),
        "AT_RISK": (at_risk, records.interruptions[:, column]),
    }
    return keyed(
        *(mean_of(f"P_{state}", time, hours) for state, (time, _) in states.items()),
        *(mean_of(f"F_{state}", spells) for state, (_, spells) in states.items()),
        *(ratio_of(f"D_{state}", time, spells) for state, (time, spells) in states.items()),
    )


def insecurity_costs(records: Records, hours: int) -> dict[str, Estimate]:
    """Equations 9.1 and 9.2. EPIC is a product of means, so its years are first-order shares."""
    chance, cost = records.marginal_hours[:, SYSTEM] / hours, records.cost[:, SYSTEM]
    epic = chance.mean() * cost + (chance - chance.mean()) * cost.mean()
    return keyed(mean_of("EPIC", epic), mean_of("EORC", cost + epic))
