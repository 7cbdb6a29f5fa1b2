"""A year's outages in continuous time, with its weather and wind, as the simulation draws them."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.compiled import entry_point, kernel
from core.compiled.references import by_reference
from core.model.case import Case
from core.sampling.outages import Processes, build_processes, first_outage, next_outage
from core.sampling.storms import sample_storms
from core.sampling.weather import Weather, build_weather, draw_weather
from core.sampling.wind import Wind, build_wind, sample_wind
from core.simulation.setup.causes import list_causes

# Columns of a table of spells. One that was under way when the year began starts at -1.
PROCESS, START, END = range(3)


class Year(NamedTuple):
    """The processes of its spells are the causes, and then the wind farms' tie lines."""

    first_row: int
    wind_mw: Floats  # [farm, hour]
    spells: Floats


class Chronicle:
    def __init__(self, case: Case) -> None:
        scenario, processes = case.scenario, [cause.process for cause in list_causes(case)]
        self._weather = build_weather(case)
        self._outages = build_processes(processes, scenario.study, scenario.weather)
        self._wind = build_wind(case.system, scenario.study, case.hours)

    def year(self, year: int) -> Year:
        """Maintenance is planned, and so has no spells."""
        spells, count = np.zeros((0, 3)), 1000
        while count > len(spells):
            spells = np.zeros((count, 3))
            count = draw_year(self._weather, self._outages, self._wind, year, spells)
        return Year(int(self._weather.first_row[0]), self._wind.output_mw.copy(), spells[:count])


@entry_point
def draw_year(weather: Weather, outages: Processes, whole: Wind, year: int, spells: Floats) -> int:
    """Returns the number of spells, even if they do not fit."""
    wind, hours = by_reference(whole), weather.hours
    draw_weather(weather, year)
    sample_wind(wind, year)
    count = _list_spells(by_reference(outages), 0, year, hours, spells, 0)
    return _list_spells(wind.ties.processes, len(outages.up_hours), year, hours, spells, count)


@kernel
def _list_spells(
    processes: Processes, first: int, year: int, hours: int, spells: Floats, count: int
) -> int:
    if len(processes.storms.start):
        sample_storms(processes.storms, year, hours)
    for process in range(len(processes.up_hours)):
        stream, time, under_way = first_outage(processes, process, year)
        while time < hours:
            stream, end, following = next_outage(processes, process, stream, time, under_way)
            if count < len(spells):
                spells[count, PROCESS], spells[count, END] = first + process, end
                spells[count, START] = time if time > 0.0 else -1.0
            count += end > 0.0
            time, under_way = following, False
    return count
