"""The kinds of number and name that inputs hold, each with its allowed range."""

from typing import Annotated

from pydantic import AfterValidator, Field

from core.model.keys import BUS, About

LEAST_REACTANCE_PU = 0.00001


def _not_zero(x_pu: float) -> float:
    if abs(x_pu) < LEAST_REACTANCE_PU:
        raise ValueError(f"use a reactance at least {LEAST_REACTANCE_PU:.5f} away from 0")
    return x_pu


Id = Annotated[str, Field(min_length=1, max_length=60)]
BusId = Annotated[int, About("Bus", among=BUS)]
Megawatts = Annotated[float, Field(ge=0, le=100_000)]
Capacity = Annotated[Megawatts, About("Capacity (MW)")]
Rating = Annotated[float, Field(gt=0, le=1_000_000)]
Reactance = Annotated[
    float, Field(ge=-100_000, le=100_000), AfterValidator(_not_zero), About("Reactance (pu)")
]
PerUnit = Annotated[float, Field(ge=-100_000, le=100_000)]
Degrees = Annotated[float, Field(ge=-180, le=180)]
Share = Annotated[float, Field(ge=0, le=1)]
Voltage = Annotated[float, Field(ge=0, le=2)]
Label = Annotated[str, Field(max_length=200)]
Kilometres = Annotated[float, Field(ge=0, le=100_000), About("Length (km)")]
FailureRate = Annotated[float, Field(ge=0, le=8760), About("Failures a year")]
RepairHours = Annotated[float, Field(gt=0, le=1_000_000), About("Repair time (h)")]
Megavars = Annotated[float, Field(ge=-100_000, le=100_000)]
Absorbed = Annotated[float, Field(ge=-100_000, le=0), About("Least output (Mvar)")]
Supplied = Annotated[float, Field(ge=0, le=100_000), About("Greatest output (Mvar)")]
Tap = Annotated[float, Field(ge=0.25, le=4), About("Tap ratio")]
Week = Annotated[int, Field(ge=1, le=52)]
WindSpeed = Annotated[float, Field(ge=0, le=500)]
Factor = Annotated[float, Field(gt=0, le=100), About("Multiply by")]
