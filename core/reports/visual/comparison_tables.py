"""A comparison's verdict and tables."""

from collections.abc import Callable, Sequence
from typing import Any

from core.formats.systems.editing.differences import differences
from core.indices.catalogue import CREDIT_KEYS, INDICES
from core.indices.result import Result, worst_points
from core.model.builtin import SHORT_NAMES
from core.reports.cells import Cell, cells, system_cells
from core.reports.inputs import differing_inputs
from core.reports.run_story import run_answer
from core.reports.verdict import verdict_statements
from core.reports.visual.colours import ALTERNATIVES
from core.reports.visual.markup import Node, tag, walk
from core.reports.visual.parts import answer, caution, help_link, term
from core.reports.wording import count, in_a_list, money, percent, plain
from core.studies.comparison import share_places
from core.studies.regulation import COMBINED, Payment
from core.studies.side_by_side import Comparison

# A heading, and a cell for each run.
Line = tuple[Any, Sequence[Cell]]

_MOST_POINTS, _MOST_COLUMNS, _MOST_SHARED, _MOST_EDITS = 60, 5, 4, 12
_ALL = {
    "Capacity credit": CREDIT_KEYS,
    "Interruptions": (
        *("EENS", "EDLC", "EFLC", "LOLD", "SAIFI", "SAIDI", "SARI", "DPUI", "ENLC"),
        *("ECOST", "IEAR", "EDC"),
    ),
    "Well-being": ("P_HEALTHY", "P_MARGINAL", "P_AT_RISK", "F_MARGINAL", "D_HEALTHY", "EORC"),
    "Dynamic security": (
        *("EENS_STATIC", "EENS_DYNAMIC", "UFOC", "UFENS", "EOAF", "EGAF", "EOAV", "EGAV"),
    ),
}
_OF_A_PAYMENT: dict[str, Callable[[Payment], str]] = {
    "Years with a reward": lambda payment: percent(payment.reward),
    "Years with no payment": lambda payment: percent(payment.neither),
    "Years with a penalty": lambda payment: percent(payment.penalty),
    "One year in twenty pays at most": lambda payment: money(payment.money.percentile(5)),
    "Average of the worst 5% of years": lambda payment: money(payment.money.cvar()),
}


def verdict_card(comparison: Comparison) -> Node:
    """One run has nothing to be compared with, so its own sentence leads."""
    first, *others = comparison.results
    alone = run_answer(first, first._system)[2] if first._system and not others else None
    paragraphs = [
        caution(tag("b", lead), f" {text}")
        if warns
        else tag("p", tag("b", lead), f" {text}")
        if lead
        else tag("p", text, className="aside")
        for lead, text, warns in verdict_statements(comparison)
    ]
    return answer(alone, paragraphs, [caution(note) for note in comparison.notes])


def what_is_compared(comparison: Comparison) -> list[str]:
    """It names what every run has changed, since a table of differences cannot show that."""
    first, *others = scenarios = [result.scenario for result in comparison.results]
    studies = [scenario.study for scenario in scenarios]
    shared = [c.short() + c.where() for c in first.changes if all(c in s.changes for s in others)]
    if (scale := first.load.scale or 1) != 1 and all(s.load.scale == scale for s in others):
        shared.insert(0, f"{percent(scale)} load")
    if (peak_mw := first.load.peak_mw) and all(s.load.peak_mw == peak_mw for s in others):
        shared.insert(0, f"a peak of {plain(peak_mw)} MW")
    if shared[_MOST_SHARED:]:
        shared[_MOST_SHARED - 1 :] = [f"{len(shared) - _MOST_SHARED + 1} more changes"]
    words = [count(len(studies), "alternative")] * bool(others)
    system = SHORT_NAMES.get(first.system, comparison.results[0].system_name)
    if system not in first.name and all(s.system == first.system for s in others):
        words.append(system)
    words += [f"{'all ' * bool(others)}with {in_a_list(shared)}"] * bool(shared)
    if {study.method for study in studies} == {"sequential"}:
        alike = len(studies) > 1 and len({study.seed for study in studies}) == 1
        words.append("the same " * alike + count(comparison.years[0], "simulated year"))
    for key in ("method", "network"):
        labels = list(dict.fromkeys(study.words(key) for study in studies))
        words += [" and ".join(labels)] * (key == "network" or labels != ["Sequential simulation"])
    return words


