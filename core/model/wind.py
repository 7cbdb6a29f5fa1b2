"""Wind sites and wind farms."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from core.arrays import Floats
from core.model.calendar import cells, months
from core.model.keys import About, Among
from core.model.quantities import (
    BusId,
    Capacity,
    FailureRate,
    Id,
    Megawatts,
    Rating,
    RepairHours,
    Share,
    WindSpeed,
)
from core.model.schema import MISSING, Problem, Strict, not_allowed

MOST_TURBINES = 10_000
_CURVE = Field(max_length=200)
_SITE = Among("a wind site of the system", ("sites",))
_WINDS = Among("a wind farm or site of the system", ("farms", "sites"))


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, int | float) else value


Speeds = Annotated[list[WindSpeed], Field(max_length=288), BeforeValidator(_listed)]
Terms = Annotated[list[Annotated[float, Field(ge=-1000, le=1000)]], Field(max_length=12)]


class WindSite(Strict):
    """Speed is mean + deviation × y, with y(t) = Σ ar[i] y(t-1-i) + e(t) + Σ ma[j] e(t-1-j).

    The mean and the deviation may vary with the hour and the time of year: see `calendar.cells`.
    """

    id: Annotated[Id, About("Name")]
    mean_kmh: Annotated[Speeds, About("Mean speed (km/h)")]
    deviation_kmh: Annotated[Speeds, About("Its deviation (km/h)")]
    ar: Annotated[Terms, About("AR terms")] = Field(default_factory=list)
    ma: Annotated[Terms, About("MA terms")] = Field(default_factory=list)
    noise_deviation: Annotated[float, Field(ge=0.001, le=100), About("Deviation of the noise")]

    def hourly(self, hours: int) -> tuple[Floats, Floats]:
        """The mean and the deviation in each hour of a year."""
        month, hour = months(hours), np.arange(hours) % 24
        mean, deviation = (
            np.array(values)[cells(len(values), month, hour)]
            for values in (self.mean_kmh, self.deviation_kmh)
        )
        return mean, deviation

    def state_form(self, order: int = 0) -> tuple[Floats, Floats]:
        """(A, g) with x' = A x + g e and y = x[0], for noise e of deviation 1."""
        order = max(order, len(self.ar), len(self.ma) + 1)
        step, gain = np.eye(order, k=1), np.zeros(order)
        step[: len(self.ar), 0] = self.ar
        gain[: len(self.ma) + 1] = self.noise_deviation * np.array([1.0, *self.ma])
        return step, gain


# Wangdee's Table 10.1 and equations 10.3 and 10.4.
WIND_SITES = {
    site.id: site
    for site in (
        WindSite(
            id="regina",
            mean_kmh=[19.52],
            deviation_kmh=[10.99],
            ar=[0.9336, 0.4506, -0.5545, 0.1110],
            ma=[-0.2033, -0.4684, 0.2301],
            noise_deviation=0.409423,
        ),
        WindSite(
            id="swift-current",
            mean_kmh=[19.46],
            deviation_kmh=[9.70],
            ar=[1.1772, 0.1001, -0.3572, 0.0379],
            ma=[-0.5030, -0.2924, 0.1317],
            noise_deviation=0.524760,
        ),
    )
}


def site_name(site: str) -> str:
    return site.replace("-", " ").title() if site in WIND_SITES else site


class WindCorrelation(Strict):
    """The correlation of hourly speed between each two of some sites or farms."""

    ids: Annotated[list[Id], Field(max_length=100), About("Between each two of", among=_WINDS)]
    correlation: Annotated[float, Field(ge=-1, le=1), About("Correlation (-1 to 1)")]


class PlainFarm(Strict):
    """What a system's own table can say of a farm. The default turbine is Wangdee's (10.2.2)."""

    bus: BusId
    site: Annotated[Id, About("Wind site", among=_SITE)] = "regina"
    capacity_mw: Capacity
    turbine_mw: Annotated[float, Field(ge=0.1, le=100_000), About("Turbine size (MW)")] = 2.0
    cut_in_kmh: Annotated[WindSpeed, About("Cut-in speed (km/h)")] = 14.4
    rated_kmh: Annotated[WindSpeed, About("Rated speed (km/h)")] = 36.0
    cut_out_kmh: Annotated[WindSpeed, About("Cut-out speed (km/h)")] = 80.0
    failures_per_year: FailureRate = 2.0
    repair_hours: RepairHours = 44.0

    @property
    def turbine_sizes_mw(self) -> list[float]:
        """Whole turbines, then one smaller one for any remainder."""
        count = math.ceil(self.capacity_mw / self.turbine_mw - 1e-9)
        return [min(self.turbine_mw, self.capacity_mw - i * self.turbine_mw) for i in range(count)]


