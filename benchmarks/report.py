"""What the benchmarks share: their cases, their timing and their verdicts."""

import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from core.formats.scenario_file import read_scenario
from core.indices.estimate import Estimate
from core.model.case import Case, parse_case
from core.reports.wording import figure, mean_text

ROOT = Path(__file__).parents[1]

Rows = Iterator[Sequence[str]]


def with_error(estimate: Estimate) -> str:
    error = estimate.std_error
    return mean_text(estimate) + (f" ± {figure(error, error)}" if error else "")


def case_from(path: str, **study: Any) -> Case:
    """A scenario file of this repository, with some keys of its study replaced."""
    data = read_scenario(ROOT / path).to_dict()
    return parse_case(data | {"study": data["study"] | study})


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


class Report:
    """Prints a Markdown table row by row, and remembers whether every target was met."""

    def __init__(self) -> None:
        self.all_met = True
        print("| Measure | Result | Target |\n|---|---|---|")

    def row(self, measure: str, result: str, target: str = "", met: bool = True) -> None:
        self.all_met &= met
        print(f"| {measure} | {result} | {target}{'' if met else ' (MISSED)'} |", flush=True)