def headline_table(comparison: Comparison, pages: Sequence[str] = ()) -> Node:
    """The few figures that a decision turns on. `pages` are the addresses of the runs' own."""
    keys = [
        "ECOST" if comparison.any_has("ECOST") else "EDC",
        "SAIFI",
        "SAIDI",
        "EENS",
        "EENS_DYNAMIC",
        "P_MARGINAL",
        *CREDIT_KEYS[:3],
    ]
    keys = ["PAYMENT"] * bool(comparison.paid) + list(
        filter(comparison.any_has, dict.fromkeys(keys))
    )
    lines = [(term(key), system_cells(comparison, key)) for key in keys]
    judging = [
        "“Better” and “worse” are said only beyond the ",
        help_link("noise", "noise of the simulation"),
        ". A payment is better for the utility when it is higher. " if comparison.paid else ". ",
    ]
    compared = judging if comparison.results[1:] else None
    footnote = tag("p", compared, _interval_switch(), className="footnote")
    table = runs_table(comparison, "In an average year", lines, brief=True)
    names = (node for node in walk(table) if "data-of" in node[1])
    for _, attributes, children in list(names) if pages else ():
        children[:] = [tag("a", *children, href=pages[attributes["data-of"]])]
    return tag("div", table, footnote, className="folding", id="headline")


def all_indices(comparison: Comparison) -> list[tuple[str, Node]]:
    """A table for each subject that the runs have, with its title."""
    subjects: dict[str, list[Line]] = {"Payments": payment_lines(comparison)}
    for title, keys in _ALL.items():
        shown = filter(comparison.any_has, keys)
        subjects[title] = [(term(key), system_cells(comparison, key)) for key in shown]
    subjects["Areas"] = [
        ([f"Area {area}: ", term(key)], cells(key, comparison.place("areas", area, key)))
        for area in comparison.results[0].areas
        for key in ("EENS", "EDLC")
    ]
    return [
        (title, runs_table(comparison, "In an average year", lines))
        for title, lines in subjects.items()
        if lines
    ]


def payment_lines(comparison: Comparison) -> list[Line]:
    if not (judged := comparison.payments):
        return []
    lines: list[Line] = [
        (
            term("PAYMENT") if index == COMBINED else ["Payment for: ", term(index)],
            cells("PAYMENT", [payments[index].money for payments in judged]),
        )
        for index in judged[0]
    ]
    return lines + [
        (label, [Cell(measure(payments[COMBINED])) for payments in judged])
        for label, measure in _OF_A_PAYMENT.items()
    ]


def points_table(comparison: Comparison, key: str, most: int = _MOST_POINTS) -> Node:
    """An index at each delivery point, or its nearest counterpart there."""
    baseline = comparison.results[0]
    points = worst_points(baseline, most)
    key = {"SAIFI": "EFLC", "SAIDI": "EDLC"}.get(key, key)
    key = key if key in next(iter(points.values())) else "EENS"
    lines = [
        (f"Bus {bus}", cells(key, comparison.place("delivery_points", bus, key))) for bus in points
    ]
    cut = f" These are the {most} that lose most energy in the baseline; the workbook has all."
    meaning = INDICES[key].meaning + cut * (len(points) < len(baseline.delivery_points))
    about = tag("p", f"{meaning} ", _interval_switch(), className="footnote")
    return tag(
        "div", about, runs_table(comparison, term(key), lines, brief=True), className="folding"
    )


