"""Starting a sweep, and the page that plots an index across its runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate
from core.model.case import build_case
from core.model.schema import InputError
from core.reports.inputs import POLICIES
from core.reports.visual.markup import tag
from core.reports.visual.parts import answer
from core.reports.wording import interval_text, mean_text, none_seen, saw_none, unit_words
from core.studies.sweep import MOST_RUNS, PARAMETERS
from store import documents
from store.runs import cancel_run
from store.sweeps import create_sweep, get_sweep
from store.tables import Run, SavedScenario, Status
from webapp.editor.controls import typed_list
from webapp.figures.runs import means_figure, support_figure
from webapp.layout.links import Query, compare_link
from webapp.layout.widgets import (
    Drawing,
    explained,
    graph,
    index_choices,
    link_button,
    options,
    page_heading,
    panel,
    status_badge,
    term,
    text_table,
    time_text,
)
from webapp.library import sharing
from webapp.library.editing import guard
from webapp.services import MOST_COMPARED, Services

_INDEX = {"query": "index", "page": "sweep"}


def form_layout(services: Services, _query: Query, scenario_id: int) -> Any:
    scenario = documents.get(services.database, SavedScenario, scenario_id).scenario
    buses = [
        str(bus.id) for bus in build_case(scenario, services.find_system).system.delivery_points
    ]
    suggestions = {
        "load": "0.95 1 1.05 1.1",
        "policy": " ".join(POLICIES),
        "wind-size": "0 50 100 200 400",
        "wind-share": "0 20 40 60 80",
        "wind-correlation": "0 0.25 0.5 0.75 0.9",
        "wind-bus": " ".join(buses[:: len(buses) // 5 or 1]),
    }
    controls = [
        dmc.Select(
            id="sweep-parameter",
            label="Vary",
            data=options(PARAMETERS),
            value="load",
            allowDeselect=False,
        ),
        dmc.TextInput(
            id="sweep-values",
            label=f"Values (2 to {MOST_RUNS}, with spaces between)",
            value=suggestions["load"],
        ),
    ]
    return dmc.Stack(
        [
            page_heading(
                f"Sweep {scenario.name}",
                "One run for each value, all with the same failures and wind.",
            ),
            panel(
                "What to vary",
                "Wind capacity in MW and bus apply to the scenario's last wind farm. A share of "
                "the peak is spread over all the farms that it adds, and needs dynamics on.",
                dmc.SimpleGrid(controls, cols={"base": 1, "sm": 2}),
                html.Div(id="sweep-error"),
                dmc.Group(
                    dmc.Button(
                        "Start the sweep", id="start-sweep", disabled=not services.may_create
                    )
                ),
            ),
            dcc.Store(id="sweep-form", data={"scenario": scenario_id}),
            dcc.Store(id="sweep-typed", data={"shown": "load", "values": suggestions}),
        ],
        className=guard(services),
    )


def layout(services: Services, query: Query, sweep_id: int) -> Any:
    sweep, _ = get_sweep(services.database, sweep_id)
    key = (
        query["index"]
        if query.get("index") in INDICES
        else "EENS_DYNAMIC"
        if sweep.parameter == "wind-share"
        else "EENS"
    )
    picker = dmc.Select(
        id=_INDEX,
        data=options(index_choices([key])),
        value=key,
        allowDeselect=False,
        w=380,
        maw="100%",
        **{"aria-label": "Index"},
    )
    cancel = dmc.Button(
        "Cancel the rest", id="cancel-sweep", color="red", variant="outline", display="none"
    )
    return dmc.Stack(
        [
            page_heading(
                f"Sweep of {sweep.name}",
                [
                    f"Started {time_text(sweep.created_at)}",
                    sharing.control(services, "sweep", sweep_id),
                ],
                cancel,
                dmc.Group(id="sweep-links", gap="xs"),
            ),
            panel(
                PARAMETERS[sweep.parameter],
                "Each mean is shown with its 95% interval.",
                html.Div(id="sweep-body"),
                controls=picker,
            ),
            dcc.Store(id="sweep-id", data=sweep_id),
            dcc.Interval(id="sweep-clock", interval=1500),
        ]
    )


def register(app: Dash, services: Services) -> None:
    # Each parameter keeps what was typed for it.
    app.clientside_callback(
        """(parameter, text, {shown, values}) => {
            values = {...values, [shown]: text};
            return [values[parameter], {shown: parameter, values}];
        }""",
        Output("sweep-values", "value"),
        Output("sweep-typed", "data"),
        Input("sweep-parameter", "value"),
        State("sweep-values", "value"),
        State("sweep-typed", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("sweep-error", "children"),
        Input("start-sweep", "n_clicks"),
        State("sweep-parameter", "value"),
        State("sweep-values", "value"),
        State("sweep-form", "data"),
        running=[(Output("start-sweep", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def start(clicks: int | None, parameter: str, text: str, form: dict[str, Any]) -> Any:
        if not clicks:
            raise PreventUpdate
        saved = documents.get(services.database, SavedScenario, form["scenario"])
        try:
            sweep = create_sweep(
                services.database, saved, parameter, typed_list(text), services.limits
            )
        except InputError as error:
            return no_update, dmc.Alert(str(error), title="Not started", color="red")
        services.queue.wake()
        return f"/sweeps/{sweep.id}", None

    @app.callback(
        Output("sweep-body", "children"),
        Output(_INDEX, "data"),
        Output("sweep-links", "children"),
        Output("cancel-sweep", "display"),
        Output("sweep-clock", "disabled"),
        Input(_INDEX, "value"),
        Input("sweep-clock", "n_intervals"),
        State("sweep-id", "data"),
    )
    def follow(key: str, _ticks: int | None, sweep_id: int) -> tuple[Any, ...]:
        sweep, runs = get_sweep(services.database, sweep_id)
        done = {
            run.id: services.summary(run.id).system for run in runs if run.status == Status.DONE
        }
        estimates = {run_id: indices[key] for run_id, indices in done.items() if key in indices}
        points = sorted(
            (level, run.id)
            for level, run in zip(sweep.levels, runs, strict=True)
            if run.id in estimates
        )
        levels, means = [level for level, _ in points], [estimates[i] for _, i in points]
        if sweep.parameter == "wind-share":
            chart = support_figure(key, levels, means)
        else:
            on_scale = sweep.parameter in ("load", "wind-size", "wind-correlation")
            chart = means_figure(key, PARAMETERS[sweep.parameter], levels, means, line=on_scale)
        rows = [
            [
                dcc.Link(run.scenario.name, href=f"/runs/{run.id}"),
                status_badge(run.status),
                f"{run.years_done:,}",
            ]
            + ([mean_text(e), interval_text(e)] if (e := estimates.get(run.id)) else ["", ""])
            for run in runs
        ]
        table = text_table(
            [
                "Run",
                "Status",
                "Years",
                term(key, unit_words(INDICES[key].unit)),
                explained("interval", "95% interval"),
            ],
            rows,
            className="report",
        )
        busy = any(run.unfinished for run in runs)
        keys = index_choices(next(iter(done.values()), [key]))
        body = [
            None if busy else _finding(key, runs, estimates),
            dmc.Text([term(key), f": {INDICES[key].meaning}"], size="sm"),
            graph(chart),
            table,
        ]
        cancel = "block" if busy and services.may_change(sweep) else "none"
        return body, options(keys), _links(list(done)), cancel, not busy

    @app.callback(
        Input("cancel-sweep", "n_clicks"), State("sweep-id", "data"), prevent_initial_call=True
    )
    def cancel(clicks: int | None, sweep_id: int) -> None:
        if not clicks:
            raise PreventUpdate
        for run in get_sweep(services.database, sweep_id)[1]:
            cancel_run(services.database, run.id)


def _finding(key: str, runs: Sequence[Run], estimates: Mapping[int, Estimate]) -> Any:
    found = sorted((e.mean, i) for i, e in estimates.items() if e.mean is not None)
    if len(found) < 2:
        return None
    by_id, (_, low), (_, high) = {run.id: run for run in runs}, found[0], found[-1]

    def level(run_id: int) -> str:
        words = f"{mean_text(estimates[run_id])} {unit_words(INDICES[key].unit)}".rstrip()
        return f"{words} ({by_id[run_id].name.rpartition(': ')[2]})"

    text = f"from {level(low)} to {level(high)}."
    if all(map(saw_none, estimates.values())):
        yearly = by_id[low].scenario.study.method == "sequential"
        years = min(by_id[run_id].years_done for run_id in estimates)
        text = "zero in every run. " + none_seen("case of it", years, single_years=yearly)
    return Drawing(answer(tag("p", tag("b", f"{INDICES[key].plain}: "), text)))


def _links(run_ids: list[int]) -> list[Any]:
    if len(run_ids) < 2:
        return []
    label = "Compare" if len(run_ids) <= MOST_COMPARED else f"Compare the first {MOST_COMPARED}"
    csv = compare_link(run_ids).replace("/compare", "/compare.csv")
    return [
        link_button(label, compare_link(run_ids[:MOST_COMPARED]), primary=False),
        link_button("Download CSV", csv, download=True),
    ]
