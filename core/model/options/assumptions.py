"""The `[cost]` and `[weather]` tables."""

from functools import partial
from typing import Annotated

from pydantic import Field

from core.model.figures import plain
from core.model.keys import About
from core.model.options.table import Table
from core.model.quantities import Share

Weights = list[Annotated[float, Field(ge=0, le=100)]] | None
_weights = partial(About, empty="All 1", line="Cost weights")
_storms = partial(About, line="Storms")


class Cost(Table):
    """Weights on the cost of an hour of interruption. Those that are given multiply."""

    # fmt: off
    hour_weights: Annotated[Weights, Field(min_length=24, max_length=24), _weights(
        "Cost weights by hour", "24 numbers, with spaces between.", "By hour, from midnight.",
    )] = None
    day_weights: Annotated[Weights, Field(min_length=7, max_length=7), _weights(
        "Cost weights by day", "7 numbers, from Monday.",
        "By day, from Monday. Not with hourly load, whose weekdays are unknown.",
    )] = None
    week_weights: Annotated[Weights, Field(min_length=52, max_length=52), _weights(
        "Cost weights by week", "52 numbers. The weights multiply.", "By week.",
    )] = None
    # fmt: on

    def describe(self) -> str:
        given = {"hour": self.hour_weights, "day": self.day_weights, "week": self.week_weights}
        return "; ".join(
            f"by {period}: {' '.join(map(plain, weights))}"
            for period, weights in given.items()
            if weights
        )

    def sentences(self) -> dict[str, str]:
        return {"Cost weights": self.describe() or "None"}


class Weather(Table):
    """Normal and stormy spells alternate. Branches keep their average failure rates."""

    # fmt: off
    storm_share: Annotated[Share, _storms(
        "Line failures in storms (%)", "Storms make lines fail together, but no more often.",
        "The share of line failures that fall in storms.", empty="No weather model", percent=True,
    )]
    # fmt: on
    storm_hours: Annotated[float, Field(ge=0.1, le=1000), _storms("A storm lasts (h)")] = 1.5
    normal_hours: Annotated[
        float, Field(ge=10, le=100_000), _storms("Normal weather lasts (h)")
    ] = 200.0

    def sentences(self) -> dict[str, str]:
        return {
            "Storms": f"{self.words('storm_share')} of branch failures, in storms of "
            f"{self.storm_hours:g} h between normal spells of {self.normal_hours:g} h"
        }
