"""When a run stops (Wangdee, section 2.3.2)."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.model.scenario import Study

# The rule is tested at fixed years, so where a run stops does not depend on its batches.
CHECK_EVERY_YEARS = 100


@dataclass(frozen=True)
class Progress:
    """Running sums of the system's yearly energy not supplied, from year 0 to `years`."""

    years: int = 0
    sum_mwh: float = 0.0
    sum_of_squares: float = 0.0

    @property
    def eens_mwh(self) -> float:
        return self.sum_mwh / self.years if self.years else 0.0

    @property
    def std_error_mwh(self) -> float | None:
        if self.years < 2:
            return None
        spread = max(self.sum_of_squares - self.sum_mwh * self.eens_mwh, 0.0)
        return math.sqrt(spread / (self.years - 1) / self.years)

    @property
    def cov(self) -> float | None:
        """The coefficient of variation of EENS. It is undefined until load has been curtailed."""
        error = self.std_error_mwh
        return error / self.eens_mwh if error is not None and self.sum_mwh > 0 else None

    def converged(self, study: Study) -> bool:
        cov, target = self.cov, study.target_cov
        if cov is None or target is None:
            return False
        return cov <= target and self.years >= CHECK_EVERY_YEARS

    def finished(self, study: Study) -> bool:
        at_check = self.years % CHECK_EVERY_YEARS == 0
        return self.years >= study.length or (at_check and self.converged(study))

    def share_done(self, study: Study) -> float:
        """How far the run has come. The error falls as 1/√years, which forecasts an early stop."""
        cov, target = self.cov, study.target_cov
        towards_target = (target / cov) ** 2 if cov and target else 0.0
        return min(max(self.years / study.length, towards_target), 1.0)

    def advance(self, energy_mwh: Floats, study: Study) -> "Progress":
        """Take in the years that follow, as far as the first at which the run is finished."""
        # Adding one year at a time makes the rounding the same for any batch size.
        sums = np.cumsum(np.r_[self.sum_mwh, energy_mwh])
        squares = np.cumsum(np.r_[self.sum_of_squares, energy_mwh**2])
        last = min(len(energy_mwh), study.length - self.years)
        first_check = CHECK_EVERY_YEARS - self.years % CHECK_EVERY_YEARS
        for taken in (*range(first_check, last, CHECK_EVERY_YEARS), last):
            progress = Progress(self.years + taken, float(sums[taken]), float(squares[taken]))
            if progress.finished(study):
                break
        return progress
