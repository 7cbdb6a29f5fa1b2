"""A result as text for a terminal."""

from collections.abc import Container, Sequence

from core.formats.wording import (
    describe_accuracy,
    describe_inputs,
    figure,
    interval_text,
    mean_text,
)
from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate
from core.indices.result import Result


def to_table(result: Result) -> str:
    """What `gridwell run` prints by default."""
    system = [
        (key, mean_text(e), interval_text(e), e.unit, INDICES[key].name)
        for key, e in result.system.items()
    ]
    first_point = next(iter(result.delivery_points.values()))
    points = [
        ("Bus", *(f"{key} ({estimate.unit})" for key, estimate in first_point.items())),
        *((str(bus), *map(_with_error, e.values())) for bus, e in result.delivery_points.items()),
    ]
    sections = [
        [result.scenario.name],
        _columns(describe_inputs(result.scenario, result.peak_mw), right=()),
        [describe_accuracy(result), *(f"Note: {note}" for note in result.notes)],
        _columns([("Index", "Mean", "95% interval", "Unit", ""), *system], right=(1, 2)),
        [
            "Delivery points (mean ± standard error)",
            *_columns(points, right=range(len(points[0]))),
        ],
    ]
    return "\n\n".join("\n".join(map(_printable, lines)) for lines in sections) + "\n"


def _with_error(estimate: Estimate) -> str:
    error = estimate.std_error
    return f"{mean_text(estimate)} ± {figure(error, error)}" if error else mean_text(estimate)


def _columns(rows: Sequence[Sequence[str]], right: Container[int]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if i in right else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def _printable(line: str) -> str:
    """Names come from files, and must not send control codes to the terminal."""
    return "".join(character if character.isprintable() else " " for character in line)
