"""The plain way to simulate: a warm-started HiGHS linear program for every hour."""

import time

import highspy
import numpy as np

from core.arrays import Floats
from core.model.case import Case
from core.sampling.outages import sample_year, unpack
from core.simulation.setup.model import build_model


class HighsBaseline:
    """One model, built once, of which each hour changes only bounds.

    Columns are shed load, generation, flows and angles. Rows are bus balances, then flow equations.
    """

    def __init__(self, case: Case) -> None:
        self._model, _ = build_model(case, screened=False)
        self._load_mw = case.load_mw
        grid, buses = self._model.grid, len(case.system.buses)
        units, branches = len(grid.unit_bus), len(grid.from_bus)
        first_flow, first_angle = buses + units, buses + units + branches
        matrix = np.zeros((buses + branches, first_angle + buses))
        matrix[range(buses), range(buses)] = 1
        matrix[grid.unit_bus, range(buses, first_flow)] = 1
        for k, (f, t) in enumerate(zip(grid.from_bus, grid.to_bus, strict=True)):
            matrix[[f, t], first_flow + k] = -1, 1
            columns = [first_flow + k, first_angle + f, first_angle + t]
            matrix[buses + k, columns] = 1 / grid.susceptance_pu[k], -1, 1
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")
        for column in range(matrix.shape[1]):
            self._highs.addVar(-np.inf, np.inf)
            self._highs.changeColCost(column, float(column < buses))
        for row in matrix:
            used = np.flatnonzero(row).astype(np.int32)
            self._highs.addRow(0, 0, len(used), used, row[used])

    def year(self, year: int) -> tuple[float, float]:
        """Seconds inside the solver, and MWh not supplied, on the engine's own outages."""
        model = self._model
        with np.errstate(over="ignore"):
            sample_year(model.outages, year, len(self._load_mw), model.timeline)
        out = np.zeros(len(model.state.out), dtype=bool)
        seconds = energy_mwh = 0.0
        position = 0
        for hour, load_mw in enumerate(self._load_mw):
            while (change := unpack(model.timeline.transitions[position]))[0] == hour:
                out[change[1]] = change[2]
                position += 1
            self._set_bounds(load_mw, out.astype(np.float64))
            start = time.perf_counter()
            self._highs.run()
            seconds += time.perf_counter() - start
            energy_mwh += self._highs.getObjectiveValue()
        return seconds, energy_mwh

    def _set_bounds(self, load_mw: Floats, out: Floats) -> None:
        grid = self._model.grid
        units = len(grid.unit_bus)
        flow_mw = grid.rating_mw * (1 - out[units:])
        upper = np.r_[load_mw, grid.unit_mw * (1 - out[:units]), flow_mw]
        lower = np.r_[np.zeros(len(load_mw) + units), -flow_mw]
        self._highs.changeColsBounds(
            len(upper), np.arange(len(upper), dtype=np.int32), lower, upper
        )
        slack = np.where(out[units:], np.inf, 0.0)
        for row, (low, high) in enumerate(
            zip(np.r_[load_mw, -slack], np.r_[load_mw, slack], strict=True)
        ):
            self._highs.changeRowBounds(row, low, high)
