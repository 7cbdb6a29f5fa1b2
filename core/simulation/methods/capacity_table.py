"""Capacity outage probability tables, with frequencies, by convolution (Gao, section 2.3.1)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats

_STEPS_MW = [10.0**power * digit for power in range(-3, 5) for digit in (1, 2, 5)]
_ROUNDING = 1e-6


class Part(NamedTuple):
    """Something that fails independently of the rest, with each of its states."""

    lost_mw: Floats
    chance: Floats
    departure_rate: Floats  # per year


def choose_step(lost_mw: Floats, total_mw: float, most_points: int) -> float:
    """The coarsest step of which every loss is a multiple, or else the finest that fits."""
    step_mw = next((s for s in _STEPS_MW if total_mw / s <= most_points), _STEPS_MW[-1])
    for fine_mw in (_STEPS_MW[0], step_mw):
        if fits(lost_mw, fine_mw):
            common_mw = fine_mw * max(np.gcd.reduce(np.rint(lost_mw / fine_mw).astype(np.int64)), 1)
            if total_mw / common_mw <= most_points:
                return float(common_mw)
    return step_mw


def fits(lost_mw: Floats, step_mw: float) -> bool:
    return bool((np.abs(lost_mw / step_mw - np.rint(lost_mw / step_mw)) < _ROUNDING).all())


def convolve(table: Floats, parts: Iterable[Part], step_mw: float) -> Floats:
    """`table` is [(probability, probability × rate of departure), steps lost].

    A loss between two steps is apportioned to both, which keeps the mean.
    """
    for part in parts:
        place = part.lost_mw / step_mw
        below = np.floor(place + _ROUNDING).astype(np.int64)
        upward = np.where(place - below > _ROUNDING, place - below, 0.0)
        width = table.shape[1]
        grown = np.zeros((2, width + int((below + (upward > 0)).max())))
        for first, share, chance, rate in zip(below, upward, *part[1:], strict=True):
            for start, weight in ((first, chance * (1 - share)), (first + 1, chance * share)):
                if weight:
                    grown[:, start : start + width] += weight * table
                    grown[1, start : start + width] += weight * rate * table[0]
        table = grown
    return table


def tails(table: Floats, step_mw: float) -> Floats:
    """[measure, k]: over the losses of k steps or more, Σ P, Σ P × loss, Σ F and Σ F × loss."""
    lost_mw = step_mw * np.arange(table.shape[1])
    terms = np.array([table[0], table[0] * lost_mw, table[1], table[1] * lost_mw])
    return np.pad(np.cumsum(terms[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))


def shortage(tail: Floats, step_mw: float, reserve_mw: Floats, least_mw: float) -> Floats:
    """[measure, …]: the same sums where the loss is above a reserve, of 1 and of the excess."""
    first = np.floor((reserve_mw + least_mw) / step_mw).astype(np.int64) + 1
    sums = tail[:, first.clip(0, tail.shape[1] - 1)]
    sums[1::2] -= reserve_mw * sums[::2]
    return np.asarray(sums)
