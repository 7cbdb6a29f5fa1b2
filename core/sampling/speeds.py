"""A year of hourly wind speeds: ARMA series with correlated noise (Wangdee, 10.2 and 10.3)."""

from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined, kernel
from core.model.correlation import WindSeries, lower_factor, noise_factor, state_covariance
from core.sampling.streams import normal_pair, open_stream, stream_keys


class Sites(NamedTuple):
    """ARMA models in state form: x' = ar × x[0] + (x shifted up) + noise_gain × e, and y = x[0]."""

    stream_key: Keys
    mean_kmh: Floats  # [site, hour]
    deviation_kmh: Floats
    order: Ints
    ar: Floats  # [site, order]
    noise_gain: Floats  # [site, order]
    mixing: Floats  # [site, site]: a site's noise from the independent ones up to its own
    start_factor: Floats  # F with F Fᵀ = the stationary covariance of all the states together
    start_noise: Floats
    state: Floats  # [order + 1]; the last entry stays zero
    speed_kmh: Floats  # [site, hour]


def build_sites(series: WindSeries, seed: int, hours: int) -> Sites:
    sites, mixing = series.sites, noise_factor(series, hours)
    count, orders = len(sites), [len(site.state_form()[1]) for site in sites]
    order, together = max(orders, default=1), mixing @ mixing.T
    ar, gain = np.zeros((2, count, order))
    mean, deviation = np.zeros((2, count, hours))
    for i, site in enumerate(sites):
        step, gain[i] = site.state_form(order)
        ar[i], (mean[i], deviation[i]) = step[:, 0], site.hourly(hours)
    covariance = np.zeros((count, order, count, order))
    for i, j in product(range(count), repeat=2):
        if together[i, j]:
            covariance[i, :, j] = together[i, j] * state_covariance(sites[i], sites[j], order)
    return Sites(
        stream_key=stream_keys(seed, (f"site/{name}" for name in series.names)),
        mean_kmh=mean,
        deviation_kmh=deviation,
        order=np.array(orders, np.int64),
        ar=ar,
        noise_gain=gain,
        mixing=mixing,
        start_factor=lower_factor(covariance.reshape(count * order, count * order)),
        start_noise=np.zeros(count * order),
        state=np.zeros(order + 1),
        speed_kmh=np.zeros((count, hours)),
    )


@kernel
def sample_speeds(sites: Sites, year: int) -> None:
    """`speed_kmh` first holds each site's own noise. The last site is the first to give it up."""
    for site in range(len(sites.order)):
        _draw_noise(sites, site, year)
    for site in range(len(sites.order) - 1, -1, -1):
        noise = sites.speed_kmh[site]
        for other in range(site, -1, -1):
            weight, kept = sites.mixing[site, other], 1.0 * (other != site)
            if weight != 1.0 - kept:
                for hour in range(len(noise)):
                    noise[hour] = kept * noise[hour] + weight * sites.speed_kmh[other, hour]
        _follow_noise(sites, site)


@inlined
def _draw_noise(sites: Sites, site: int, year: int) -> None:
    stream, noise = open_stream(sites.stream_key[site], year), sites.speed_kmh[site]
    for j in range(sites.order[site]):
        stream, sites.start_noise[site * sites.ar.shape[1] + j], _ = normal_pair(stream)
    for hour in range(0, len(noise), 2):
        stream, noise[hour], noise[min(hour + 1, len(noise) - 1)] = normal_pair(stream)


@inlined
def _follow_noise(sites: Sites, site: int) -> None:
    """Equations 10.1 and 10.2, started from the stationary distribution."""
    state, ar, gain = sites.state, sites.ar[site], sites.noise_gain[site]
    state[:] = 0.0
    for i in range(len(ar)):
        for j in range((site + 1) * len(ar)):
            state[i] += sites.start_factor[site * len(ar) + i, j] * sites.start_noise[j]
    speed, mean, deviation = sites.speed_kmh[site], sites.mean_kmh[site], sites.deviation_kmh[site]
    for hour in range(len(speed)):
        y, noise = state[0], speed[hour]
        speed[hour] = mean[hour] + deviation[hour] * y
        for i in range(len(ar)):
            state[i] = ar[i] * y + state[i + 1] + gain[i] * noise
