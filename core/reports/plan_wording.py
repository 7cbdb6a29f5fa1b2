"""The headings and cells of a planning report, for people.

A stored report keeps the keys and units that its CSV and JSON have always had, so the plain words
are put to it here, whichever version made it.
"""

from typing import Any

from core.indices.catalogue import INDICES
from core.model.figures import adding_up, places_shown
from core.reports.wording import CHANCE, MONEY, amount, money, percent, plain, unit_words
from core.studies.planning.report import Column

# By a column's key: the index that it holds, or the term that explains it.
_INDICES = {
    "eflc": "EFLC",
    "dpui": "DPUI",
    "p_healthy": "P_HEALTHY",
    "ecost": "ECOST",
    "epic": "EPIC",
}
_TERMS = {
    "n_1_mw": "n-1",
    "joint_dpui": "capability",
    "criterion": "capability",
    "capital": "annual-payment",
    "annual_payment": "annual-payment",
    "recovery_factor": "annual-payment",
    "present_worth": "present-worth",
    "payment_change": "PAYMENT",
    "interruptions": "ECOST",
    "worst_risk": "PLC",
    "alike": "noise",
}
_HEADINGS = {
    "n_1_mw": "Peak that survives any one outage, N-1",
    "joint_dpui": "Minutes of total blackout with it out, DPUI",
    "worst_risk": "Highest chance of a load cut at a bus",
    "recovery_factor": "Share of the cost repaid each year",
}
_CHANCES = ("p_healthy", "worst_risk", "recovery_factor")
_PARTS_OF_TOTAL = ("capital", "interruptions")
_IN_WORDS = {
    "DPUI (system-min/yr)": "Minutes of total blackout a year (DPUI)",
    "P(healthy)": "the share of healthy hours",
    "DPUI of at most": "Minutes of total blackout (DPUI) of at most",
    "Fails DPUI": "Fails minutes of total blackout (DPUI)",
    "($/yr)": "($ a year)",
}


def in_words(text: str) -> str:
    """A stored sentence or title, without the literature's notation."""
    for notation, words in _IN_WORDS.items():
        text = text.replace(notation, words)
    return text


def explained_by(column: Column) -> str | None:
    """The anchor of its entry in the glossary."""
    return _INDICES.get(column.key) or _TERMS.get(column.key)


def heading_parts(column: Column) -> tuple[str, str, str]:
    """Its plain name, its acronym and its unit, which money carries in its cells."""
    unit = "" if column.unit == "$" else unit_words(column.unit)
    if column.key in _INDICES:
        index = INDICES[_INDICES[column.key]]
        # The other methods price energy at a fixed rate, and that is not ECOST.
        return index.plain, index.acronym * (column.key != "ecost"), unit.removeprefix("minutes ")
    name, _, acronym = _HEADINGS.get(column.key, column.heading).partition(", ")
    return name, acronym, unit.removeprefix("minutes ")


def heading(column: Column) -> str:
    name, acronym, unit = heading_parts(column)
    return name + f", {acronym}" * bool(acronym) + f" ({unit})" * bool(unit)


def cell_text(row: dict[str, Any], column: Column) -> tuple[str, str]:
    """Its value, and its standard error if it has one."""
    value, error = row.get(column.key), row.get(f"{column.key}_std_error")
    if not isinstance(value, float):
        text = "" if value is None else str(value)
        return in_words(text) if column.key in ("criteria", "rule") else text, ""
    unit = MONEY if column.unit.startswith("$") else CHANCE if column.key in _CHANCES else ""
    if column.key in _PARTS_OF_TOTAL and all(row.get(key) for key in _PARTS_OF_TOTAL):
        places = places_shown(row["total"], row.get("total_std_error"))
        shown = adding_up([row[key] for key in _PARTS_OF_TOTAL], places)
        text = amount(shown[_PARTS_OF_TOTAL.index(column.key)], MONEY, places)
        return text, f"± {money(error, error, signed=False)}" * bool(error)
    if error:
        pair = (amount(x, unit, places_shown(x, error)) for x in (value, error))
        return next(pair), f"± {next(pair)}"
    if unit:
        return money(value, signed=False) if unit == MONEY else percent(value), ""
    fixed = {"MW": 1, "pu": 3}.get(column.unit)
    return plain(value) if fixed is None else f"{value:,.{fixed}f}", ""
