"""The form of a planning study, from a study's data and back to it.

It is built of the scenario form's controls, under another key so that neither page's callbacks hear
the other's. Projects are one list of changes: those that share a project's name make it up.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.model.case import FindSystem
from core.model.changes import KINDS
from core.model.scenario import Scenario
from core.model.schema import InputError
from core.reports.plan_report import QUESTIONS
from core.studies.planning.plan import Plan
from webapp.editor.change_cards import change_cards
from webapp.editor.controls import (
    choice,
    in_percent,
    nest,
    number_box,
    row,
    text_box,
    words_box,
    yes_or_no,
)
from webapp.layout.widgets import explained, panel

_RENAMED = {"field": "plan", "delete": "plan-delete"}
_PROJECT_KEYS = ("project", "cost_millions", "life_years", "year", "most")
_PERCENTAGES = (
    "growth",
    "wind_credit",
    "discount_rate",
    "maintenance_share",
    "inflation",
    "p_healthy",
    "bus_risk",
)


def plan_form(
    question: str,
    plan: Plan | None,
    scenarios: Mapping[str, str],
    scenario_id: str | None,
    schemes: Mapping[str, str],
    cards: list[Any],
) -> Any:
    given = plan or Plan(scenario=Scenario(system="rbts"))
    building = question in ("cost-worth", "expansion")
    top = [
        text_box("name", "Name", (plan and plan.name) or None, placeholder="As the scenario"),
        choice(
            "scenario",
            "Starting from the scenario",
            scenario_id,
            scenarios,
            searchable=True,
            placeholder="Choose a scenario",
            description="Its method, network, years and seed are used for every run.",
        ),
    ]
    second = {
        "wind-bus": [
            text_box(
                "buses",
                "Buses to try",
                " ".join(map(str, given.buses or ())),
                placeholder="The 20 with most load",
                description="The scenario's last wind farm is moved to each.",
            )
        ],
        "capability": [],
    }.get(
        question,
        [
            number_box("years", "Years to plan for", given.years, whole=True),
            number_box("growth", "Load growth (% a year)", in_percent(given.growth)),
        ],
    )
    if question in ("cost-worth", "wind-bus"):
        second.append(
            number_box(
                "well_being_years",
                "Simulated years of well-being",
                given.well_being_years,
                whole=True,
                placeholder="As the scenario",
                description="If the scenario has it. About 50 are enough, and far quicker.",
            )
        )
    parts = [
        panel(
            "What to study",
            QUESTIONS[question],
            row(*top),
            row(*second, *[None] * (3 - len(second))),
        )
    ]
    if building:
        parts.append(_projects(question, given, cards))
    if question == "cost-worth":
        parts.append(
            panel(
                "Alternatives",
                "With none, each project is tried alone. Building nothing is always tried.",
                html.Div(
                    alternative_rows(
                        [one.model_dump() for one in given.alternatives],
                        [p.name for p in given.candidates],
                    ),
                    id="plan-alternatives",
                    className="cards",
                ),
                dmc.Group(
                    dmc.Button(
                        "Add alternative",
                        id={"plan-add": "alternative"},
                        variant="default",
                        size="xs",
                        className="repeatable",
                    )
                ),
            )
        )
    parts += [_criteria(question, given)] if question != "wind-bus" else []
    parts += [_economics(question, given, schemes)] if building else []
    return _relabelled(dmc.Stack(parts))


def _projects(question: str, given: Plan, cards: list[Any]) -> Any:
    buttons = [
        dmc.Button(kind.offer.button, id={"plan-add": kind.name()}, variant="default", size="xs")
        for kind in sorted(KINDS.values(), key=lambda kind: kind.offer.project)
        if kind.offer.project
    ]
    suggest = number_box(
        "suggest",
        "Lines for Gridwell to suggest",
        given.suggest,
        whole=True,
        description="From overloads, binding limits and insecure points.",
    )
    return panel(
        "Candidate projects",
        "Changes with the same project name are built together, and their costs add up.",
        html.Div(cards, id="plan-projects", className="cards"),
        dmc.Group(buttons, gap="xs", className="repeatable"),
        row(suggest, None, None) if question == "cost-worth" else None,
    )


def _criteria(question: str, given: Plan) -> Any:
    criteria = given.criteria
    none: dict[str, Any] = {"placeholder": "No limit"}
    risks = [
        number_box(
            "criteria.dpui",
            "Most minutes of total blackout a year (DPUI)",
            criteria.dpui,
            description=explained("DPUI", "Energy lost, in minutes of peak load."),
            **none,
        ),
        number_box(
            "criteria.joint_dpui",
            "And with the critical outage",
            criteria.joint_dpui,
            description=explained("capability", "The joint criterion, which includes N-1."),
            **none,
        ),
    ]
    wind = number_box(
        "wind_credit",
        "Wind counts as firm at (%)",
        in_percent(given.wind_credit),
        placeholder="The load that it can carry",
        description=explained("ELCC", "By default its ELCC. For N-1 and load flows."),
    )
    rows = {
        "cost-worth": [
            row(
                *risks,
                number_box(
                    "criteria.p_healthy",
                    "Least share of healthy hours (%)",
                    in_percent(criteria.p_healthy),
                    description=explained("well-being", "The scenario needs well-being."),
                    **none,
                ),
            ),
            row(
                yes_or_no("criteria.n_1", "Must survive any one outage (N-1)", criteria.n_1),
                wind,
                None,
            ),
        ],
        "capability": [row(*risks, wind)],
        "expansion": [
            row(
                number_box(
                    "criteria.bus_risk",
                    "Highest risk at a bus (%)",
                    in_percent(criteria.bus_risk or 0.0001),
                    description=explained("PLC", "Its hours with load cut by the network alone."),
                ),
                wind,
                None,
            )
        ],
    }
    explanation = (
        "The peak that survives any one outage (N-1) is always found. Each limit adds a criterion."
        if question == "capability"
        else "They must hold in every year."
    )
    return panel("Criteria", explanation, *rows[question])


def _economics(question: str, given: Plan, schemes: Mapping[str, str]) -> Any:
    economics = given.economics
    labels = {
        "discount_rate": "Discount rate (%)",
        "maintenance_share": "Maintenance over its life (% of cost)",
        "inflation": "Rise in building costs (% a year)",
    }
    rates = [
        number_box(f"economics.{key}", label, in_percent(getattr(economics, key)))
        for key, label in labels.items()
    ]
    prices = {
        "line_cost_per_km": "A suggested line ($ a km)",
        "high_voltage_cost_per_km": "From 200 kV ($ a km)",
        "transformer_cost": "A suggested transformer ($)",
    }
    offered = {"none": "None", **({"kept": given.scheme.name} if given.scheme else {}), **schemes}
    more = [
        row(
            *(
                number_box(f"economics.{key}", label, getattr(economics, key), whole=True)
                for key, label in prices.items()
            )
        ),
        row(
            choice(
                "scheme",
                "Show the change in payment under",
                "kept" if given.scheme else "none",
                offered,
            ),
            None,
            None,
        ),
    ]
    return panel("Economics", None, row(*rates), *(more if question == "cost-worth" else ()))


def project_entries(plan: Plan | None) -> list[dict[str, Any]]:
    """Each change, with its project's keys. The first of a project carries its cost."""
    return [
        change
        | {
            "project": p["name"],
            "life_years": p["life_years"],
            "year": p.get("year"),
            "most": p["most"],
            "cost_millions": p["cost"] / 1e6 * (i == 0),
        }
        for p in (plan.to_dict()["projects"] if plan else ())
        for i, change in enumerate(p["changes"])
    ]


