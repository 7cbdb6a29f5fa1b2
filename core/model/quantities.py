"""The kinds of number and name that inputs hold, each with its allowed range."""

from typing import Annotated

from pydantic import AfterValidator, Field

LEAST_REACTANCE_PU = 0.00001


def _not_zero(x_pu: float) -> float:
    if abs(x_pu) < LEAST_REACTANCE_PU:
        raise ValueError(f"use a reactance at least {LEAST_REACTANCE_PU:.5f} away from 0")
    return x_pu


Id = Annotated[str, Field(min_length=1, max_length=60)]
Megawatts = Annotated[float, Field(ge=0, le=100_000)]
Rating = Annotated[float, Field(gt=0, le=1_000_000)]
Reactance = Annotated[float, Field(ge=-100_000, le=100_000), AfterValidator(_not_zero)]
PerUnit = Annotated[float, Field(ge=-100_000, le=100_000)]
Degrees = Annotated[float, Field(ge=-180, le=180)]
Share = Annotated[float, Field(ge=0, le=1)]
Voltage = Annotated[float, Field(ge=0, le=2)]
Label = Annotated[str, Field(max_length=200)]
Kilometres = Annotated[float, Field(ge=0, le=100_000)]
FailureRate = Annotated[float, Field(ge=0, le=8760)]
RepairHours = Annotated[float, Field(gt=0, le=1_000_000)]
Megavars = Annotated[float, Field(ge=-100_000, le=100_000)]
Absorbed = Annotated[float, Field(ge=-100_000, le=0)]
Supplied = Annotated[float, Field(ge=0, le=100_000)]
Tap = Annotated[float, Field(ge=0.25, le=4)]
Week = Annotated[int, Field(ge=1, le=52)]
WindSpeed = Annotated[float, Field(ge=0, le=500)]
Factor = Annotated[float, Field(gt=0, le=100)]
