"""Which farms share a wind, and what makes different winds as correlated as a scenario states."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from core.arrays import Floats
from core.model.schema import ScenarioError
from core.model.system import System
from core.model.wind import WIND_SITES, WindSite

MOST_SERIES = 100
_ROUNDING = 1e-9


class WindSeries(NamedTuple):
    """A series of speeds for each site in use, and for each farm that a correlation names."""

    names: list[str]
    sites: list[WindSite]
    of_farm: list[int]
    stated: Floats  # [series, series]: NaN where no correlation is stated


def wind_series(system: System) -> WindSeries:
    named = {name for entry in system.wind_correlations for name in entry.ids}
    sites = WIND_SITES | {site.id: site for site in system.wind_sites}
    followed = [farm.id if farm.id in named else farm.site for farm in system.wind_farms]
    site_of = {n: sites[farm.site] for n, farm in zip(followed, system.wind_farms, strict=True)}
    names = sorted(site_of)
    if len(names) > MOST_SERIES:
        raise ScenarioError(f"The farms follow {len(names)} winds: use at most {MOST_SERIES}.")
    stated = np.where(np.eye(len(names)), 1.0, np.nan)
    for entry in system.wind_correlations:
        # A site stands for every wind that follows its model.
        members = [[i for i, n in enumerate(names) if x in (n, site_of[n].id)] for x in entry.ids]
        for some, others in combinations(members, 2):
            stated[np.ix_(some, others)] = stated[np.ix_(others, some)] = entry.correlation
    np.fill_diagonal(stated, 1.0)
    return WindSeries(names, [site_of[n] for n in names], [*map(names.index, followed)], stated)


def state_covariance(a: WindSite, b: WindSite, order: int = 0) -> Floats:
    """Between the states of two sites that are driven by the same noise: C = A C Bᵀ + g hᵀ."""
    order = max(order, *(len(site.state_form()[1]) for site in (a, b)))
    (step_a, gain_a), (step_b, gain_b) = a.state_form(order), b.state_form(order)
    if a is b:
        return np.asarray(solve_discrete_lyapunov(step_a, np.outer(gain_a, gain_a)))
    flat = np.linalg.solve(np.eye(order**2) - np.kron(step_a, step_b), np.kron(gain_a, gain_b))
    return flat.reshape(order, order)


def speed_correlation(a: WindSite, b: WindSite, hours: int) -> tuple[float, float]:
    """That of speeds is c + d × that of the noise. Daily and yearly patterns give c."""
    (mean_a, spread_a), (mean_b, spread_b) = a.hourly(hours), b.hourly(hours)
    scale = np.sqrt(
        (mean_a.var() + np.mean(spread_a**2) * state_covariance(a, a)[0, 0])
        * (mean_b.var() + np.mean(spread_b**2) * state_covariance(b, b)[0, 0])
    )
    patterns = np.mean((mean_a - mean_a.mean()) * (mean_b - mean_b.mean()))
    noise = np.mean(spread_a * spread_b) * state_covariance(a, b)[0, 0]
    return float(patterns / scale), float(noise / scale)


def noise_factor(series: WindSeries, hours: int) -> Floats:
    """L, such that L times independent noises gives speeds with the stated correlations."""
    noise = np.eye(len(series.names))
    for i, j in zip(*np.nonzero(np.triu(~np.isnan(series.stated), 1)), strict=True):
        base, reach = speed_correlation(series.sites[i], series.sites[j], hours)
        if abs(series.stated[i, j] - base) > abs(reach) + _ROUNDING:
            low, high = np.ceil(1000 * (base - abs(reach))), np.floor(1000 * (base + abs(reach)))
            raise ScenarioError(
                f"A correlation of {series.stated[i, j]:g} between {series.names[i]} and "
                f"{series.names[j]} cannot be reached. Their wind models differ, and allow only "
                f"{low / 1000:g} to {high / 1000:g}."
            )
        noise[i, j] = noise[j, i] = (series.stated[i, j] - base) / reach if reach else 0.0
    return _checked_factor(noise, series.names)


def normal_factor(series: WindSeries) -> Floats:
    """The same, for speeds that are drawn with no order of hours."""
    return _checked_factor(np.nan_to_num(series.stated), series.names)


def copying_chances(series: WindSeries) -> Floats:
    """Gao's sampling (4.5.2), for any number of winds: the chance that each copies an earlier one.

    Two uniform numbers are as correlated as they are likely to be the same one, so row j must solve
    R[j, k] = Σ p[j, i] R[i, k] over the earlier winds.
    """
    normal_factor(series)
    wanted = np.nan_to_num(series.stated)
    chances = np.zeros_like(wanted)
    for j in range(1, len(wanted)):
        chances[j, :j] = np.linalg.lstsq(wanted[:j, :j], wanted[j, :j])[0]
        if chances[j].min() < -_ROUNDING or chances[j].sum() > 1 + _ROUNDING:
            raise ScenarioError(
                f"Gao's sampling cannot reach the correlations of {series.names[j]} with the "
                'other winds. Normal sampling can: use wind.sampling = "normal".'
            )
    return chances.clip(0, 1)


def lower_factor(covariance: Floats) -> Floats:
    """Cholesky's factor, with a column of zeros for a variable that the earlier ones decide."""
    factor = np.zeros_like(covariance)
    for j in range(len(factor)):
        left = covariance[j:, j] - factor[j:, :j] @ factor[j, :j]
        if left[0] > _ROUNDING * covariance[j, j]:
            factor[j:, j] = left / np.sqrt(left[0])
    return factor


def _checked_factor(correlations: Floats, names: list[str]) -> Floats:
    for count in range(3, len(names) + 1):
        if np.linalg.eigvalsh(correlations[:count, :count])[0] < -_ROUNDING:
            raise ScenarioError(
                f"The correlations among {', '.join(names[:count])} cannot all hold at once: two "
                "winds that both follow a third closely must also follow each other. A pair with "
                "no stated correlation is independent."
            )
    return lower_factor(correlations)
