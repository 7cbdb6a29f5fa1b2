"""The `[load]` table."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from core.model.keys import About
from core.model.options.table import Table
from core.model.system import LoadModel


class Load(Table):
    """The shape and level of the load. With neither `scale` nor `peak_mw`, the scale is 1."""

    panel = "system"
    # fmt: off
    model: Annotated[LoadModel | None, About("Load model", choices={
        "sectors": ("Customer sectors",
            "Each bus follows the daily and weekly pattern of its own mix of customers."),
        "ieee": ("IEEE hourly curve", "Every bus follows the same hourly curve."),
        "ieee-20-steps": ("IEEE curve in 20 steps",
            "That curve rounded up to 20 levels, as in Gao's thesis."),
        "constant": ("Constant peak",
            "Every bus stays at its peak all year. This gives 'annualised' indices."),
        "hourly": ("The system's own hours",
            "The hourly load that came with the system, with its weather years."),
    }, doc="See [data](data.md#load-models).", empty="The system's own", line="Load")] = None
    scale: Annotated[float | None, Field(gt=0, le=100), About(
        "A multiple of the system's own", "Multiplies every load.", empty="1", line="Load",
    )] = None
    peak_mw: Annotated[float | None, Field(gt=0, le=10_000_000), About(
        "A system peak in MW", "The coincident peak over all weather years, in place of `scale`.",
        line="Load",
    )] = None
    uncertainty: Annotated[float, Field(ge=0, le=0.3), About(
        "Its uncertainty (%)", "The forecast's standard deviation.",
        "The [forecast's standard deviation](methods.md#load-forecast-uncertainty), as a share.",
        percent=True, line="Load",
    )] = 0.0
    # fmt: on

    @field_validator("peak_mw")
    @classmethod
    def _one_level(cls, peak_mw: float | None, info: ValidationInfo) -> float | None:
        if peak_mw is not None and info.data.get("scale") is not None:
            raise ValueError("use either load.scale or load.peak_mw, not both")
        return peak_mw

    def describe(self, peak_mw: float) -> str:
        scale = "" if self.scale is None else f" × {self.scale:g}"
        doubt = f", uncertain by {self.words('uncertainty')} in seven steps"
        level = f"{self.words('model')}{scale}, peak {peak_mw:,.2f} MW"
        return level + doubt if self.uncertainty else level
