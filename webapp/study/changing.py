"""Adding and deleting a study's changes, from the diagram or from the list."""

from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from core.model.apply import apply_changes
from core.model.scenario import Scenario
from core.model.schema import validate
from core.model.system import System
from core.reports.visual.network import system_diagram
from core.studies.alternatives.starting import suggestions
from store import documents
from store.tables import SavedWindFit
from webapp.layout.links import id_list
from webapp.layout.widgets import options
from webapp.library.editing import by_path
from webapp.library.grids import named_choices
from webapp.services import Services
from webapp.study import change_lines as lines
from webapp.study.reading import Form

_SYSTEM = {"study": "system"}


def register(app: Dash, services: Services) -> None:
    def system_of(key: str, shape: dict[str, Any] | None = None) -> System:
        """With the changes of `shape`, unless those are still for the system chosen before."""
        scenario = validate(
            Scenario, shape if shape and shape["system"] == key else {"system": key}
        )
        return apply_changes(services.find_system(scenario), scenario.changes)

    @app.callback(
        Output("study-diagram", "tree"),
        Output("study-system", "children"),
        Output("study-place", "data"),
        Input(_SYSTEM, "value"),
        Input("study-shape", "data"),
        prevent_initial_call=True,
    )
    def draw(key: str, shape: dict[str, Any] | None) -> tuple[Any, ...]:
        original, changed = system_of(key), system_of(key, shape)
        return (
            system_diagram(changed, key, original),
            original.name,
            options(lines.places(original)),
        )

    @app.callback(
        Output("study-note", "children"),
        Output("study-place", "value"),
        Output({"study": "load.model"}, "value"),
        Input(_SYSTEM, "value"),
        State({"study": "load.model"}, "value"),
        prevent_initial_call=True,
    )
    def follow_system(_key: str, model: str | None) -> tuple[Any, ...]:
        return "", lines.ANYWHERE, None if model in ("sectors", "hourly") else no_update

    @app.callback(
        Output("study-menu", "children"),
        Input("study-diagram", "picked"),
        State(_SYSTEM, "value"),
        State("study-shape", "data"),
        prevent_initial_call=True,
    )
    def show_menu(picked: dict[str, Any] | None, key: str, shape: dict[str, Any] | None) -> Any:
        return lines.place_menu(system_of(key, shape), picked) if picked else None

    @app.callback(
        Output("study-offers", "children"), Input("study-place", "value"), State(_SYSTEM, "value")
    )
    def show_offers(place: str | None, key: str) -> Any:
        fits = (f for f in documents.list_all(services.database, SavedWindFit) if not f.archived)
        return lines.offers(system_of(key), place or lines.ANYWHERE, "list", named_choices(fits))

    @app.callback(
        Output("study-changes", "children"),
        Output("study-diagram", "picked"),
        Output("study-focus", "data"),
        Input({"study-add": ALL, "at": ALL, "from": ALL}, "n_clicks"),
        Input({"study-delete": ALL}, "n_clicks"),
        Input(_SYSTEM, "value"),
        State({"study": ALL}, "value"),
        State("study-extended", "data"),
        State("study-shape", "data"),
        prevent_initial_call=True,
    )
    def edit(_add: Any, _delete: Any, key: str, _: Any, study_id: int | None, shape: Any) -> Any:
        # Dash also calls this when a button appears, with no click on it.
        if not ctx.triggered_id or not ctx.triggered[0]["value"]:
            raise PreventUpdate
        form, trigger = Form(by_path(ctx.states_list[0], "study"), {}, study_id), ctx.triggered_id
        changes, modes, opened = form.changes, form.modes, None
        focus: Any = no_update
        if "study-delete" in trigger:
            del changes[trigger["study-delete"]], modes[trigger["study-delete"]]
            focus = ["list", len(changes)]
        elif (which := trigger.get("study-add", "")).startswith("fit "):
            # First, so that every farm can stand there.
            fit = documents.get(services.database, SavedWindFit, id_list(which[4:])[0]).fit
            changes[:0] = sites = fit.changes()
            modes[:0] = [lines.ALWAYS] * len(sites)
        elif which:
            system = system_of(key, shape if trigger["from"] == "diagram" else None)
            new = suggestions(system, lines.find_place(system, trigger["at"]))[int(which)]
            opened, focus = None if new.settled else len(changes), ["line", len(changes)]
            changes.append(new.change)
            modes.append(lines.ALWAYS if study_id else lines.VARIED)
        find, alone = services.find_system, study_id is not None
        return (
            lines.change_lines(key, changes, modes, find, alone=alone, opened=opened),
            None,
            focus,
        )

    for source, name in (("study-focus", "data"), ("study-menu", "children")):
        app.clientside_callback(
            ClientsideFunction("gridwell_study", "focus" if name == "data" else "focusMenu"),
            Input(source, name),
            prevent_initial_call=True,
        )
