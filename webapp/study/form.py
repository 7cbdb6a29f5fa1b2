"""The controls of the New study form. Their ids are {"study": path} and {"study-chips": name}."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.model.builtin import SHORT_NAMES, builtin_system
from core.model.figures import percent
from core.model.scenario import OPTIONS
from core.model.system import System
from core.reports.visual.parts import help_link
from core.studies.alternatives.design import PRECISIONS, Design
from core.studies.regulation import PRESETS
from store import documents
from store.tables import SavedScheme
from webapp.editor.controls import choice, control, in_percent, number_box, row
from webapp.editor.panels import notes_row, option_groups
from webapp.layout.widgets import Drawing, options
from webapp.library.grids import named_choices, system_choices
from webapp.services import Services
from webapp.study.change_lines import ALWAYS, ANYWHERE, VARIED, change_lines, for_study, places
from webapp.study.opening import Opening

_POLICIES = {
    "priority": "Cheapest load (priority)",
    "pass-1": "Nearest the fault (pass-1)",
    "pass-2": "Wider ring (pass-2)",
}
_CONTINGENCIES = {k: t for k, t in OPTIONS["study.well_being"].labels.items() if k != "off"}
# All the alternatives of a study share these.
_SHARED = ("study.method", "study.seed", "study.years", "study.target_cov")


def study_form(services: Services, opened: Opening, system: System) -> list[Any]:
    design, alone = opened.design, opened.study is not None
    scenario = design.scenario
    systems = system_choices(services)
    systems.setdefault(scenario.system, system.name)
    systems |= {key: _with_size(name, builtin_system(key)) for key, name in SHORT_NAMES.items()}
    load = in_percent(scenario.load.scale or 1.0)
    policies = _chips("policies", _POLICIES, design.policies[0] if alone else design.policies)
    hint = "" if alone else "pick several to compare them"
    parts = [
        html.Div(
            [
                choice("system", "System", scenario.system, systems, disabled=alone),
                number_box("load.scale", "Load", load, suffix="%"),
            ],
            className="system-and-load",
        ),
        _group(Drawing(help_link("policy", "Who is cut first")), hint, policies),
        _group("Changes", "click the diagram, or", *_changes(services, opened, system)),
        _group("Also work out", "", *_extras(services, opened)),
        html.Div(_precision(design), hidden=alone),
        _more(design, alone),
    ]
    return for_study(parts)


def _with_size(name: str, system: System) -> str:
    capacity_mw = sum(unit.capacity_mw for unit in system.units)
    return f"{name} · {len(system.buses)} buses, {capacity_mw:,.0f} MW"


def _group(title: Any, hint: Any, *content: Any) -> Any:
    return html.Fieldset([html.Legend([title, " ", html.Small(hint)]), *content])


def _chips(name: str, labels: Mapping[str, str], value: Any) -> Any:
    chips = [dmc.Chip(label, value=key, variant="outline") for key, label in labels.items()]
    return dmc.ChipGroup(
        html.Div(chips, className="chips"),
        id={"study-chips": name},
        value=value,
        multiple=isinstance(value, list),
    )


def _changes(services: Services, opened: Opening, system: System) -> list[Any]:
    design, scenario = opened.design, opened.design.scenario
    modes = [VARIED if n in design.varied else ALWAYS for n in range(len(scenario.changes))]
    changes, alone = scenario.to_dict()["changes"], opened.study is not None
    lines = change_lines(scenario.system, changes, modes, services.find_system, alone=alone)
    where = dmc.Select(
        id="study-place",
        label="Where",
        data=options(places(system)),
        value=ANYWHERE,
        searchable=True,
        allowDeselect=False,
        limit=300,
    )
    listed = [
        html.Summary("choose from a list"),
        where,
        html.Div(id="study-offers", className="offers"),
    ]
    return [
        html.Details(listed, id="study-list", className="no-edit"),
        html.Div(lines, id="study-changes"),
    ]


def scheme_choices(services: Services) -> dict[str, str]:
    """The presets by their keys, and the saved schemes by their numbers."""
    saved = [s for s in documents.list_all(services.database, SavedScheme) if not s.archived]
    presets = {key: preset.name for key, preset in PRESETS.items()}
    return presets | {key: f"Saved: {name}" for key, name in named_choices(saved).items()}


def _extras(services: Services, opened: Opening) -> list[Any]:
    design, alone = opened.design, opened.study is not None
    chosen = design.preset or opened.scheme_id
    labels = {"well-being": "Well-being (N-1)"} | (
        {} if alone else {"scheme": "Rewards and penalties"}
    )
    wanted = {"well-being": design.scenario.study.well_being != "off", "scheme": chosen}
    schemes = scheme_choices(services)
    money = number_box(
        "money_per_pu", "Most for each index, a year", design.money_per_pu, whole=True, prefix="$"
    )
    scheme = [
        row(
            choice("scheme", "Scheme", chosen or "basic", schemes),
            html.Div(money, id="study-money"),
        ),
        html.Small(id={"study-says": "scheme"}),
    ]
    return [
        _chips("also", labels, [key for key in labels if wanted[key]]),
        html.Div(scheme, id="study-scheme", hidden=not chosen),
    ]


def _precision(design: Design) -> Any:
    labels = {key: f"{one.name} {percent(one.margin)}" for key, one in PRECISIONS.items()}
    hint = html.Span(id={"study-says": "precision"})
    return _group("Precision", hint, _chips("precision", labels, design.precision))


def _more(design: Design, alone: bool) -> Any:
    scenario, study = design.scenario, design.scenario.study
    tried = "selected" if study.well_being == "off" else study.well_being
    own = {
        path: control(path, OPTIONS[path], scenario.option(path))
        for path in ("load.peak_mw", "study.target_cov", *_SHARED)
    }
    own |= {
        "load.scale": None,
        "study.policy": None,
        "study.well_being": choice("study.well_being", "Well-being tries", tried, _CONTINGENCIES),
        "study.years": number_box(
            "study.years",
            "Exact number of years",
            None if design.precision else study.years,
            whole=True,
            placeholder="As the precision needs",
            description="With an error to stop at, it is the most.",
        ),
    }
    own["load.peak_mw"].description = "It takes the place of the percentage."
    for path in _SHARED:
        own[path].disabled = alone
    summary = html.Summary([html.U("More options"), " ", html.Small(id={"study-says": "options"})])
    groups = [*option_groups(scenario, own), notes_row(scenario)]
    return html.Details([summary, html.Div(groups, className="rows")], className="more-options")
