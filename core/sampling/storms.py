"""Two-state weather (Bhavaraju, section 3.8).

With normal spells of N hours, storms of S hours and a share s of failures in storms, a rate is
multiplied by (1 - s)(N + S) / N in normal weather and by s (N + S) / S in a storm. Its average is
unchanged. Exposure is the integral of that factor over time, and an up time is spent in exposure.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined, kernel
from core.model.scenario import Weather
from core.sampling.streams import exponential, open_stream, stream_keys, uniform


class Storms(NamedTuple):
    """Spells alternate between normal (0) and stormy (1). With no model there are none."""

    stream_key: Keys
    spell_hours: Floats
    factor: Floats
    lead_hours: float  # simulated before the year, so that it starts with outages bunched too
    spells: Ints  # one count
    start: Floats  # [spell + 1]
    exposure: Floats  # [spell + 1], at its start


def rate_factors(weather: Weather) -> Floats:
    hours = np.array([weather.normal_hours, weather.storm_hours])
    return np.asarray(
        np.array([1 - weather.storm_share, weather.storm_share]) * hours.sum() / hours
    )


def build_storms(weather: Weather | None, seed: int, longest_repair_hours: float) -> Storms:
    lead_hours = min(10.0 * longest_repair_hours, 4 * 8760.0)
    hours = np.array([weather.normal_hours, weather.storm_hours] if weather else [], np.float64)
    # Twice the spells expected, and more.
    room = int(4 * (lead_hours + 8784) / hours.sum()) + 200 if weather else 0
    return Storms(
        stream_key=stream_keys(seed, ["storms"]),
        spell_hours=hours,
        factor=rate_factors(weather) if weather else hours,
        lead_hours=lead_hours,
        spells=np.zeros(1, np.int64),
        start=np.zeros(room),
        exposure=np.zeros(room),
    )


@kernel
def sample_storms(storms: Storms, year: int, hours: int) -> None:
    mean_hours, start, exposure = storms.spell_hours, storms.start, storms.exposure
    stream, u = uniform(open_stream(storms.stream_key[0], year))
    stormy = int(u * (mean_hours[0] + mean_hours[1]) < mean_hours[1])
    spell, start[0] = 0, -storms.lead_hours
    while start[spell] < hours and spell + 1 < len(start):
        stream, length = exponential(stream, mean_hours[stormy])
        start[spell + 1] = start[spell] + length
        exposure[spell + 1] = exposure[spell] + length * storms.factor[stormy]
        spell, stormy = spell + 1, 1 - stormy
    storms.spells[0] = spell


@kernel
def next_failure(storms: Storms, time: float, up_hours: float) -> float:
    """When the exposure since `time` reaches `up_hours`."""
    spells = storms.spells[0]
    exposure = _across(storms.start, storms.exposure, spells, time) + up_hours
    return _across(storms.exposure, storms.start, spells, exposure)


@inlined
def _across(given: Floats, wanted: Floats, spells: int, value: float) -> float:
    """Linear interpolation, which is infinite beyond the last spell."""
    if value >= given[spells]:
        return np.inf
    low, high = 0, spells
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if given[middle] <= value else (low, middle)
    share = (value - given[low]) / (given[high] - given[low])
    return float(wanted[low] + share * (wanted[high] - wanted[low]))
