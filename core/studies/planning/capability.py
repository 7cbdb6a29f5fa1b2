"""Peak load carrying capability by the N-1, probabilistic and joint criteria (Gao, chapter 6)."""

from typing import Any

import numpy as np

from core.indices.estimate import std_error
from core.indices.result import Result
from core.model.figures import figure
from core.model.scenario import Scenario
from core.model.system import Branch, Link, System
from core.studies.planning.firm import wind_share
from core.studies.planning.report import Chart, Report, Trace, table, with_error
from core.studies.planning.setting import Setting
from core.studies.planning.single_outages import Capability, n_minus_one
from core.studies.search import Answer, Question, search
from core.studies.trials import Procedure, together

_MOST_LISTED = 30


def secure_peak(setting: Setting, scenario: Scenario) -> Procedure[Capability]:
    found = n_minus_one(setting.case(scenario), (yield from wind_share(setting, scenario)))
    setting.note_left_out(found.left_out)
    if found.without_ac:
        setting.note(
            f"With {', '.join(found.without_ac[:10])} out there was no AC solution near the "
            "limit, so "
            "the DC limit was used. It may be too high."
        )
    return found


def capability(setting: Setting) -> Procedure[Report]:
    criteria, scenario = setting.plan.criteria, setting.scenario("as it stands", 1)
    case = setting.case(scenario)
    secure = yield from secure_peak(setting, scenario)
    critical = secure.outages[0][0] if secure.outages else None
    limits: dict[str, tuple[float, list[dict[str, Any]]]] = {}
    if criteria.dpui:
        limits["probabilistic"] = criteria.dpui, []
    if criteria.joint_dpui:
        limits["joint"] = (
            criteria.joint_dpui,
            [{"kind": "remove", "id": critical}] if critical else [],
        )
    if limits:
        yield from setting.begin()
    searches = (_risk_search(setting, name, case.peak_mw, *limit) for name, limit in limits.items())
    answers = dict(zip(limits, (yield from together(*searches)), strict=True))
    rows: list[dict[str, Any]] = [
        {
            "criterion": "n-1",
            "rule": "No curtailment after any one outage",
            "peak_mw": secure.peak_mw,
            "set_by": critical,
        }
    ]
    for name, answer in answers.items():
        peak_mw = None if answer.x is None else case.peak_mw + float(answer.x.mean())
        error, rule = (
            None if answer.x is None else std_error(answer.x),
            f"DPUI of at most {limits[name][0]:g}",
        )
        row = {
            "criterion": name,
            "rule": rule,
            "set_by": "Risk",
            **with_error("peak_mw", peak_mw, error),
        }
        if name == "joint":
            row["rule"] = f"N-1, and with {critical} out, {rule}"
            if peak_mw is not None and peak_mw > secure.peak_mw:
                row |= {"set_by": critical, **with_error("peak_mw", secure.peak_mw, None)}
        if peak_mw is None:
            setting.note(f"The {name} search found no load at which DPUI crosses its limit.")
        rows.append(row)
    for row in rows:
        row["margin_mw"] = None if row["peak_mw"] is None else row["peak_mw"] - case.peak_mw
    return _report(setting, case.system, case.peak_mw, secure, rows, answers, limits)


def _risk_search(
    setting: Setting, name: str, peak_mw: float, limit: float, changes: list[dict[str, Any]]
) -> Procedure[Answer]:
    def trial(added_mw: float) -> Scenario:
        load = {"scale": None, "peak_mw": peak_mw + added_mw}
        return setting.scenario(
            f"{name}, peak {peak_mw + added_mw:,.2f} MW", 1, (), *changes, load=load
        )

    def read(result: Result) -> Any:
        return result.system["DPUI"]

    (now,) = yield [trial(0.0)]
    setting.heed(now)
    span = 0.03 * peak_mw, -0.95 * peak_mw, 3 * peak_mw, 2e-4 * peak_mw
    return (yield from search(Question(trial, read, np.array([limit]), read(now), *span)))


def _megawatts(row: dict[str, Any]) -> str:
    error = row.get("peak_mw_std_error")
    return figure(row["peak_mw"], error) if error else f"{row['peak_mw']:,.1f}"


def _report(
    setting: Setting,
    system: System,
    now_mw: float,
    secure: Capability,
    rows: list[dict[str, Any]],
    answers: dict[str, Answer],
    limits: dict[str, Any],
) -> Report:
    joints: list[Branch | Link] = [*system.branches, *system.links]
    places = {name: f"{mw:g} MW at bus {at}" for name, (at, mw) in system.resources.items()}
    places |= {joint.id: f"Bus {joint.from_bus} to {joint.to_bus}" for joint in joints}
    outages = [
        {"outage": name, "what": places[name], "peak_mw": mw, "margin_mw": mw - now_mw}
        for name, mw in secure.outages[:_MOST_LISTED]
    ]
    charts = []
    for name, answer in answers.items():
        tried = sorted(answer.tried.items())
        x = [now_mw + added_mw for added_mw, _ in tried]
        curve = Trace(
            name="Trials",
            x=x,
            y=[e.mean or 0.0 for _, e in tried],
            std_error=[e.std_error for _, e in tried],
            years=setting.length,
        )
        limit = Trace(name="The limit", x=[x[0], x[-1]], y=[limits[name][0]] * 2)
        charts.append(
            Chart(
                kind="lines",
                title=f"The {name} search",
                x_title="Peak load (MW)",
                y_title="DPUI (system-min/yr)",
                traces=[curve, limit],
            )
        )
    found = [row for row in rows if row["peak_mw"] is not None]
    words = ", or ".join(
        f"{_megawatts(row)} MW by the {row['criterion'].replace('n-1', 'N-1')} criterion"
        for row in found
    )
    sizes = {"peak_mw": "Peak carried (MW)", "margin_mw": "Above the present peak (MW)"}
    return Report(
        verdict=f"The system can carry {words}. Its peak is {now_mw:,.1f} MW.",
        figures={
            "peak_mw": rows[-1]["peak_mw"],
            "criterion": rows[-1]["criterion"],
            "critical_outage": rows[0]["set_by"],
            "present_peak_mw": now_mw,
            "intact_peak_mw": secure.intact_mw,
        },
        notes=setting.notes,
        tables=[
            table(
                "criteria",
                "Peak load carrying capability",
                "Every load is scaled alike.",
                rows,
                criterion="Criterion",
                rule="Rule",
                **sizes,
                set_by="Set by",
            ),
            table(
                "outages",
                "Critical outages",
                "The peak that survives each loss after redispatch. With nothing out it is "
                f"{secure.intact_mw:,.1f} MW.",
                outages,
                outage="Outage",
                what="What it is",
                **sizes,
            ),
        ],
        charts=charts,
    )
