"""The controls of a scheme's curves, from a scheme and back to one."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc

from core.indices.catalogue import INDICES
from core.model.schema import InputError, Problem, validate
from core.reports.wording import unit_words
from core.studies.regulation import Curve, Scheme, Term
from webapp.editor.controls import typed
from webapp.layout.widgets import explained

_LABELS = {
    "dead_zone_from": "Dead zone from",
    "dead_zone_to": "Dead zone to",
    "reward_ramp": "Reward ramp width",
    "penalty_ramp": "Penalty ramp width",
    "reward_cap_pu": "Reward cap (per unit)",
    "penalty_cap_pu": "Penalty cap (per unit)",
    "money_per_pu": "$ a year for 1 unit",
}


def curve_controls(term: Term) -> Any:
    curve = term.curve
    reach = 2 * (curve.dead_zone_to + curve.penalty_ramp) or 1.0
    step = 10.0 ** round(float(f"{reach:e}".partition("e")[2]) - 2)

    def box(key: str) -> Any:
        money = key == "money_per_pu"
        return dmc.NumberInput(
            id={"term": term.index, "key": key},
            label=_LABELS[key],
            value=getattr(curve, key),
            step=100_000 if money else 0.1 if key.endswith("_pu") else step,
            thousandSeparator="," if money else False,
            size="xs",
        )

    slider = dmc.RangeSlider(
        id={"slider": term.index, "term": term.index},
        value=[curve.dead_zone_from, curve.dead_zone_to],
        min=min(curve.dead_zone_from, 0),
        max=reach,
        step=step,
        minRange=0,
        updatemode="drag",
        thumbFromLabel=f"{term.index} dead zone start",
        thumbToLabel=f"{term.index} dead zone end",
    )
    zone = explained("dead-zone", f"Dead zone ({unit_words(INDICES[term.index].unit)})")
    caption = dmc.Text(zone, size="xs", fw=600)
    ramps = ["Beyond it, payment grows along a ", explained("ramp", "ramp to its cap"), "."]
    grid = dmc.SimpleGrid(list(map(box, _LABELS)), cols=2, spacing="xs", verticalSpacing=6)
    return dmc.Stack([caption, slider, grid, dmc.Text(ramps, size="xs", c="dimmed")], gap=8)


def read_controls(scheme: Scheme, values: Mapping[tuple[str, str], Any]) -> Scheme:
    """`scheme` with the curves that the controls hold, by (index, key). Raises `InputError`."""
    return scheme.model_copy(update={"terms": [_read_term(t, values) for t in scheme.terms]})


def _read_term(term: Term, values: Mapping[tuple[str, str], Any]) -> Term:
    try:
        curve = validate(Curve, {key: typed(values[term.index, key]) for key in _LABELS})
    except InputError as error:
        faults = (p for p in error.problems if isinstance(p, Problem))
        raise InputError(
            *(f"{term.index}, {_LABELS[str(p.location[0])]}: {p.remedy}." for p in faults)
        ) from None
    return term.model_copy(update={"curve": curve})
