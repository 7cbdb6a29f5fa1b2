"""The part of the scenario form for dynamic security."""

from typing import Any

from dash import html

from core.model.case import Case
from core.model.scenario import Dynamics
from core.reports.inputs import ACCOUNTING, GRID_SUPPORT
from webapp.editor.controls import choice, in_percent, number_box, row, text_box, yes_or_no
from webapp.layout.widgets import panel

_SUPPORT_HINTS = {
    "wind_droop": "Wind follows frequency, and keeps 5% in reserve to do so.",
    "wind_inertia": "Rotors lend their energy while frequency falls.",
    "wind_voltage_control": "Wind and solar plants hold their bus's voltage.",
}


def dynamics_panel(case: Case) -> Any:
    given = case.scenario.dynamics or Dynamics()

    def number(key: str, label: str, hint: str | None = None, **more: Any) -> Any:
        value = getattr(given, key)
        shown = in_percent(value) if key.endswith("_share") else value
        return number_box(f"dynamics.{key}", label, shown, description=hint, **more)

    def numbers(key: str, label: str, **more: Any) -> Any:
        return text_box(
            f"dynamics.{key}", label, " ".join(map(str, getattr(given, key) or ())), **more
        )

    usual = [
        row(
            choice("dynamics.accounting", "Accounting", given.accounting, ACCOUNTING),
            number(
                "restoration_hours", "Shed load is off for (h)", "Dynamic EENS is in proportion."
            ),
            number(
                "reserve_mw",
                "Spinning reserve (MW)",
                "More reserve runs more machines.",
                placeholder="The largest unit",
            ),
        ),
        row(
            *(
                yes_or_no(
                    f"dynamics.{key}",
                    f"{label} from wind",
                    getattr(given, key),
                    description=_SUPPORT_HINTS[key],
                )
                for key, label in GRID_SUPPORT.items()
            )
        ),
        row(
            choice(
                "dynamics.frequency_hz", "Frequency", given.frequency_hz, {60: "60 Hz", 50: "50 Hz"}
            ),
            numbers("ufls_hz", "Shed load at (Hz)", placeholder="59.5 59.2 58.8, or in proportion"),
            numbers(
                "ufls_shares", "Share shed at each", description="From 0 to 1, with spaces between."
            ),
        ),
    ]
    rare = [
        row(
            number("most_converter_share", "Most wind and sun (% of load)"),
            number("clearing_cycles", "Faults last (cycles)", whole=True),
            number("seconds", "Simulate at least (s)", whole=True),
        ),
        row(
            number("threshold_mw", "Ignore shedding up to (MW)"),
            yes_or_no("dynamics.pruning", "Prune harmless failures", given.pruning),
            number("audit_share", "Audit of those pruned (%)"),
        ),
        row(
            number("prune_energy_pu", "Prune below a kinetic energy of (pu)"),
            number("prune_impedance_pu", "And a change of impedance of (pu)"),
            number("prune_seconds", "And further from shedding than (s)"),
        ),
    ]
    more = html.Details([html.Summary("More settings"), html.Div(rare, className="rows")])
    return panel(
        "Dynamic security",
        "Also count the load that relays shed in the seconds after each failure. A year of the RTS "
        "then takes a second or two, so a few hundred years are usual.",
        row(
            yes_or_no("study.dynamics", "Simulate dynamics", case.scenario.study.dynamics),
            None,
            None,
        ),
        html.Div(html.Div([*usual, more], className="rows"), id="row-dynamics"),
    )
