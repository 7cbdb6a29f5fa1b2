"""Annual payments and present values (Wangdee, 9.4 to 9.7; Bhavaraju, 4.6)."""

from collections.abc import Sequence
from typing import Any

from core.studies.planning.plan import Economics, Project


def capital_recovery_factor(rate: float, life_years: int) -> float:
    return rate / (1 - (1 + rate) ** -life_years)


def annual_payment(economics: Economics, project: Project, year: int = 1) -> float:
    """Maintenance over its life is added to its cost. A fixed charge rate stands for both."""
    recovery = capital_recovery_factor(economics.discount_rate, project.life_years)
    rate = economics.fixed_charge_rate or (1 + economics.maintenance_share) * recovery
    return project.cost * (1 + economics.inflation) ** (year - 1) * rate


def present_value(economics: Economics, yearly: Sequence[Any]) -> Any:
    """The first year is not discounted. Amounts may be arrays."""
    return sum(amount / (1 + economics.discount_rate) ** t for t, amount in enumerate(yearly))


def present_worth(economics: Economics, project: Project, year: int) -> float:
    """Of its annual payment for ever, so that no plan gains by leaving costs past its end."""
    rate = economics.discount_rate
    return annual_payment(economics, project, year) / rate / (1 + rate) ** (year - 1)
