"""The hourly load and profiles, and which weather year a simulated year draws."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys, Places
from core.compiled import inlined
from core.compiled.lanes import LANES
from core.model.case import Case
from core.sampling.streams import open_stream, stream_keys, uniform


class Weather(NamedTuple):
    """Rows are those of `Case.demand`. A bus's load is the sum of its terms."""

    hours: int
    years: int
    step_below: Floats  # the chance of each step of the forecast's uncertainty or a lower one
    stream_key: Keys  # one key
    first_row: Ints  # one number: where the present year starts
    shapes: Floats  # [shape, row]
    term_bus: Places
    term_shape: Places
    term_mw: Floats
    profiles: Floats  # [profile, row]


def build_weather(case: Case) -> Weather:
    terms, (_, years, hours) = case.demand.weights.tocoo(), case.demand.shapes.shape

    def by_row(series: Iterable[Floats]) -> Floats:
        # With room to read a whole set of lanes from the last hour.
        padded = [np.pad(values.ravel(), (0, LANES)) for values in series]
        return np.array(padded, np.float64).reshape(-1, years * hours + LANES)

    # Shape by shape, so that one term need not wait for the last to be added.
    order = np.lexsort((terms.row, terms.col))
    return Weather(
        hours=hours,
        years=case.forecast.shapes.shape[1],
        step_below=np.cumsum(case.step_chances)[:-1],
        stream_key=stream_keys(case.scenario.study.seed, ["weather"]),
        first_row=np.zeros(1, np.int64),
        shapes=by_row(case.demand.shapes),
        term_bus=terms.row[order].astype(np.uint32),
        term_shape=terms.col[order].astype(np.uint32),
        term_mw=terms.data[order].astype(np.float64),
        profiles=by_row(case.profiles.values()),
    )


@inlined
def draw_weather(weather: Weather, year: int) -> None:
    """Load and profiles come from one weather year. A forecast's error lasts the year too."""
    stream, u = uniform(open_stream(weather.stream_key[0], year))
    _, v = uniform(stream)
    step = 0
    for below in weather.step_below:
        step += v > below
    weather.first_row[0] = weather.hours * (step * weather.years + int(u * weather.years))


@inlined
def find_load(weather: Weather, row: int, load_mw: Floats) -> None:
    load_mw[:] = 0.0
    column = np.uint64(row)
    for term in range(len(weather.term_mw)):
        shape = weather.shapes[weather.term_shape[term], column]
        load_mw[weather.term_bus[term]] += weather.term_mw[term] * shape
