"""A card for each index."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate
from core.reports.wording import interval_text, mean_text


def index_cards(estimates: Mapping[str, Estimate], keys: Sequence[str], columns: int = 4) -> Any:
    """Those of `keys` that the run has."""
    cards = [_card(key, estimates[key]) for key in keys if key in estimates]
    return dmc.SimpleGrid(cards, cols={"base": 1, "xs": 2, "md": columns})


def _card(key: str, estimate: Estimate) -> Any:
    index = INDICES[key]
    interval = interval_text(estimate)
    return html.Section(
        [
            html.H3([html.B(key), index.name] if "_" not in key else html.B(index.name)),
            html.P([html.B(mean_text(estimate)), index.unit], className="value"),
            html.P(
                f"95% interval {interval}" if " to " in interval else interval.capitalize(),
                className="interval",
            ),
            html.P(index.meaning, className="meaning"),
        ],
        id=f"card-{key}",
        className="index-card",
    )