class WindFarmDesign(PlainFarm):
    """Where a wind farm is and what it is built of. The default tie line is Wangdee's (10.4.1).

    `outage_probabilities` are those of equal steps from full output to none. They take the place
    of the site's speeds and the turbines.
    """

    curve_kmh: Annotated[list[WindSpeed] | None, _CURVE, About("Own curve: speeds (km/h)")] = None
    curve_mw: Annotated[list[Megawatts] | None, _CURVE, About("And a turbine's output (MW)")] = None
    tie_lines: Annotated[int, Field(ge=0, le=10), About("Tie lines that can fail")] = 0
    tie_mw: Annotated[
        Rating | None, About("Each tie's rating (MW)", empty="The farm's capacity")
    ] = None
    tie_failures_per_year: Annotated[FailureRate, About("A tie's failures a year")] = 1.0
    tie_repair_hours: Annotated[RepairHours, About("A tie's repair time (h)")] = 10.0
    must_take: Annotated[bool, About("Must be taken")] = False
    outage_probabilities: Annotated[
        list[Share] | None, Field(max_length=101), About("Or chances, full output to none")
    ] = None

    @property
    def each_tie_mw(self) -> float:
        return self.tie_mw or self.capacity_mw


class WindFarm(WindFarmDesign):
    """A wind farm in a system."""

    id: Id


def site_problems(site: WindSite) -> Iterator[Problem]:
    for key in ("mean_kmh", "deviation_kmh"):
        if len(values := getattr(site, key)) not in (1, 24, 96, 288):
            remedy = "use 1 number, 24 by hour, or 24 for each of 4 seasons or of 12 months"
            yield not_allowed((key,), values, remedy)
    if not any(site.deviation_kmh):
        yield not_allowed(("deviation_kmh",), site.deviation_kmh, "use a deviation above 0")
    if np.abs(np.linalg.eigvals(site.state_form()[0])).max() > 0.9999:
        yield not_allowed(("ar",), site.ar, "use a stationary model, whose speeds do not drift")


def farm_problems(farm: WindFarmDesign) -> Iterator[Problem]:
    rated, speeds, outputs = farm.rated_kmh, farm.curve_kmh, farm.curve_mw
    rules = {
        "cut_in_kmh": (farm.cut_in_kmh < rated, f"use a speed below rated_kmh ({rated:g})"),
        "cut_out_kmh": (farm.cut_out_kmh > rated, f"use a speed above rated_kmh ({rated:g})"),
        "capacity_mw": (
            farm.capacity_mw <= MOST_TURBINES * farm.turbine_mw,
            f"use at most {MOST_TURBINES:,} turbines of turbine_mw ({farm.turbine_mw:g})",
        ),
        "tie_mw": (not farm.tie_mw or farm.tie_lines > 0, "use it only with 1 or more tie_lines"),
    }
    if speeds is not None and outputs is not None:
        rising = len(speeds) > 1 and all(a < b for a, b in pairwise(speeds))
        rules["curve_kmh"] = rising, "use two or more speeds, each above the last"
        fits = len(outputs) == len(speeds) and max(outputs, default=0) <= farm.turbine_mw
        rules["curve_mw"] = fits, f"use one for each speed, up to turbine_mw ({farm.turbine_mw:g})"
    elif speeds is not None or outputs is not None:
        key = "curve_mw" if outputs is None else "curve_kmh"
        yield Problem((key,), MISSING, "a power curve needs both curve_kmh and curve_mw")
    if (chances := farm.outage_probabilities) is not None:
        whole = len(chances) > 1 and abs(sum(chances) - 1) < 0.001
        rules["outage_probabilities"] = whole, "use two or more, which add up to 1"
    for key, (holds, remedy) in rules.items():
        if not holds:
            yield not_allowed((key,), getattr(farm, key), remedy)
