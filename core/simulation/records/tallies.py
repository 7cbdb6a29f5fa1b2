"""What the methods with no order of hours keep, and the snapshots that they add up."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints, Table
from core.simulation.records.security import no_security

# The last axis of `Snapshots.sums`: Σ weight times 1, MW, the rate of departure, and both.
HOURS, ENERGY, DEPARTURES, DEPARTURE_MW = range(4)


class Tallies(NamedTuple):
    """Indexed [year, column] like `Records`. Each year is an independent estimate of the means."""

    hours: Floats
    energy_mwh: Floats
    departures: Floats  # from states with curtailment, per year
    departure_mw: Floats
    interruptions: Floats  # no columns if they are not estimated
    fallback_hours: Floats  # [year]
    enumerated: Floats  # [year, (states, probability left out, MWh in it)]; or no columns
    steady: Floats  # these three are described in `security`
    security: Floats
    disturbances: Table

    @property
    def years(self) -> int:
        return len(self.energy_mwh)


def tallies_of(sums: Floats, fallback_hours: Floats, **more: Floats) -> Tallies:
    hours, energy_mwh, departures, departure_mw = np.moveaxis(sums, -1, 0).copy()
    none = np.zeros((len(sums), 0))
    rest = {"interruptions": none, "enumerated": none} | no_security(len(sums)) | more
    return Tallies(
        hours,
        energy_mwh,
        departures / 8760,
        departure_mw / 8760,
        fallback_hours=fallback_hours,
        **rest,
    )


class Snapshots(NamedTuple):
    """Each is one state in one row of the load, with the output of every wind farm."""

    first_cause: Ints  # [state + 1]
    cause: Ints
    departure_rate: Floats  # [state], per year
    state: Ints  # [snapshot], like the rest
    row: Ints
    wind_mw: Floats  # [snapshot, farm]
    weight: Floats  # the hours of a year that it stands for
    year: Ints  # its place in the sums
    shed_mw: Floats  # the answer
    taken_mw: Floats  # must-take wind that was not spilled
    cut: Flags  # [snapshot, column]: who is curtailed; no rows if that is not wanted
    sums: Floats  # [year, column, measure]
    shortages: Floats  # the same for generation alone, in priority order; or no rows
    fallback_hours: Floats  # [year]
    column_mw: Floats  # scratch


def no_snapshots() -> Snapshots:
    ints, floats, sums = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0, 0))
    wind_mw, cut = np.zeros((0, 0)), np.zeros((0, 0), np.bool_)
    return Snapshots(
        ints,
        ints,
        floats,
        ints,
        ints,
        wind_mw,
        floats,
        ints,
        floats,
        floats,
        cut,
        sums,
        sums,
        floats,
        floats,
    )
