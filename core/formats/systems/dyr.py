"""A PSS/E DYR file, as rows of the dynamic tables.

A record is a bus, a model, a machine's id and its numbers, over any lines, and ends with a slash.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from core.formats import limits
from core.formats.files import File
from core.formats.findings import Findings
from core.formats.systems.draft import Draft, Row
from core.formats.tables.sheets import read_text

_ROUND = "td1_s td2_s tq1_s tq2_s h_s damping_pu xd_pu xq_pu xd1_pu xq1_pu x2_pu xl_pu s10 s12"
_SALIENT = "td1_s td2_s tq2_s h_s damping_pu xd_pu xq_pu xd1_pu x2_pu xl_pu s10 s12"
# Each model's table, and its numbers in order.
_MODELS = {
    "GENROU": ("machines", _ROUND),
    "GENROE": ("machines", _ROUND),
    "GENSAL": ("machines", _SALIENT),
    "GENSAE": ("machines", _SALIENT),
    "GENCLS": ("machines", "h_s damping_pu"),
    "EXST1": (
        "exciters",
        "tr_s vi_max_pu vi_min_pu tc_s tb_s ka ta_s vr_max_pu vr_min_pu kc kf tf_s",
    ),
    "TGOV1": ("steam_governors", "droop_pu t1_s valve_max_pu valve_min_pu t2_s t3_s damping_pu"),
    "HYGOV": (
        "hydro_governors",
        "droop_pu temporary_droop_pu tr_s tf_s tg_s gate_speed_per_s gate_max_pu gate_min_pu tw_s "
        "turbine_gain damping_pu no_load_flow_pu",
    ),
}
# What other models are, by their names. A generic model takes the place of each.
_KINDS = {
    "machine": r"GEN",
    "wind converter": r"WT\dG",
    "converter": r"REGC|PVG",
    "hydro governor": r"HYG|PIDGOV|WEHGOV|WSHY|WPIDHY|IEEEG[23]|H6E",
    "steam governor": r".*GOV|IEEEG|IEESGO|GAST|WSIEG|URGS|CRCMGV|TURCZT",
    "exciter": r"EX|ES|IEEE[TX]|IEET|IEEX|SEXS|SCRX|(AC|DC|ST)\d+[ABC]|URST|URHIDT|REXS|BBSEX",
}
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|/.*|[^\s,/]+""")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d{1,2})?", re.ASCII | re.IGNORECASE)


class _Record(NamedTuple):
    where: str
    model: str
    numbers: list[str]


def read_dyr(draft: Draft, name: str, file: File) -> None:
    """After the units. Values are per unit on the machine's base, which only a case gives."""
    findings, units, by_unit = draft.findings, _units(draft), defaultdict[Row, list[_Record]](list)
    known, left_out = len(findings.problems), set(draft.left_out)
    records = list(_records(name, read_text(name, file, findings), findings))
    for where, fields in records:
        bus, model, machine = (field.strip("'\" \t").upper() for field in [*fields, "", ""][:3])
        if not re.fullmatch(r"-?\d+ [A-Z]\w{1,15}", f"{bus} {model}", re.ASCII):
            findings.problem(where, "a record starts with a bus, a model and a machine's id")
        elif any(field.strip("'\" ").upper() in _MODELS for field in fields[2:]):
            findings.problem(where, "this record has no closing /, and runs into the next")
        elif not _kind(model):
            findings.assume(f"{name} has models that were ignored", model)
        elif (unit := units.get((bus.lstrip("0"), machine))) is None:
            findings.problem(where, f"bus {bus[:20]} has no unit {machine[:20]}")
        elif unit not in left_out:
            by_unit[unit].append(_Record(where, model, fields[3:]))
    if not by_unit and len(findings.problems) == known:
        findings.problem(name, "it has no model of a machine, an exciter or a governor")
    for unit, own in by_unit.items():
        _add_unit(draft, unit.values, own)


