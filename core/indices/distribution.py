"""The spread of an index's yearly values."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.indices.estimate import Estimate, Measure, has_spread

_PERCENTS = (5, 50, 90, 95, 99)
SPREAD_NAMES = {
    "std_dev": "Standard deviation",
    **{f"p{percent}": f"{percent}th percentile" for percent in _PERCENTS},
    "cvar_95": "Mean of worst 5% (CVaR)",
    "p_above_zero": "Years above zero",
    "p_above_mean": "Years above the mean",
}

_BINS = 24
# The tails are long. Bins that reached the worst year would put nearly every year in the first.
_SHOWN = 0.99


class Histogram(NamedTuple):
    """Shares of years: with nothing lost, in each of some equal bins, and beyond the last."""

    zero_share: float
    width: float
    centres: Floats
    lowest: Floats  # the range of values that each bin stands for
    highest: Floats
    shares: Floats
    beyond_share: float

    @property
    def zero_centre(self) -> float:
        """Where a bar for the years with nothing lost stands clear of the first bin."""
        return min(0.0, float(self.centres[0]) - self.width)


def yearly_histogram(yearly: Floats) -> Histogram:
    """Bins for values of which at least one is above zero. Undefined years count as zero."""
    positive = yearly[yearly > 0]
    least, top = float(positive.min()), float(np.quantile(positive, _SHOWN, method="higher"))
    span = top - least or top
    step = _common_step(positive)
    if step:
        # Counts come in steps. A bin holds a whole number of them, or the bars would be jagged.
        width = step * math.ceil(span / step / _BINS)
    else:
        decade = 10.0 ** math.floor(math.log10(span / _BINS))
        width = next(m * decade for m in (1, 2, 2.5, 5, 10) if m * decade >= span / _BINS)

    def bin_of(values: Floats | float) -> Floats:
        return np.asarray(np.maximum(np.ceil(np.round(np.divide(values, width), 6)) - 1, 0))

    first, last = int(bin_of(least)), int(bin_of(top))
    counts = np.bincount((np.minimum(bin_of(positive), last + 1) - first).astype(np.int64))
    highest = width * np.arange(first + 1.0, last + 2)
    lowest = highest - width + step
    shares = counts[: len(highest)] / len(yearly)
    return Histogram(
        zero_share=1 - len(positive) / len(yearly),
        width=width,
        centres=(lowest + highest) / 2,
        lowest=lowest,
        highest=highest,
        shares=shares,
        beyond_share=float(counts[len(highest) :].sum() / len(yearly)),
    )


def _common_step(values: Floats) -> float:
    """The step of which every value is a whole multiple, or 0 if there is none."""
    gaps = np.diff(np.unique(values), prepend=0.0)
    step = float(gaps[gaps > 1e-9 * values.max()].min())
    multiples = values / step
    return step if np.abs(multiples - np.round(multiples)).max() < 1e-6 else 0.0


def spread(estimate: Estimate) -> dict[str, float | None]:
    """The figures of `SPREAD_NAMES`. They are undefined if single years mean nothing."""
    if not has_spread(estimate) or estimate.mean is None:
        return dict.fromkeys(SPREAD_NAMES)
    # Read once, and not for each figure.
    mean, estimate = estimate.mean, replace(estimate, _measure=Measure(estimate.yearly))
    values = estimate._defined()
    if not len(values):
        return dict.fromkeys(SPREAD_NAMES)
    levels = np.percentile(values, _PERCENTS, method="inverted_cdf").tolist()
    return {
        "std_dev": estimate.std_dev,
        **{f"p{percent}": level for percent, level in zip(_PERCENTS, levels, strict=True)},
        "cvar_95": estimate.cvar(),
        "p_above_zero": estimate.exceedance(0.0),
        "p_above_mean": estimate.exceedance(mean),
    }
