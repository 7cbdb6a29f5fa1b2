"""The dynamic security of a run, and any one of its failures second by second."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html, no_update

from core.indices.result import Result, worst_points
from core.model.drives import ASSUMED
from core.model.schema import InputError
from core.model.system import System
from core.reports.run_story import nothing_seen
from core.reports.visual.markup import tag
from core.reports.visual.run_parts import (
    INTERVALS,
    Share,
    index_cards,
    part,
)
from core.reports.visual.security import relays_sentence, static_and_dynamic
from core.reports.visual.why import ranking
from core.reports.wording import describe_hour
from core.studies.failure_replay import FailureReplayer, Replay
from webapp.figures.dynamics import frequency_figure, parts_figure, power_figure, voltage_figure
from webapp.layout.links import Query, id_list, linked
from webapp.layout.widgets import Drawing, facts, graph, options, panel, slow_part, text_table
from webapp.results.tables import lead, sheet
from webapp.services import Services

_MOST_BARS = 40
_SERVICES = ("UFOC", "EOAF", "EOAV", "UFENS", "EGAF", "EGAV", "INSECURE_EVENTS", "SLIP_TRIPS")
_WORK = (
    "SIMULATED_EVENTS",
    "PRUNED_EVENTS",
    "UNSOLVED_EVENTS",
    "EENS_MISSED",
    "AUDITED_EVENTS",
    "EENS_UNSOLVED",
)


def dynamic_panels(result: Result, system: System, query: Query) -> list[Any]:
    parts = [
        Drawing(static_and_dynamic(result.system)),
        graph(parts_figure(worst_points(result, _MOST_BARS)), id="risk-parts"),
    ]
    about = (
        "Static risk is load that cannot be served while equipment is out. Dynamic risk is the "
        "further load that relays shed in the seconds after a failure."
    )
    total = sum(estimates["RELAY_ENERGY"].mean or 0.0 for estimates in result.failures.values())
    share = Share("Share of energy shed", "RELAY_ENERGY", total)
    causes = ranking("Failure", result.failures, system, share)
    return [
        lead(relays_sentence(result.system)),
        panel(
            "Static beside dynamic risk",
            Drawing(tag("span", about, INTERVALS)),
            dmc.SimpleGrid(parts, cols={"base": 1, "lg": 2}),
            *(dmc.Text(text, size="sm") for text in result.assumptions if text.startswith(ASSUMED)),
        ),
        panel(
            "Second by second",
            "Any failure of any simulated year. It starts with the worst.",
            slow_part("failure-chart", 400),
            controls=_pickers(result, query),
        ),
        _worst(result),
        sheet(part("What makes relays shed load", None, causes), sheet_id="failures")
        if result.failures
        else None,
        sheet(part("Frequency and voltage", None, index_cards(result, _SERVICES, columns=3))),
        sheet(part("How failures were examined", None, index_cards(result, _WORK, columns=3))),
    ]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("failure-chart", "children"),
        Output(linked("failure"), "data"),
        Output(linked("failure"), "value"),
        Input(linked("year"), "value"),
        Input(linked("failure"), "value"),
        State("run-id", "data"),
    )
    def show_failure(year: Any, number: Any, run_id: int) -> tuple[Any, Any, Any]:
        case, years = services.case(run_id), services.summary(run_id).years
        if not case.scenario.dynamics:
            raise InputError("This run has no dynamics.")
        if not isinstance(year, int) or not 1 <= year <= years:
            return dmc.Text(f"Choose a year from 1 to {years:,}.", size="sm"), no_update, no_update
        replayer = FailureReplayer(case, year)
        labels = {
            str(n): f"{what}: {describe_hour(hour, case.scenario)}"
            for n, (hour, what) in enumerate(replayer.listing(), start=1)
        }
        if not labels:
            return dmc.Text("Nothing failed in that year.", size="sm"), [], no_update
        listed = isinstance(number, str) and number in labels
        view = _replay(
            replayer.replay(int(number) if listed else 1), case.scenario.dynamics.stages_hz
        )
        return view, options(labels), no_update if listed else "1"


def _pickers(result: Result, query: Query) -> Any:
    worst = next(((d.year, d.number) for d in result.worst_disturbances), (1, 1))
    year, number = (
        next(iter(id_list(query.get(name, ""))), usual)
        for name, usual in zip(("year", "failure"), worst, strict=True)
    )
    whole: dict[str, Any] = {"min": 1, "max": result.years, "allowDecimal": False, "debounce": 400}
    return dmc.Group(
        [
            dmc.NumberInput(id=linked("year"), label="Year", value=year, w=100, **whole),
            dmc.Select(
                id=linked("failure"),
                label="Failure",
                data=[str(number)],
                value=str(number),
                allowDeselect=False,
                searchable=True,
                limit=400,
                w=320,
                maw="80vw",
            ),
        ],
        gap="xs",
    )


def _worst(result: Result) -> Any:
    if not result.worst_disturbances:
        return panel(
            "The worst failures", nothing_seen(result, "failure that made relays shed load")
        )
    rows = [
        [
            html.A(
                f"Year {d.year:,}, {describe_hour(d.hour, result.scenario)}",
                href=f"?tab=dynamics&year={d.year}&failure={d.number}",
            ),
            d.failure,
            f"{d.shed_mw:,.0f}",
            "No solution" if d.lowest_hz is None else f"{d.lowest_hz:.2f}",
        ]
        for d in result.worst_disturbances
    ]
    headings = ["When", "What failed", "Load shed (MW)", "Lowest frequency (Hz)"]
    return panel(
        "The worst failures",
        "Follow a link to watch one.",
        text_table(headings, rows, [True, True, False, False]),
    )


def _replay(replay: Replay, stages_hz: list[float]) -> Any:
    rows = [[f"{a.seconds:.2f}", a.what, a.where, f"{a.mw:,.1f}"] for a in replay.actions]
    headings, words = ["Seconds", "What happens", "Where", "MW"], [True, True, True, False]
    actions = text_table(headings, rows, words, id="relay-actions") if rows else None
    if (curves := replay.curves) is None:
        return facts(replay.facts)
    parts = [
        html.Div(facts(replay.facts)),
        graph(frequency_figure(curves, replay.actions, stages_hz), id="failure-frequency"),
        graph(voltage_figure(curves)),
        graph(power_figure(curves)),
    ]
    return dmc.Stack([dmc.SimpleGrid(parts, cols={"base": 1, "md": 2}), actions])