def new_entry(kind: str, count: int) -> dict[str, Any]:
    return KINDS[kind].blank() | {"project": f"Project {count + 1}", "life_years": 40, "most": 1}


def project_cards(
    scenario: Scenario, entries: Sequence[Mapping[str, Any]], find: FindSystem
) -> list[Any]:
    changes = [{k: v for k, v in entry.items() if k not in _PROJECT_KEYS} for entry in entries]
    cards = change_cards(scenario.system, changes, find, earlier=scenario.to_dict()["changes"])
    for i, (card, entry) in enumerate(zip(cards, entries, strict=True)):
        path = f"changes.{i}"
        terms = row(
            text_box(f"{path}.project", "Project", entry.get("project")),
            number_box(f"{path}.cost_millions", "Cost ($ million)", entry.get("cost_millions")),
            number_box(f"{path}.life_years", "Life (years)", entry.get("life_years"), whole=True),
            number_box(f"{path}.most", "Can be built (times)", entry.get("most"), whole=True),
            number_box(
                f"{path}.year",
                "Decided for year",
                entry.get("year"),
                whole=True,
                placeholder="Not decided",
            ),
        )
        card.children.insert(1, html.Div(terms, style={"marginBottom": 8}))
    return list(map(_relabelled, cards))


def alternative_rows(
    alternatives: Sequence[Mapping[str, Any]], projects: Sequence[str]
) -> list[Any]:
    rows = []
    for i, one in enumerate(alternatives):
        years = one.get("years") or ()
        controls = row(
            text_box(f"alternatives.{i}.name", "Alternative", one.get("name")),
            words_box(
                f"alternatives.{i}.projects",
                "Its projects",
                one.get("projects") or (),
                data=list(projects),
                allowDuplicates=True,
            ),
            text_box(
                f"alternatives.{i}.years",
                "The year of each",
                " ".join(map(str, years)),
                placeholder="All in year 1",
            ),
        )
        delete = dmc.Button(
            "Delete",
            id={"plan-drop": i},
            variant="subtle",
            size="compact-sm",
            **{"aria-label": f"Delete alternative {i + 1}"},
        )
        rows.append(
            _relabelled(
                html.Div(
                    dmc.Group([html.Div(controls, style={"flex": 1}), delete], align="end"),
                    className="change",
                )
            )
        )
    return rows


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    data = nest(Plan, values)
    for position, entry in enumerate(data["changes"]):
        if "project" in entry:
            # It is a name even if it looks like a number.
            entry["project"] = values[f"changes.{position}.project"].strip()
    listed = data.get("alternatives", {})
    data["alternatives"] = [listed[i] for i in sorted(listed, key=int)]
    return data


