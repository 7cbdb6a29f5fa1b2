"""Outage data: its three forms, a separate table of it, and typical values."""

from functools import cache
from statistics import fmean
from typing import Any

from core.formats.findings import Findings
from core.formats.systems.columns import EQUIPMENT, OUTAGE_KEYS, headings_of
from core.formats.systems.draft import Draft, Row, read_rows
from core.formats.tables.sheets import Sheet
from core.model.builtin import builtin_system
from core.sampling.outages import CALENDAR_HOURS

NEVER_FAILS = {"failures_per_year": 0.0, "repair_hours": 24.0}
TYPICAL = "Typical outage data, from the IEEE RTS, was used for"
_AGREEMENT = 0.05
_PLACE_KEYS: dict[str, type] = {
    "id": str,
    "bus": int,
    "from_bus": int,
    "to_bus": int,
    "circuit": str,
}


def read_outage_table(draft: Draft, sheet: Sheet) -> None:
    """A row names equipment by its id, or by its buses and, if need be, its circuit."""
    kinds, findings = _PLACE_KEYS | dict.fromkeys(OUTAGE_KEYS, float), draft.findings
    headings = headings_of(kinds) | {"ckt": "circuit", "unit": "circuit", "name": "id"}
    places: dict[tuple[Any, ...], list[Row]] = {}
    tables = (draft.tables[table] for table in (*EQUIPMENT, "common_modes"))
    for target in (row for rows in (*tables, draft.left_out) for row in rows):
        # The windings of a transformer fail through its common mode.
        if not target.values.get("_part"):
            for place in _places(target.values, every=True):
                places.setdefault(place, []).append(target)
    given: dict[int, Row] = {}
    for row in read_rows(sheet, kinds, headings, (), findings):
        ways = _places(row.values, every=False)
        named = ways[0] if ways else None
        data = {key: row.values[key] for key in OUTAGE_KEYS if key in row.values}
        if named is None and not row.faulty:
            findings.problem(row.where("id"), "give an id, a bus, or from_bus and to_bus")
        elif named is not None and named not in places:
            findings.problem(row.where(named[0]), "the system has no such equipment")
        elif not data and not row.faulty:
            findings.problem(row.where("id"), "there is no outage data in this row")
        elif named is not None and not row.faulty:
            row.values = data
            settle_outages(row, str(places[named][0].values.get("id", "")), findings)
            for target in places[named]:
                if (earlier := given.setdefault(id(target), row)) is not row:
                    findings.problem(row.where(named[0]), f"it is also in {earlier.where('')}")
                target.values = {k: v for k, v in target.values.items() if k not in OUTAGE_KEYS}
                target.values |= row.values
                target.faulty |= row.faulty


def _places(values: dict[str, Any], every: bool) -> list[tuple[Any, ...]]:
    """The ways in which a row is named, the most exact first."""
    name, circuit = (
        values.get("id", values.get("_id")),
        values.get("circuit", values.get("_circuit")),
    )
    found: list[tuple[Any, ...]] = [("id", name.casefold())] if isinstance(name, str) else []
    for key, buses in (("from_bus", ("from_bus", "to_bus")), ("bus", ("bus",))):
        if all(bus in values for bus in buses):
            place = (key, *sorted(values[bus] for bus in buses))
            found += [(*place, circuit.casefold())] if circuit else []
            found += [place] if every or not circuit else []
    return found


def settle_outages(row: Row, name: str, findings: Findings) -> bool:
    """Turn any form into a rate and a repair time. False if the row has no outage data at all."""
    given = {key: row.values.pop(key) for key in OUTAGE_KEYS if key in row.values}
    if not given:
        return False
    for key, value in given.items():
        if value < 0 or (key == "forced_outage_rate" and value >= 1):
            hint = (
                'use a share below 1, or put "%" in the heading' if value > 0 else "use 0 or more"
            )
            findings.problem(row.where(key), f"{value:g} is not allowed: {hint}")
            row.faulty = True
    if row.faulty:
        return True
    share, up_hours = given.get("forced_outage_rate"), given.get("mttf_hours")
    repairs = {key: given[key] for key in ("repair_hours", "mttr_hours") if given.get(key)}
    rates: dict[str, float] = {
        key: given[key] for key in ("failures_per_year", "mttf_hours") if key in given
    }
    if up_hours:
        # An MTTF of 0 is how tables say that something never fails.
        rates["mttf_hours"] = CALENDAR_HOURS / up_hours
    if share and not repairs and (rate := next(filter(None, rates.values()), None)):
        repairs["forced_outage_rate"] = CALENDAR_HOURS / rate * share / (1 - share)
    repair = next(iter(repairs.values()), None)
    if share is not None and (repair or not share):
        rates["forced_outage_rate"] = share and CALENDAR_HOURS * share / (1 - share) / (repair or 1)
    if up_hours == 0 and len(rates) > 1:
        del rates["mttf_hours"]
    rate = next(iter(rates.values()), None)
    if rate is None or (rate and not repair):
        forms = (
            "a failure rate and repair time, MTTF and MTTR, or a forced outage rate and duration"
        )
        findings.problem(
            row.where(next(iter(given))), f"the outage data is not whole: give {forms}"
        )
        row.faulty = True
        return True
    for values in (rates, repairs):
        (used, value), *others = values.items() or [("", 0.0)]
        for key, other in others:
            if abs(other - value) > _AGREEMENT * max(other, value):
                text = f"{used} and {key} disagree by over {_AGREEMENT:.0%}, and {used} was used"
                findings.assume(text, name)
    row.values |= {"failures_per_year": rate, "repair_hours": repair or NEVER_FAILS["repair_hours"]}
    return True


def typical_outages(table: str, values: dict[str, Any], kv: dict[int, float]) -> dict[str, float]:
    """Those of the IEEE RTS's nearest size of unit, or the mean of its like branches."""
    if table in ("units", "storage"):
        size_mw = values.get("capacity_mw", values.get("power_mw")) or 0
        like = min(builtin_system("ieee-rts").units, key=lambda u: abs(u.capacity_mw - size_mw))
        return like.model_dump(include=set(NEVER_FAILS)) if size_mw else dict(NEVER_FAILS)
    ends = [kv.get(values.get(end, 0), 0.0) for end in ("from_bus", "to_bus")]
    transformer = values.get("_transformer") or values.get("tap", 1) != 1 or ends[0] != ends[1]
    if table != "links" and transformer:
        return _branch_means(138.0, 230.0)
    return _branch_means(*[230.0 if table == "links" or ends[0] >= 200 else 138.0] * 2)


@cache
def _branch_means(*ends_kv: float) -> dict[str, float]:
    system = builtin_system("ieee-rts")
    kv = {bus.id: bus.kv for bus in system.buses}
    like = [b for b in system.branches if sorted((kv[b.from_bus], kv[b.to_bus])) == [*ends_kv]]
    return {key: round(fmean(getattr(branch, key) for branch in like), 2) for key in NEVER_FAILS}
