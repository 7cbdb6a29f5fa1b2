"""Rewrite the tables of docs/validation.md. The text between them is left alone.

Give the names of some tables to rewrite only those.
"""

import json
import math
import re
import sys
from collections.abc import Sequence
from functools import cache

import gridwell
from benchmarks.report import ROOT, Rows, with_error
from benchmarks.validation import dynamics, methods, planning
from benchmarks.validation.experiments import EXPERIMENTS, marginal_by_a_branch_when_intact
from benchmarks.validation.published import ADEQUACY, RTS_PRIORITY_SAIFI_DEVIATION, WELL_BEING
from core.reports.wording import figure, mean_text, plain
from core.simulation.runner import available_cores
from core.studies.follow_up import run_once

_CASES = {item.title: item for item in ADEQUACY + WELL_BEING}


@cache
def run(title: str, experiment: str | None = None) -> gridwell.Result:
    print(title, experiment or "", flush=True)
    case = _CASES[title].case()
    case = EXPERIMENTS[experiment](case) if experiment else case
    return run_once(case, available_cores())


def references() -> Rows:
    yield "Case", "Years", "EENS", "Independent EENS", "Figures compared", "Greatest gap, in errors"
    for path in sorted((ROOT / "tests/reference").glob("*.toml")):
        result = gridwell.run(gridwell.load_scenario(path))
        expected = json.loads(path.with_suffix(".expected.json").read_text())
        places = [(result.system, expected["system"])]
        places += [
            (result.delivery_points[int(n)], e) for n, e in expected["delivery_points"].items()
        ]
        gaps = [
            abs(ours[key].mean - truth["mean"])
            / math.hypot(ours[key].std_error or 0, truth["std_error"])
            for ours, theirs in places
            for key, truth in theirs.items()
        ]
        eens = expected["system"]["EENS"]
        theirs = f"{figure(eens['mean'], eens['std_error'])} ± {plain(eens['std_error'])}"
        ours = with_error(result.system["EENS"])
        yield (
            result.scenario.name,
            f"{result.years:,}",
            ours,
            theirs,
            str(len(gaps)),
            f"{max(gaps):.1f}",
        )


def beside_published(titles: Sequence[str]) -> Rows:
    yield "Case", "Index", "Gridwell", "Wangdee", "Gap"
    for title in titles:
        item, result = _CASES[title], run(title)
        heading = f"{title} (Table {item.tables}; {result.years:,} years)"
        for key, printed in item.figures.items():
            gap = (result.system[key].mean or 0.0) / printed - 1
            yield heading, key, with_error(result.system[key]), f"{printed:,.10g}", f"{gap:+.0%}"
            heading = ""
        if title == "RTS, AC, priority":
            ours, printed = result.system["SAIFI"].std_dev or 0.0, RTS_PRIORITY_SAIFI_DEVIATION
            yield (
                "",
                "SAIFI's yearly deviation",
                f"{ours:.2f}",
                str(printed),
                f"{ours / printed - 1:+.0%}",
            )


def adequacy_experiments() -> Rows:
    yield "Case", "Index", "Wangdee", "Gridwell", *EXPERIMENTS
    for title in ("RBTS, AC, pass-1", "RTS, AC, pass-1", "Modified RTS, AC, pass-1"):
        for key, printed in _CASES[title].figures.items():
            values = (mean_text(run(title, name).system[key]) for name in (None, *EXPERIMENTS))
            yield title if key == "EDLC" else "", key, f"{printed:,.10g}", *values


def well_being_experiments() -> Rows:
    yield (
        "Case",
        "Index",
        "Wangdee",
        "Gridwell",
        *EXPERIMENTS,
        "No branch tried when nothing is out",
    )
    for item in WELL_BEING:
        marginal = run(item.title).system["P_MARGINAL"].mean or 0.0
        without = f"{marginal - marginal_by_a_branch_when_intact(item.case()):.3f}"
        for key in ("P_MARGINAL", "P_AT_RISK", "F_HEALTHY"):
            values = (mean_text(run(item.title, name).system[key]) for name in (None, *EXPERIMENTS))
            first = key == "P_MARGINAL"
            yield item.title * first, key, f"{item.figures[key]:g}", *values, without * first


def main() -> None:
    tables = {
        "references": references(),
        "adequacy": beside_published([item.title for item in ADEQUACY]),
        "adequacy-experiments": adequacy_experiments(),
        "well-being": beside_published([item.title for item in WELL_BEING]),
        "well-being-experiments": well_being_experiments(),
        **{
            name: rows()
            for name, rows in (methods.TABLES | planning.TABLES | dynamics.TABLES).items()
        },
    }

    def table(match: re.Match[str]) -> str:
        if sys.argv[1:] and match[1] not in sys.argv[1:]:
            return match[0]
        header, *rows = tables[match[1]]
        lines = (f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])
        return f"<!-- table: {match[1]} -->\n{''.join(lines)}"

    path = ROOT / "docs/validation.md"
    text = re.sub(r"<!-- table: (\S+) -->\n(?:\|.*\n)*", table, path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