def _units(draft: Draft) -> dict[tuple[str, str], Row]:
    """By bus, and by the id that a case gives it there, or its own, or its number at the bus."""
    found: dict[tuple[str, str], Row] = {}
    count = defaultdict[str, int](int)
    left_out = [row for row in draft.left_out if "capacity_mw" in row.values]
    for row in (row for row in (*draft.tables["units"], *left_out) if "bus" in row.values):
        bus, name = str(row.values["bus"]).lstrip("0"), str(row.values.get("id", "")).upper()
        count[bus] += 1
        found[bus, name] = row
        machine = row.values.get("_circuit") or name.removeprefix(f"G{bus}_")
        if row.values.get("_circuit") or machine != name:
            found[bus, machine.upper()] = row
        else:
            found.setdefault((bus, str(count[bus])), row)
    return found


def _records(name: str, text: str, findings: Findings) -> Iterator[tuple[str, list[str]]]:
    fields, where = list[str](), name
    for number, line in enumerate(text.split("\n"), start=1):
        tokens = () if line.lstrip().startswith(("@!", "//", "#")) else _TOKEN.findall(line)
        if tokens:
            findings.allowance.spend(limits.CASE_FIELDS, len(tokens), name)
        for token in tokens:
            if not token.startswith("/"):
                where = where if fields else f"{name}, line {number}"
                fields.append(token)
            elif fields:
                findings.allowance.spend(limits.RECORDS, 1, name)
                yield where, fields
                fields = []
    if fields:
        findings.problem(where, "this record has no closing /, so the file is cut off")


@lru_cache
def _kind(model: str) -> str | None:
    return next((kind for kind, names in _KINDS.items() if re.match(names, model)), None)


def _add_unit(draft: Draft, unit: dict[str, Any], records: list[_Record]) -> None:
    findings, name, parts = draft.findings, unit.get("id"), dict[str, _Record]()
    for record in records:
        kind = str(_kind(record.model))
        part = kind.split()[-1].replace("converter", "machine")
        if (earlier := parts.setdefault(part, record)) is not record:
            findings.problem(record.where, f"{name} has a {part} already, in {earlier.where}")
        elif kind.endswith("converter"):
            unit["technology"] = f"{unit.get('technology', '')} {kind}".strip()
            return
        elif record.model not in _MODELS:
            findings.assume(f"Wang's generic {kind} stands in for {record.model}, at", name)
            if kind == "hydro governor":
                _add_row(draft, "hydro_governors", record, id=name)
        elif part != "machine":
            _add_row(draft, _MODELS[record.model][0], record, id=name)
    machine = parts.get("machine", records[0]._replace(model=""))
    if machine.model in _MODELS and machine.model != "GENROU":
        findings.assume(f"{machine.model} was taken as a round-rotor machine, at", name)
    controls = {part: "yes" if part in parts else "no" for part in ("exciter", "governor")}
    base = {"mva": unit["_mva"]} if unit.get("_mva") else {}
    _add_row(draft, "machines", machine, id=name, ra_pu=0.0, **base, **controls)


def _add_row(draft: Draft, table: str, record: _Record, **values: Any) -> None:
    keys = _MODELS[record.model][1].split() if record.model in _MODELS else []
    numbers = record.numbers if keys else []
    if wrong := [text for text in numbers if not _NUMBER.fullmatch(text)]:
        draft.findings.problem(record.where, f'"{wrong[0][:30]}" is not a number')
    elif len(numbers) != len(keys):
        cause = f"{record.model} has {len(keys)} numbers, and this has {len(numbers)}"
        draft.findings.problem(record.where, cause)
    else:
        values |= {
            k: float(text.lower().replace("d", "e")) for k, text in zip(keys, numbers, strict=True)
        }
        if "xq_pu" in values and "xq1_pu" not in values:
            # A salient pole has no transient winding on its q axis.
            values |= {"xq1_pu": values["xq_pu"], "tq1_s": 1.0}
        draft.tables[table].append(Row(values, lambda _: record.where))
