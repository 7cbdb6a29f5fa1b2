"""How the estimate of EENS settles as years are added."""

import math
from collections.abc import Sequence

from core.indices.catalogue import INDICES
from core.indices.estimate import confidence_interval
from core.reports.visual.colours import BLUE, BLUE_BAND
from core.reports.visual.markup import Node
from core.reports.visual.sketch import Axis, Sketch, message_sketch
from core.reports.wording import figure, none_seen, unit_words
from core.simulation.stopping import Progress

_HEIGHT, _MOST_POINTS = 175, 500


def convergence_figure(history: Sequence[Progress], *, single_years: bool = True) -> Node:
    if not history or not history[-1].sum_mwh:
        years = history[-1].years if history else 0
        seen = years and none_seen("load cut", years, single_years=single_years)
        return message_sketch(seen or "No years yet", _HEIGHT + 65)
    # A large system has a batch for every few years. The last is always drawn.
    history = history[:: -math.ceil(len(history) / _MOST_POINTS)][::-1]
    last, unit = history[-1], unit_words(INDICES["EENS"].unit)
    means = [(step.years, step.eens_mwh) for step in history]
    spans = [(s.years, confidence_interval(s.eens_mwh, s.std_error_mwh, s.years)) for s in history]
    lows, highs = ([(years, span[end]) for years, span in spans if span] for end in (0, 1))
    levels = [level for _, level in (*means, *lows, *highs)]
    margin = 0.05 * (max(levels) - min(levels) or last.eens_mwh)
    sketch = Sketch(
        Axis("Simulated years", 0, 1.02 * last.years, least_step=1),
        Axis(unit, max(min(levels) - margin, 0), max(levels) + margin),
        _HEIGHT,
    )
    if len(lows) == 1:
        # A band needs two points.
        sketch.line(lows + highs, BLUE_BAND, 12)
    sketch.band(lows + highs[::-1], BLUE_BAND)
    sketch.line(means, BLUE)
    eens = figure(last.eens_mwh, last.std_error_mwh)
    return sketch.drawn(f"Energy not supplied is {eens} {unit} after {last.years:,} years")
