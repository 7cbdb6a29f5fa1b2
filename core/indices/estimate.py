"""An estimate of an index, with its uncertainty."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Z_95 = 1.959964


@dataclass(frozen=True)
class Estimate:
    """A mean over simulated years. `None`, or NaN in `yearly`, stands for what is undefined."""

    mean: float | None
    std_error: float | None
    unit: str
    yearly: NDArray[Any] = field(repr=False, compare=False)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% confidence interval of the mean, cut off at zero."""
        return confidence_interval(self.mean, self.std_error)


def confidence_interval(mean: float | None, std_error: float | None) -> tuple[float, float] | None:
    """A mean of zero has none: seeing nothing happen does not show that nothing can."""
    if not mean or std_error is None:
        return None
    return max(mean - Z_95 * std_error, 0.0), mean + Z_95 * std_error


def mean_of(yearly: NDArray[Any], unit: str) -> Estimate:
    """Years are independent, so the standard error is s / √n."""
    values = np.array(yearly, dtype=np.float64)
    values.flags.writeable = False
    return Estimate(float(values.mean()), _std_error(values), unit, values)


def ratio_of(numerator: NDArray[Any], denominator: NDArray[Any], unit: str) -> Estimate:
    """The ratio of two totals, with the delta method's error: that of (x - r y) / ȳ."""
    counted = denominator > 0
    yearly = np.divide(numerator, denominator, out=np.full(len(counted), np.nan), where=counted)
    yearly.flags.writeable = False
    if not counted.any():
        return Estimate(None, None, unit, yearly)
    ratio = float(numerator.mean() / denominator.mean())
    residual = (numerator - ratio * denominator) / denominator.mean()
    return Estimate(ratio, _std_error(residual) if counted.sum() > 1 else None, unit, yearly)


def _std_error(values: NDArray[Any]) -> float | None:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else None
