"""What a run studied, and how its estimate settled."""

from typing import Any

from dash import html

from core.indices.result import Result
from core.reports.inputs import describe_accuracy, describe_inputs
from core.reports.visual.convergence import convergence_figure
from core.reports.visual.markup import tag
from core.reports.visual.parts import help_link, term
from core.reports.visual.sketch import message_sketch
from store.batches import progress_history
from store.tables import Run
from webapp.layout.widgets import Drawing, facts, panel, time_text
from webapp.services import Services


def inputs_panel(services: Services, run: Run) -> Any:
    started = time_text(run.created_at) + (f" by {run.author}" if run.author else "")
    rows = describe_inputs(services.case(run.id))
    rows += [("Started", started), ("Version", f"Gridwell {run.version}")]
    link = html.A("Scenario file", href=f"/runs/{run.id}/scenario.toml", download="")
    return panel("What was studied", None, facts(rows), controls=link)


def convergence_panel(services: Services, run: Run, result: Result | None = None) -> Any:
    band = help_link("interval", "95% interval")
    about = tag("span", term("EENS"), ", as years are added. The band is its ", band, ".")
    chart = html.Div(convergence(services, run), id="run-convergence")
    accuracy = result and html.Small(describe_accuracy(result))
    return panel("Convergence", Drawing(about), chart, accuracy)


def convergence(services: Services, run: Run) -> Any:
    if (method := run.scenario.study.method) == "enumeration":
        return Drawing(message_sketch("Enumeration has no sampling error to settle", 240))
    history = progress_history(services.database, run.id)
    return Drawing(convergence_figure(history, single_years=method == "sequential"))