def read_plan_form(values: Mapping[str, Any], kept: Mapping[str, Any]) -> dict[str, Any]:
    """Without its scenario and scheme. What the form cannot show comes from `kept`, its source."""
    data = nested(values)
    for table in (data, data.get("economics", {}), data.get("criteria", {})):
        for key in table.keys() & set(_PERCENTAGES):
            table[key] = (
                round(table[key] / 100, 12) if isinstance(table[key], int | float) else table[key]
            )
    projects: dict[str, dict[str, Any]] = {}
    for number, entry in enumerate(data.pop("changes"), start=1):
        name, cost, *terms = (entry.pop(key, None) for key in _PROJECT_KEYS)
        if not name or not isinstance(
            cost if cost is not None or terms[1] is None else 0, int | float
        ):
            raise InputError(f"Change {number} needs its project's name and its cost.")
        first = {
            key: value
            for key, value in zip(_PROJECT_KEYS[2:], terms, strict=True)
            if value is not None
        }
        project = projects.setdefault(name, {"name": name, "cost": 0.0, "changes": [], **first})
        project["cost"] += 1e6 * (cost or 0)
        project["changes"].append(entry)
    for table, key in (("economics", "fixed_charge_rate"), ("criteria", "bus_risks")):
        if value := kept.get(table, {}).get(key):
            data.setdefault(table, {})[key] = value
    return data | {"projects": list(projects.values()), "unit_costs": kept.get("unit_costs", [])}


def _relabelled(tree: Any) -> Any:
    for part in (tree, *tree._traverse()):
        if isinstance(name := getattr(part, "id", None), dict):
            part.id = {_RENAMED.get(key, key): value for key, value in name.items()}
    return tree
