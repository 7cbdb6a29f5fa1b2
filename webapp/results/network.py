"""The diagram of a run's page, and the figures of what is picked on it."""

from typing import Any

from dash import Dash, Input, Output, State

from core.indices.result import Result
from core.model.system import System
from core.reports.visual.network import risk_diagram
from core.reports.visual.where import own_figures
from webapp.layout.diagram import diagram
from webapp.layout.widgets import panel
from webapp.services import Services


def network_panel(result: Result, system: System, height: int | None = None) -> Any:
    drawn = diagram("one-line", risk_diagram(result, system), height)
    return panel("Where energy is lost", "Click a bus or a line for its own figures", drawn)


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("one-line", "note"),
        Input("one-line", "picked"),
        State("run-id", "data"),
        prevent_initial_call=True,
    )
    def show_figures(picked: Any, run_id: int) -> Any:
        result, system = services.summary(run_id), services.case(run_id).system
        if not isinstance(picked, dict):
            return None
        tree = own_figures(result, system, picked.get("kind"), picked.get("id"))
        return {"n": picked.get("n"), "tree": tree}
