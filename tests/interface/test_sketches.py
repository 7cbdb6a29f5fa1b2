"""Plain SVG charts put their marks where their axes say."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.indices.estimate import mean_of
from core.reports.visual.convergence import convergence_figure
from core.reports.visual.event import event_figure
from core.reports.visual.histogram import histogram_figure
from core.reports.visual.sketch import Axis
from core.simulation.stopping import Progress


def found(drawing, tag):
    def walk(node):
        if not isinstance(node, str):
            yield from [node] * (node[0] == tag)
            for child in node[2]:
                yield from walk(child)

    return list(walk(drawing))


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e9))
def test_an_axis_has_a_few_even_ticks_within_it(low, length):
    ticks = (axis := Axis("", low, low + length)).ticks(5)
    assert 2 <= len(ticks) <= 6
    assert all(-0.01 <= axis.at(tick) <= 100.01 for tick in ticks)
    assert np.diff(ticks) == pytest.approx(ticks[1] - ticks[0], rel=1e-4)


def test_a_histograms_bars_are_as_high_as_their_shares():
    drawing = histogram_figure(mean_of("EFLC", np.array([0, 0, 0, 0, 1, 1, 2, 3])), "Number")
    bars = found(drawing, "rect")
    assert [hint[2][0] for _, _, (hint,) in bars] == [
        *("None: 50.00% of years", "1: 25.00% of years", "2: 12.50% of years", "3: 12.50% of years")
    ]
    heights = np.array([look["height"] for _, look, _ in bars])
    assert heights / heights[0] == pytest.approx([1, 0.5, 0.25, 0.25], abs=1e-3)
    labels = {text: look for _, look, (text,) in found(drawing, "text")}
    assert float(labels["2"]["x"][:-1]) == pytest.approx(bars[2][1]["x"] + bars[2][1]["width"] / 2)


def test_an_events_bars_are_stacked():
    drawing = event_figure("today", {7: np.array([30.0, 0.0]), 8: np.array([10.0, 5.0])})
    (_, lower, _), (_, upper, _), (_, alone, _) = found(drawing, "rect")
    assert upper["y"] + upper["height"] == pytest.approx(lower["y"], abs=0.01)
    assert lower["height"] == pytest.approx(6 * alone["height"], abs=0.01)
    assert alone["y"] + alone["height"] == pytest.approx(100)


@pytest.mark.parametrize("steps", [1, 2, 5000])
def test_convergence_is_drawn_to_its_last_year_even_with_no_scatter(steps):
    drawing = convergence_figure([Progress(n, 7.0 * n, 49.0 * n) for n in range(1, steps + 1)])
    points = found(drawing, "polyline")[-1][1]["points"].split()
    assert len(points) <= 501
    assert points[-1] == "98.039,50.0"


def test_a_year_long_event_has_few_bars_at_their_hours_mean():
    bars = found(event_figure("today", {7: np.tile([10.0, 30.0], 4368)}), "rect")
    assert len(bars) <= 200
    assert bars[0][2][0][2] == ["Bus 7: 20.0 MW in hours 1 to 44"]


def test_years_below_zero_are_not_called_none():
    drawing = histogram_figure(mean_of("EFLC_DYNAMIC", np.array([-1, 1])), "Number")
    assert found(drawing, "title")[0][2] == ["None or less: 50.00% of years"]