def _interval_switch() -> Node:
    """It works by style alone, so a report needs no script."""
    return tag("label", tag("input", type="checkbox"), " Show 95% intervals")


def inputs_table(comparison: Comparison) -> Node:
    first, *others = comparison.results
    inputs = differing_inputs(comparison.results)
    if any(edits := [_edits(first, other) for other in others]):
        inputs.append(("Its tables", "", *edits))
    if not inputs:
        return tag("p", "The inputs are the same.")
    lines = [(label, list(map(Cell, texts))) for label, *texts in inputs]
    return tag("div", runs_table(comparison, "Input", lines), className="in-words")


def _edits(baseline: Result, other: Result) -> str:
    """Between two versions of one system, after their scenarios' changes."""
    versions = baseline.scenario.system != other.scenario.system and share_places(baseline, other)
    if not (versions and baseline._system and other._system):
        return ""
    unnamed = other._system.model_copy(update={"name": baseline._system.name})
    found = differences(baseline._system, unnamed)
    return " ".join(found[:_MOST_EDITS]) + f" And {len(found) - _MOST_EDITS} more." * bool(
        found[_MOST_EDITS:]
    )


def run_label(comparison: Comparison, run: int) -> list[Any]:
    """Its name after a dot of its colour."""
    dot = tag("i", className="run-dot", style={"background": colour_of(run)})
    return [dot, tag("span", comparison.names[run], data_of=run)]


def colour_of(run: int) -> str:
    return ALTERNATIVES[run % len(ALTERNATIVES)]


def runs_table(
    comparison: Comparison, corner: Any, lines: Sequence[Line], *, brief: bool = False
) -> Node:
    """Too many runs for one table go on in others, each with the baseline."""
    others = range(1, len(comparison.names))
    groups = [
        [0, *others[i : i + _MOST_COLUMNS]] for i in range(0, len(others) or 1, _MOST_COLUMNS)
    ]
    return tag("div", [_table(comparison, runs, corner, lines, brief) for runs in groups])


def _table(
    comparison: Comparison, runs: list[int], corner: Any, lines: Sequence[Line], brief: bool
) -> Node:
    """On a narrow screen each row becomes a list, for which a cell carries its run's name."""
    names = comparison.names
    mark = [" ", tag("small", help_link("baseline", "baseline"))] if names[1:] else None
    headings = [
        tag("th", run_label(comparison, run), None if run else mark, scope="col") for run in runs
    ]
    labels = [names[0] + " (baseline)" * bool(mark), *names[1:]]
    rows = [
        tag(
            "tr",
            tag("th", label, scope="row"),
            [tag("td", tag("div", _cell(row[run], brief)), data_run=labels[run]) for run in runs],
        )
        for label, row in lines
    ]
    head = tag("thead", tag("tr", tag("th", corner, scope="col"), headings))
    return tag("table", head, tag("tbody", rows), className=f"runs-table of-{len(runs)}")


def _cell(cell: Cell, brief: bool) -> list[Any]:
    margin = f" ± {cell.margin}" * bool(cell.margin)
    change = (cell.share or cell.change) if brief else cell.change + margin
    look = cell.finding if cell.finding in ("better", "worse") else "plain"
    finding = [tag("span", change), " "] * bool(change) + [cell.finding]
    # An interval that says why it means little, or why there is none, is never folded away.
    folds = (
        not cell.interval.startswith(("none", "one year", "the same"))
        and "unsure" not in cell.interval
    )
    smalls = {
        cell.remedy: None,
        cell.interval: "interval" if folds else None,
        f"change {cell.change}{margin}" * bool(brief and margin): "interval",
    }
    return [
        tag("b", cell.value),
        [" ", tag("span", finding, className=f"finding {look}")] if cell.finding else None,
        [
            [" ", tag("small", text, className=kind)]
            for text, kind in smalls.items()
            if text not in ("", "n/a")
        ],
    ]
