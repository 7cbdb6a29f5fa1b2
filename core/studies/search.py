"""Finding the megawatts at which a risk meets its target, on common random numbers."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.indices.estimate import Estimate, contributions, std_error
from core.indices.result import Result
from core.model.scenario import Scenario
from core.studies.trials import Procedure

_MOST_ROUNDS = 30
# A round tries either side of its guess, by this share of the range that is left.
_EITHER_SIDE = 0.07
_ROUNDING = 1e-9


class Question(NamedTuple):
    """For the greatest x whose risk is no more than the target. Risk rises with x."""

    trial: Callable[[float], Scenario]
    read: Callable[[Result], Estimate]
    target: Floats  # by year
    at_zero: Estimate
    step: float  # the first, when looking for the other side
    least: float
    most: float
    tolerance: float


class Answer(NamedTuple):
    tried: dict[float, Estimate]
    x: Floats | None  # by year: its mean is the answer, and its scatter gives the error


def search(question: Question) -> Procedure[Answer]:
    tried, target = {0.0: question.at_zero}, float(question.target.mean())
    step, width, misses = question.step, math.inf, 0
    for _ in range(_MOST_ROUNDS):
        above = [x for x, risk in tried.items() if (risk.mean or 0.0) > target * (1 + _ROUNDING)]
        high = min(above, default=math.inf)
        low = max((x for x in tried if x < high), default=-math.inf)
        if high - low == math.inf:
            edge, way = (low, 1) if high == math.inf else (high, -1)
            points = [
                min(max(edge + way * k * step, question.least), question.most) for k in (1, 2)
            ]
            step *= 3
        else:
            yearly = _between(question, tried, low, high)
            guess, error = float(yearly.mean()), std_error(yearly) or 0.0
            if high - low <= max(question.tolerance, error / 2):
                return Answer(tried, yearly)
            # A risk that rises in steps defeats guessing, and is cut in thirds instead.
            misses += high - low > width / 2
            width, side = high - low, max(_EITHER_SIDE * (high - low), question.tolerance / 2.1)
            points = [x for x in (guess - side, guess + side) if low < x < high]
            if misses > 1 or not points:
                points = [low + width / 3, high - width / 3]
        points = [x for x in dict.fromkeys(round(x, 6) for x in points) if x not in tried]
        if not points:
            break
        results = yield list(map(question.trial, points))
        tried |= dict(zip(points, map(question.read, results), strict=True))
    return Answer(tried, None)


def _between(question: Question, tried: dict[float, Estimate], low: float, high: float) -> Floats:
    """Risk is nearly exponential in load. The error of x is that of the risk over its slope."""
    means = {x: risk.mean or 0.0 for x, risk in tried.items()}
    target = float(question.target.mean())
    along = (target - means[low]) / (means[high] - means[low])
    if means[low] > 0:
        along = math.log(target / means[low]) / math.log(means[high] / means[low])
    x = low + min(max(along, 0.0), 1.0) * (high - low)
    # Trials that are too close together would give the slope of the noise.
    left = max((p for p in tried if p <= min(x - question.step / 5, low)), default=min(tried))
    right = min((p for p in tried if p >= max(x + question.step / 5, high)), default=max(tried))
    if means[right] <= means[left]:
        left, right = low, high
    slope = (means[right] - means[left]) / (right - left)
    if means[left] > 0:
        slope = target * math.log(means[right] / means[left]) / (right - left)
    gap = contributions(tried[low if along < 0.5 else high]) - question.target
    return np.asarray(x - (gap - gap.mean()) / slope)
