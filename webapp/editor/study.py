"""The part of the scenario form that says how the system is studied."""

from typing import Any

from dash import html

from core.model.case import Case
from core.model.consistency import DEFAULT_OUTAGE_ORDER
from core.model.scenario import (
    DEFAULT_YEARS,
    DEFAULT_YEARS_WITH_TARGET,
    Credit,
    Weather,
    WindStates,
)
from core.reports.inputs import (
    FAILURES,
    METHODS,
    NETWORKS,
    POLICIES,
    RATINGS,
    REPAIRS,
    SUPPORT,
    WELL_BEING,
    WIND_PERIODS,
    WIND_SAMPLING,
)
from webapp.editor.controls import (
    choice,
    in_percent,
    number_box,
    row,
    text_box,
    words_box,
    yes_or_no,
)
from webapp.layout.widgets import panel

# The rows that are shown only with some values of a control.
SHOWN_WITH = {
    "row-years": ("study.method", ["sequential", "state-sampling", "importance-sampling"]),
    "row-enumeration": ("study.method", ["enumeration"]),
    "row-annualised": ("study.method", ["state-sampling"]),
    "row-wind-states": ("study.method", ["state-sampling", "enumeration", "importance-sampling"]),
    "row-dynamics": ("study.dynamics", ["True"]),
    "row-credit": ("credit.kind", ["equipment", "interconnection"]),
    "row-credited": ("credit.kind", ["equipment"]),
}
_CREDITS = {
    "none": "Nothing",
    "equipment": "Added equipment",
    "interconnection": "An area's interconnection",
}
_RISKS = {
    "LOLE": "Hours of curtailment (LOLE)",
    "LOLF": "Curtailments (LOLF)",
    "EENS": "Energy not supplied (EENS)",
}


def study_panel(case: Case) -> Any:
    study, wind = case.scenario.study, case.scenario.wind or WindStates()
    length = row(
        number_box(
            "study.years",
            "Years to simulate",
            study.years,
            whole=True,
            description=f"Four times the years halves the error. If empty, {DEFAULT_YEARS:,}, "
            f"or {DEFAULT_YEARS_WITH_TARGET:,} with a target; a fiftieth of that with dynamics.",
        ),
        number_box(
            "study.target_cov",
            "Stop early at an error of (%)",
            in_percent(study.target_cov),
            placeholder="Never",
            description="The standard error of the energy not supplied, as a share of it.",
        ),
        number_box(
            "study.seed",
            "Random seed",
            study.seed,
            whole=True,
            description="Scenarios with the same seed meet the same failures and wind.",
        ),
    )
    states = row(
        number_box(
            "study.outage_order",
            "Most outages at once",
            study.outage_order,
            whole=True,
            placeholder=str(DEFAULT_OUTAGE_ORDER),
        ),
        number_box(
            "study.most_states",
            "Most states to solve",
            study.most_states,
            whole=True,
            placeholder="As many as are quick",
            description="The likeliest are chosen.",
        ),
        None,
    )
    annualised = yes_or_no(
        "study.annualised",
        "Annualised indices too",
        study.annualised is not False,
        description="With the load held at its peak.",
    )
    farms = row(
        number_box("wind.states", "States of a wind farm", wind.states, whole=True),
        choice("wind.periods", "Wind models", wind.periods, WIND_PERIODS),
        choice("wind.sampling", "Correlate farms by", wind.sampling, WIND_SAMPLING),
    )
    return panel(
        "Study",
        "The policy decides who is cut off. It hardly changes how much load is lost in total.",
        row(
            choice("study.method", "Method", study.method, METHODS),
            choice("study.network", "Network", study.network, NETWORKS),
            choice("study.policy", "Curtailment policy", study.policy, POLICIES),
        ),
        row(
            choice("study.well_being", "Well-being (N-1)", study.well_being, WELL_BEING),
            choice("study.support", "Between areas", study.support, SUPPORT),
            yes_or_no(
                "study.tie_model",
                "Tie-line model beside it",
                study.tie_model,
                description="Also run it with each area as one node.",
            ),
        ),
        html.Div(length, id="row-years"),
        html.Div(states, id="row-enumeration"),
        html.Div(farms, id="row-wind-states"),
        html.Div(row(annualised, None, None), id="row-annualised"),
    )


def credit_panel(case: Case) -> Any:
    given = case.scenario.credit
    credit = given or Credit()
    kind = "none" if given is None else "interconnection" if credit.interconnection else "equipment"
    credited = words_box(
        "credit.of", "Equipment to value", credit.of or [], placeholder="Empty: all added"
    )
    details = row(
        choice("credit.index", "Risk to hold", credit.index, _RISKS),
        number_box(
            "credit.risk",
            "At a level of",
            credit.risk,
            placeholder="Its level without them",
            description="In h, times or MWh a year.",
        ),
        number_box(
            "credit.area",
            "In area",
            credit.area,
            whole=True,
            placeholder="The whole system",
            description="Only its load grows.",
        ),
    )
    return panel(
        "Capacity credit",
        "How much more load can be carried at the same risk. It takes about 20 more runs.",
        row(
            choice("credit.kind", "Find the worth of", kind, _CREDITS),
            html.Div(credited, id="row-credited"),
            None,
        ),
        html.Div(details, id="row-credit"),
    )


def assumptions_panel(case: Case) -> Any:
    study, cost, storms = case.scenario.study, case.scenario.cost, case.scenario.weather
    spells = storms or Weather(storm_share=0.0)

    def weights(key: str, label: str, hint: str) -> Any:
        text = " ".join(map(str, getattr(cost, key) or ()))
        return text_box(f"cost.{key}", label, text, placeholder="All 1", description=hint)

    return panel(
        "Assumptions",
        "Most studies leave these alone.",
        row(
            choice("study.ratings", "Line ratings", study.ratings, RATINGS),
            choice("study.failures", "What can fail", study.failures, FAILURES),
        ),
        row(
            choice("study.repair_distribution", "Repair times", study.repair_distribution, REPAIRS),
            number_box("study.repair_shape", "Repair shape", study.repair_shape),
        ),
        row(
            number_box(
                "weather.storm_share",
                "Line failures in storms (%)",
                in_percent(storms.storm_share if storms else None),
                placeholder="No weather model",
                description="Storms make lines fail together, but no more often.",
            ),
            number_box("weather.storm_hours", "A storm lasts (h)", spells.storm_hours),
            number_box("weather.normal_hours", "Normal weather lasts (h)", spells.normal_hours),
        ),
        row(
            weights("hour_weights", "Cost weights by hour", "24 numbers, with spaces between."),
            weights("day_weights", "Cost weights by day", "7 numbers, from Monday."),
            weights("week_weights", "Cost weights by week", "52 numbers. The weights multiply."),
        ),
    )
