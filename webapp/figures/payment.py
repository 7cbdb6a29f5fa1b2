"""A scheme's payment curve over the years that it judges, and the spread of what it pays."""

import numpy as np
import plotly.graph_objects as go

from core.arrays import Floats
from core.indices.catalogue import INDICES
from core.indices.distribution import yearly_histogram
from core.reports.visual.colours import BLUE, GREY, INK, ORANGE
from core.reports.wording import money
from core.studies.regulation import Payment, Term
from webapp.figures.style import MONEY_TICKS, Figure, marker_line, message_figure, new_figure

_HEIGHT = 290
_BINS = 20
_HATCHED = {"shape": "/", "fillmode": "overlay", "fgcolor": "white", "solidity": 0.2}


def payment_curve_figure(term: Term, yearly: Floats | None) -> Figure:
    """Each bar takes the colour of what its years pay."""
    curve, traces = term.curve, []
    corners = np.array(
        [
            curve.dead_zone_from - curve.reward_ramp,
            curve.dead_zone_from,
            curve.dead_zone_to,
            curve.dead_zone_to + curve.penalty_ramp,
        ]
    )
    right = 1.15 * corners[-1]
    if yearly is not None:
        right = max(right, float(np.quantile(yearly, 0.99, method="higher")))
        traces = _year_bars(term, yearly)
    # Each corner twice, a hair apart, so that a ramp of no width is drawn as a step.
    levels = np.unique(np.clip([0, *(corners - 1e-9), *(corners + 1e-9), right], 0, None))
    worth, ticks = (curve.money_per_pu, MONEY_TICKS) if curve.money_per_pu else (1, "+.2f")
    line = go.Scatter(
        x=levels.tolist(),
        y=(worth * curve.payment_pu(levels)).tolist(),
        yaxis="y2",
        mode="lines",
        name="Payment curve",
        line={"color": INK, "width": 2.5},
        hovertemplate=f"%{{x:.4~r}} pays %{{y:{ticks}}}",
    )
    cap = 1.1 * worth * max(curve.reward_cap_pu, curve.penalty_cap_pu, 0.1)
    return new_figure(
        f"{INDICES[term.index].label} in the year",
        "Share of years",
        _HEIGHT,
        [*traces, line],
        barmode="stack",
        showlegend=True,
        yaxis={"tickformat": ".3~%", "showgrid": False, "visible": bool(traces)},
        yaxis2={
            "title": {"text": "Payment" if curve.money_per_pu else "Payment (per unit)"},
            "tickformat": ticks,
            "overlaying": "y",
            "side": "right",
            "range": [-cap, cap],
            "tickmode": "auto",
        },
    )


def _year_bars(term: Term, yearly: Floats) -> list[go.Bar]:
    centres, width, place = np.zeros(1), 0.1, np.zeros(len(yearly), np.int64)
    if yearly.any():
        bins = yearly_histogram(yearly)
        centres, width = np.r_[bins.zero_centre, bins.centres], bins.width
        place = np.searchsorted(np.r_[0.0, bins.highest + 1e-6 * width], yearly)
    sign = np.sign(term.curve.payment_pu(yearly))
    return [
        go.Bar(
            x=centres.tolist(),
            y=(
                np.bincount(place[sign == side], minlength=len(centres))[: len(centres)]
                / len(yearly)
            ).tolist(),
            width=0.92 * width,
            name=f"{name}: {np.mean(sign == side):.0%}",
            marker={"color": colour, "opacity": 0.65, "pattern": _HATCHED if side < 0 else None},
            hovertemplate="%{y:.1%} of years",
        )
        for side, name, colour in (
            (1, "Reward", BLUE),
            (0, "Dead zone", GREY),
            (-1, "Penalty", ORANGE),
        )
    ]


def combined_payment_figure(payment: Payment | None) -> Figure:
    if payment is None or not payment.money.yearly.any():
        return message_figure("No payments", _HEIGHT)
    yearly = payment.money.yearly
    width = 2 * np.abs(yearly).max() / _BINS
    # A bar is centred on zero and on each cap, where many years fall. Any payment leaves zero's.
    place = np.sign(yearly) * np.maximum(np.round(np.abs(yearly) / width), 1)
    steps, counts = np.unique(place, return_counts=True)
    bars = go.Bar(
        x=(steps * width).tolist(),
        y=(counts / len(yearly)).tolist(),
        width=0.92 * width,
        marker_color=[ORANGE if step < 0 else BLUE if step > 0 else GREY for step in steps],
        hovertemplate="About %{x:$,.3~s}: %{y:.1%} of years",
    )
    tail = payment.money.percentile(5)
    return new_figure(
        "Combined payment in the year",
        "Share of years",
        _HEIGHT,
        [bars],
        xaxis={"tickformat": MONEY_TICKS},
        yaxis={"tickformat": ".3~%"},
        **marker_line(tail, f"1 year in 20: {money(tail, payment.money.std_error)}", INK),
    )
