"""The `[study]` table, and the `[wind]` table that some of its methods use."""

from functools import partial
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from core.model.keys import About, When
from core.model.options.table import Table

MOST_YEARS = 1_000_000
DEFAULT_YEARS = 10_000
DEFAULT_YEARS_WITH_TARGET = 100_000
DEFAULT_YEARS_WITH_DYNAMICS = 200
# Weibull's β, and the standard deviation of a lognormal's logarithm.
DEFAULT_REPAIR_SHAPES = {"weibull": 2.0, "lognormal": 1.0}

Method = Literal["sequential", "state-sampling", "enumeration", "importance-sampling"]
Repairs = Literal["exponential", "weibull", "lognormal"]
_failures = partial(About, line="Failures", panel="assumptions")
_wind = partial(About, line="Wind states")
_SAMPLED = When("study.method", ("sequential", "state-sampling", "importance-sampling"))
_ENUMERATED = When("study.method", ("enumeration",))


class Study(Table):
    """How the system is simulated, and for how long."""

    panel = "study"
    # fmt: off
    method: Annotated[Method, About("Method", doc="See [methods](methods.md).", choices={
        "sequential": ("Sequential simulation",
            "Whole years, hour by hour. Only this shows good and bad years, storage and "
            "well-being."),
        "state-sampling": ("State sampling",
            "A new random state for every hour. It gives means, and only a rough frequency."),
        "enumeration": ("Enumeration",
            "Adds up the likeliest states, with no sampling error. Exact for generation only."),
        "importance-sampling": ("Importance sampling",
            "Seeks out rare failures, for very reliable systems. It gives means only."),
    })] = "sequential"
    network: Annotated[Literal["dc", "ac", "none", "ties"], About("Network", choices={
        "dc": ("DC load flow", "Lines can fail and overload. Voltages and losses are left out."),
        "ac": ("AC load flow", "Adds voltages, reactive power and losses. About 50 times slower."),
        "none": ("Generation only",
            "The network never limits supply: only a lack of generation does."),
        "ties": ("Tie lines between areas",
            "Each area is one node, joined by ties worked out from the network."),
    }, doc="See [AC](ac.md) and the [tie-line model](areas.md#the-tie-line-model).")] = "dc"
    ratings: Annotated[Literal["emergency", "continuous"], About("Line ratings", choices={
        "emergency": ("Emergency", "Lines may carry their short-term rating."),
        "continuous": ("Continuous", "Lines may carry only their normal rating."),
    }, line="Network", panel="assumptions")] = "emergency"
    policy: Annotated[Literal["priority", "pass-1", "pass-2"], About("Curtailment policy", choices={
        "priority": ("Priority order",
            "Cut the load whose interruption costs least, wherever it is."),
        "pass-1": ("Pass-1", "Cut load within one line of the failed equipment first."),
        "pass-2": ("Pass-2", "Cut load within two lines of the failed equipment first."),
    }, line="Policy")] = "priority"
    support: Annotated[Literal["loss-sharing", "no-loss-sharing"], About("Between areas", choices={
        "loss-sharing": ("Loss sharing", "An area may shed its own load to help another."),
        "no-loss-sharing": ("No loss sharing",
            "An area exports only its surplus, and what it has sold."),
    }, doc="See [support](areas.md#support).")] = "loss-sharing"
    tie_model: Annotated[bool, About(
        "Tie-line model beside it", "Also run it with each area as one node.",
        "Also runs the [tie-line model](areas.md#the-tie-line-model).", line="",
    )] = False
    well_being: Annotated[Literal["off", "full", "selected"], About("Well-being (N-1)", choices={
        "off": ("Off", "Count only the hours in which load is cut."),
        "selected": ("Selected contingencies",
            "Also count hours that one more failure would cut, trying a short list."),
        "full": ("Every contingency",
            "Also count hours that one more failure would cut, trying every unit and line."),
    }, line="Well-being")] = "off"
    dynamics: Annotated[bool, About(
        "Simulate dynamics", doc="Adds [dynamic security](dynamics.md).", line="", panel="dynamics",
    )] = False
    failures: Annotated[Literal["all", "generation", "transmission"], _failures(
        "What can fail", choices={"all": "Generation and transmission",
            "generation": "Generation only", "transmission": "Transmission only"},
    )] = "all"
    repair_distribution: Annotated[Repairs, _failures("Repair times", choices={
        "exponential": ("Exponential", "The usual assumption. It has no shape."),
        "weibull": ("Weibull", "Shape is β: 1 is exponential, and higher is more regular. "
            f"{DEFAULT_REPAIR_SHAPES['weibull']:g} if empty."),
        "lognormal": ("Lognormal", "Shape is the deviation of the logarithm: higher has more long "
            f"repairs. {DEFAULT_REPAIR_SHAPES['lognormal']:g} if empty."),
    })] = "exponential"
    repair_shape: Annotated[float | None, Field(ge=0.2, le=5), _failures(
        "Repair shape", doc="Weibull's β, or the standard deviation of the logarithm.",
    )] = None
    years: Annotated[int, Field(ge=1, le=MOST_YEARS), About(
        "Years to simulate",
        f"Four times the years halves the error. If empty, {DEFAULT_YEARS:,}, or at most "
        f"{DEFAULT_YEARS_WITH_TARGET:,} with a target; a fiftieth of that with dynamics.",
        line="Length", when=_SAMPLED,
    )] = DEFAULT_YEARS
    target_cov: Annotated[float | None, Field(gt=0, lt=1), About(
        "Stop early at an error of (%)",
        "The standard error of the energy not supplied, as a share of it.",
        "Stop before `years` when the standard error of EENS is this share of EENS.",
        empty="Never", percent=True, line="Length", when=_SAMPLED,
    )] = None
    # Up to the largest whole number that a browser holds exactly.
    seed: Annotated[int, Field(ge=0, le=2**53 - 1), About(
        "Random seed", "Scenarios with the same seed meet the same failures and wind.",
        line="Seed", when=_SAMPLED,
    )] = 1
    annualised: Annotated[bool | None, About(
        "Annualised indices too", "Also run it with the load held at its peak.",
        line="", when=When("study.method", ("state-sampling",)), usual=True,
    )] = None
    outage_order: Annotated[int | None, Field(ge=0, le=100), About(
        "Most outages at once", line="Length", when=_ENUMERATED, usual=6,
    )] = None
    most_states: Annotated[int | None, Field(ge=1, le=2_000_000), About(
        "Most states to solve", "The likeliest states are chosen.",
        empty="As many as are quick", line="Length", when=_ENUMERATED,
    )] = None
    # fmt: on

    @property
    def length(self) -> int:
        """The most years of records. Enumeration gives one, which holds the expected values."""
        return 1 if self.method == "enumeration" else self.years

    @property
    def placed_by_priority(self) -> bool:
        """Whether the size of a shortage alone says who loses load."""
        return self.policy == "priority" and self.support == "loss-sharing"

    @model_validator(mode="before")
    @classmethod
    def _dependent_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        years = DEFAULT_YEARS if data.get("target_cov") is None else DEFAULT_YEARS_WITH_TARGET
        if data.get("dynamics"):
            years = years * DEFAULT_YEARS_WITH_DYNAMICS // DEFAULT_YEARS
        shape = data.get("repair_shape")
        if shape is None:
            shape = DEFAULT_REPAIR_SHAPES.get(str(data.get("repair_distribution")))
        return {"years": years, **data, "repair_shape": shape}

    @field_validator("repair_shape")
    @classmethod
    def _has_a_shape(cls, shape: float | None, info: ValidationInfo) -> float | None:
        if shape is not None and info.data.get("repair_distribution") == "exponential":
            raise ValueError('use it only with repair_distribution "weibull" or "lognormal"')
        return shape

    def sentences(self) -> dict[str, str]:
        ratings = "" if self.network == "none" else f", {self.ratings} ratings"
        shape = f", shape {self.repair_shape:g}" if self.repair_shape else ""
        return {
            "Network": self.words("network") + ratings,
            "Failures": f"{self.words('failures')}; {self.repair_distribution} repairs{shape}",
            "Length": self.describe_length(),
        }

    def describe_length(self) -> str:
        if self.method == "enumeration":
            if self.network == "none" and self.placed_by_priority:
                return "Every state, by convolution"
            order = self.outage_order
            return f"The likeliest {self.most_states:,} states with at most {order} outages"
        if self.target_cov is None:
            return f"{self.years:,} years"
        return f"To a {self.words('target_cov')} error in EENS, at most {self.years:,} years"


class WindStates(Table):
    """How a method with no order of hours models wind farms."""

    panel = "study"
    when = When("study.method", ("state-sampling", "enumeration", "importance-sampling"))
    states: Annotated[int, Field(ge=2, le=101), _wind("States of a wind farm")] = 5
    # fmt: off
    periods: Annotated[Literal["annual", "seasonal", "monthly"], _wind("Wind models", choices={
        "annual": "Annual", "seasonal": "Summer and winter", "monthly": "Monthly",
    }, doc="A table for each period. Summer is April to September.")] = "annual"
    sampling: Annotated[Literal["gao", "normal"], _wind("Correlate farms by", choices={
        "gao": "Gao's shared numbers", "normal": "Normal speeds",
    }, doc="How farms' states are [correlated](wind.md#multi-state-farms).")] = "gao"
    # fmt: on

    def sentences(self) -> dict[str, str]:
        periods, sampling = self.words("periods").lower(), self.words("sampling")
        return {"Wind states": f"{self.states}; {periods}; correlated by {sampling}"}
