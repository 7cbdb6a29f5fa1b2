"""A result as text for a terminal."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from core.indices.catalogue import CREDIT_KEYS, INDICES
from core.indices.estimate import Estimate
from core.indices.follow_up import Companion, Search
from core.indices.result import Result, worst_points
from core.reports.inputs import COMPANIONS, describe_accuracy, describe_inputs
from core.reports.wording import error_text, figure, interval_text, mean_text

_MOST_POINTS = 30


def to_table(result: Result) -> str:
    """What `gridwell run` prints by default."""
    sequential = result.scenario.study.method == "sequential"
    main = ("EENS", "EDLC", "EFLC", "ECOST") if sequential else ("EENS", "EDLC", "ENLC", "EDC")
    system = [
        (key, mean_text(e), interval_text(e), e.unit, INDICES[key].name)
        for key, e in result.system.items()
        if e.mean is not None or sequential or key in CREDIT_KEYS
    ]
    points = worst_points(result, _MOST_POINTS)
    cut = f" and the buses their worst {_MOST_POINTS}" * (len(points) < len(result.delivery_points))
    sections = [
        [result.scenario.name],
        columns(describe_inputs(result), right=()),
        [describe_accuracy(result), *(f"Note: {note}" for note in result.notes)],
        columns([("Index", "Mean", "95% interval", "Unit", ""), *system], right=(1, 2)),
        _table("Area", result.areas, main),
        *(_companion(name, other, main) for name, other in result.beside.items()),
        *map(_search, result.searches),
        _table("Bus", points, main),
        _table("Bus", points, ("P_HEALTHY", "P_MARGINAL", "F_MARGINAL")),
        _table("Group", result.groups, ("SAIFI", "SAIDI", "SARI") if sequential else ("SAIDI",)),
        _table("Outage", _worst(result.outages), ("EENS_AVOIDABLE", "EENS_WHILE_OUT")),
        _table("Bus", points, ("EENS_STATIC", "EENS_DYNAMIC")),
        _table("Failure", _worst(result.failures), ("RELAY_ENERGY", "INSECURE_EVENTS")),
        _table("Contingency", _worst(result.contingencies), ("MARGINAL_HOURS",)),
        _table("Branch", _worst(result.branches), ("OVERLOAD_HOURS", "BINDING_HOURS")),
        [f"± is the standard error. Rankings show their worst five{cut}; JSON and CSV hold all."],
    ]
    return printable(sections)


def _companion(name: str, other: Companion, keys: Sequence[str]) -> list[str]:
    rows = {"System": other.system, **{f"Area {area}": e for area, e in other.areas.items()}}
    return [*_table(COMPANIONS[name], rows, keys), *other.assumptions]


def _search(search: Search) -> list[str]:
    index = INDICES[search.index]
    answer = "no answer" if search.answer_mw is None else f"{search.answer_mw:,.2f} MW"
    rows = [(f"{mw:,.2f}", figure(mean)) for mw, mean in zip(search.mw, search.mean, strict=True)]
    return [
        f"{search.title}, at an {index.key} of {figure(search.target)} {index.unit}: {answer}",
        *columns([(search.varies, index.key), *rows], right=(0, 1)),
    ]


def _worst(ranking: Mapping[str, Mapping[str, Estimate]]) -> dict[str, Mapping[str, Estimate]]:
    top = list(ranking.items())[:5]
    return {name: row for name, row in top if any(estimate.mean for estimate in row.values())}


def _table(
    title: str, rows: Mapping[Any, Mapping[str, Estimate]], keys: Sequence[str]
) -> list[str]:
    """No lines if no row has any of these indices."""
    if not any(key in row for row in rows.values() for key in keys):
        return []
    cells = [
        (str(name), *(_with_error(row[key]) if key in row else "n/a" for key in keys))
        for name, row in rows.items()
    ]
    header = (title, *(f"{key} ({INDICES[key].unit})" for key in keys))
    return columns([header, *cells], right=range(1, len(header)))


def _with_error(estimate: Estimate) -> str:
    return " ± ".join(filter(None, (mean_text(estimate), error_text(estimate))))


def columns(rows: Sequence[Sequence[str]], right: Container[int]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if i in right else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def printable(sections: Sequence[Sequence[str]]) -> str:
    """Paragraphs of lines. Names come from files, and must not send codes to the terminal."""

    def clean(line: str) -> str:
        return "".join(character if character.isprintable() else " " for character in line)

    return "\n\n".join("\n".join(map(clean, lines)) for lines in sections if lines) + "\n"
