"""The trials of a search for a capacity credit."""

import plotly.graph_objects as go

from core.indices.catalogue import INDICES
from core.indices.estimate import t_95
from core.indices.follow_up import Search
from core.reports.visual.colours import BLUE, GREY, INK, ORANGE
from core.reports.wording import unit_words
from webapp.figures.style import Figure, index_axis, index_title, marker_line, new_figure


def search_figure(search: Search, years: int) -> Figure:
    unit = unit_words(INDICES[search.index].unit)
    trials = go.Scatter(
        x=search.mw,
        y=search.mean,
        error_y={
            "array": [t_95(years) * (error or 0) for error in search.std_error],
            "color": GREY,
        },
        mode="lines+markers",
        name="Trials",
        line_color=BLUE,
        hovertemplate=f"%{{x:,.2f}} MW: %{{y:,.4r}} {unit}",
    )
    target = go.Scatter(
        x=[search.mw[0], search.mw[-1]],
        y=[search.target] * 2,
        mode="lines",
        name="The risk to hold",
        line={"color": INK, "dash": "dot", "width": 1.5},
        hovertemplate=f"%{{y:,.4r}} {unit}",
    )
    mw = search.answer_mw
    answer = {} if mw is None else marker_line(mw, f"{mw:,.1f} MW", ORANGE)
    legend = {"y": -0.25, "yanchor": "top"}
    return new_figure(
        search.varies,
        index_title(search.index),
        340,
        [trials, target],
        showlegend=True,
        legend=legend,
        yaxis=index_axis(search.index),
        **answer,
    )
