"""Each kind of change as the form offers it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from core.model.changes.supply import AddProfileUnit, AddStorage
from core.model.changes.wind import AddWind
from core.model.schema import Strict


class Kind(NamedTuple):
    """How one kind of change is offered. `details` are the keys that most people leave alone."""

    button: str
    title: str
    keys: tuple[str, ...]
    details: tuple[str, ...]
    initial: Mapping[str, Any]


def _defaults(change: type[Strict]) -> dict[str, Any]:
    return {key: f.default for key, f in change.model_fields.items() if not f.is_required()}


_OUTAGE_KEYS = ("failures_per_year", "repair_hours", "id")
KINDS = {
    "add-wind": Kind(
        "Add wind farm",
        "Wind farm",
        ("bus", "site", "capacity_mw"),
        (
            *("turbine_mw", "cut_in_kmh", "rated_kmh", "cut_out_kmh", *_OUTAGE_KEYS, "must_take"),
            *("tie_lines", "tie_mw", "tie_failures_per_year", "tie_repair_hours"),
            *("curve_kmh", "curve_mw", "outage_probabilities"),
        ),
        _defaults(AddWind) | {"capacity_mw": 40},
    ),
    "correlate-wind": Kind(
        "Correlate wind",
        "Correlation of wind speeds",
        ("ids", "correlation"),
        (),
        {"correlation": 0.5},
    ),
    "move-wind": Kind("Move wind farm", "Wind farm at another bus", ("id", "bus"), (), {}),
    "add-wind-site": Kind(
        "Add wind site",
        "Wind site",
        ("id",),
        ("mean_kmh", "deviation_kmh", "ar", "ma", "noise_deviation"),
        {},
    ),
    "add-profile-unit": Kind(
        "Add solar or hydro",
        "Unit that follows a profile, such as solar or hydro",
        ("bus", "capacity_mw", "profile", "shares"),
        _OUTAGE_KEYS,
        _defaults(AddProfileUnit) | {"capacity_mw": 40},
    ),
    "add-storage": Kind(
        "Add storage",
        "Storage",
        ("bus", "power_mw", "energy_mwh"),
        ("efficiency", "start_share", *_OUTAGE_KEYS),
        _defaults(AddStorage) | {"power_mw": 20, "energy_mwh": 80},
    ),
    "add-unit": Kind(
        "Add unit",
        "New generating unit",
        ("like", "count", "bus"),
        ("capacity_mw", "q_min_mvar", "q_max_mvar", *_OUTAGE_KEYS),
        {"count": 1},
    ),
    "add-branch": Kind(
        "Add line",
        "New line or transformer",
        ("like", "count"),
        (
            *("from_bus", "to_bus", "r_pu", "x_pu", "b_pu", "tap", "shift_deg"),
            *("continuous_mva", "emergency_mva", "length_km", *_OUTAGE_KEYS),
        ),
        {"count": 1},
    ),
    "add-series-compensation": Kind(
        "Add FACTS",
        "Series compensation (FACTS), set together",
        ("ids", "reach"),
        (),
        {"reach": 0.5},
    ),
    "scale-rating": Kind("Change rating", "Changed rating", ("id", "factor"), (), {"factor": 1.5}),
    "scale-capacity": Kind(
        "Change capacity", "Changed capacity", ("id", "factor"), (), {"factor": 1.5}
    ),
    "scale-load": Kind(
        "Change local load",
        "Changed load of an area or a bus",
        ("area", "bus", "factor"),
        (),
        {"factor": 1.1},
    ),
    "add-purchase": Kind(
        "Add firm purchase",
        "Firm purchase between areas",
        ("buyer", "seller", "capacity_mw", "unit"),
        (),
        {},
    ),
    "remove": Kind("Remove equipment", "Removed equipment", ("id",), (), {}),
    "add-reactive": Kind(
        "Add reactive support",
        "Reactive support (AC only)",
        ("bus", "q_min_mvar", "q_max_mvar", "shunt_mvar"),
        (),
        {"q_min_mvar": 0, "q_max_mvar": 0, "shunt_mvar": 0},
    ),
    "set-tap": Kind("Set tap", "Transformer tap", ("id", "tap"), (), {"tap": 1}),
    "add-maintenance": Kind(
        "Add maintenance",
        "Planned maintenance, every year",
        ("id", "first_week", "weeks"),
        (),
        {"weeks": 2},
    ),
    "add-derating": Kind(
        "Add derated state",
        "Partial outage of a unit",
        ("id", "lost_mw", "failures_per_year", "repair_hours"),
        (),
        {},
    ),
    "add-common-mode": Kind(
        "Add common-mode outage",
        "Equipment that fails together",
        ("ids", "failures_per_year", "repair_hours"),
        (),
        {},
    ),
}
LABELS = {
    "id": "Equipment",
    "profile": "Profile",
    "like": "A copy of",
    "count": "How many",
    "bus": "Bus",
    "site": "Wind site",
    "capacity_mw": "Capacity (MW)",
    "turbine_mw": "Turbine size (MW)",
    "cut_in_kmh": "Cut-in speed (km/h)",
    "rated_kmh": "Rated speed (km/h)",
    "cut_out_kmh": "Cut-out speed (km/h)",
    "failures_per_year": "Failures a year",
    "repair_hours": "Repair time (h)",
    "from_bus": "From bus",
    "to_bus": "To bus",
    "r_pu": "Resistance (pu)",
    "x_pu": "Reactance (pu)",
    "b_pu": "Charging (pu)",
    "continuous_mva": "Continuous (MVA)",
    "emergency_mva": "Emergency (MVA)",
    "length_km": "Length (km)",
    "q_min_mvar": "Least output (Mvar)",
    "q_max_mvar": "Greatest output (Mvar)",
    "shunt_mvar": "Fixed shunt (Mvar)",
    "tap": "Tap ratio",
    "shift_deg": "Phase shift (°)",
    "power_mw": "Power (MW)",
    "energy_mwh": "Energy (MWh)",
    "efficiency": "Round-trip efficiency (0 to 1)",
    "start_share": "Share full as a year starts",
    "first_week": "First week (1 to 52)",
    "weeks": "Weeks out",
    "lost_mw": "Capacity lost (MW)",
    "factor": "Multiply by",
    "must_take": "Must be taken",
    "tie_lines": "Tie lines that can fail",
    "tie_mw": "Each tie's rating (MW)",
    "tie_failures_per_year": "A tie's failures a year",
    "tie_repair_hours": "A tie's repair time (h)",
    "curve_kmh": "Own curve: speeds (km/h)",
    "curve_mw": "And a turbine's output (MW)",
    "outage_probabilities": "Or chances, full output to none",
    "correlation": "Correlation (-1 to 1)",
    "mean_kmh": "Mean speed (km/h)",
    "deviation_kmh": "Its deviation (km/h)",
    "ar": "AR terms",
    "ma": "MA terms",
    "noise_deviation": "Deviation of the noise",
    "reach": "Change of reactance, up to (share)",
    "area": "Area",
    "buyer": "Buying area",
    "seller": "Selling area",
    "unit": "Only while this works",
}
PLACEHOLDERS = {"tie_mw": "The farm's capacity"}
