"""Repair times: exponential, Weibull or lognormal, all with the same mean (Wangdee, 6.4.1)."""

import math
from typing import NamedTuple

import numpy as np

from core.compiled import inlined, kernel
from core.model.scenario import Study
from core.sampling.streams import exponential, normal_pair, uniform

_EXPONENTIAL, _WEIBULL, _LOGNORMAL = range(3)


class Repairs(NamedTuple):
    kind: int
    shape: float
    scale: float  # of the distribution whose mean is 1


def build_repairs(study: Study) -> Repairs:
    shape = study.repair_shape or 1.0
    if study.repair_distribution == "weibull":
        return Repairs(_WEIBULL, shape, 1 / math.gamma(1 + 1 / shape))
    if study.repair_distribution == "lognormal":
        return Repairs(_LOGNORMAL, shape, math.exp(-(shape**2) / 2))
    return Repairs(_EXPONENTIAL, shape, 1.0)


@inlined
def repair_time(
    repairs: Repairs, stream: np.uint64, mean: float, under_way: bool
) -> tuple[np.uint64, float]:
    """A whole repair, or what remains of one that is `under_way` when the year starts."""
    if repairs.kind == _EXPONENTIAL:
        # It has no memory, so the remainder is an ordinary draw.
        return exponential(stream, mean)
    stream, time = _shaped_time(repairs, stream, under_way)
    return stream, mean * repairs.scale * time


@kernel
def _shaped_time(repairs: Repairs, stream: np.uint64, under_way: bool) -> tuple[np.uint64, float]:
    """A moment is likelier to fall in a long repair, by density t f(t), and anywhere within it."""
    if repairs.kind == _LOGNORMAL:
        stream, z, _ = normal_pair(stream)
        time = math.exp(repairs.shape * (z + repairs.shape * under_way))
    else:
        if under_way:
            stream, x = _gamma(stream, 1.0 + 1.0 / repairs.shape)
        else:
            stream, x = exponential(stream, 1.0)
        time = x ** (1.0 / repairs.shape)
    if under_way:
        stream, share = uniform(stream)
        time *= share
    return stream, time


@inlined
def _gamma(stream: np.uint64, shape: float) -> tuple[np.uint64, float]:
    """Marsaglia and Tsang's rejection method, for a shape of at least 1."""
    d = shape - 1.0 / 3.0
    while True:
        stream, z, _ = normal_pair(stream)
        stream, u = uniform(stream)
        v = (1.0 + z / math.sqrt(9.0 * d)) ** 3
        if v > 0.0 and math.log(u) < 0.5 * z * z + d * (1.0 - v + math.log(v)):
            return stream, d * v
