"""`gridwell report`."""

import argparse
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from core.formats.scenario_file import read_scenario, system_on_disk
from core.formats.scheme_file import read_scheme
from core.indices.result import Result, why_no_years
from core.model.case import Case, build_case
from core.model.schema import InputError
from core.model.supply import GROUP_NAMES, supply_groups
from core.reports.document import report_html
from core.reports.log_csv import log_csv
from core.reports.payments_csv import payments_csv
from core.reports.workbook import workbook
from core.studies.regulation import Scheme
from core.studies.side_by_side import Comparison

# Given a case, and whether to keep its log.
Simulate = Callable[[Case, bool], Result]

_WRITERS: dict[str, Callable[[Comparison], Iterable[str] | Iterable[bytes]]] = {
    ".html": lambda comparison: [report_html(comparison)],
    ".htm": lambda comparison: [report_html(comparison)],
    ".xlsx": lambda comparison: [workbook(comparison)],
    "events": lambda comparison: log_csv(comparison.results[0]),
    "payments": payments_csv,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenarios",
        nargs="+",
        metavar="SCENARIO.toml",
        help="of several, the first is the baseline",
    )
    parser.add_argument("--scheme", metavar="SCHEME.toml", help="adds what it pays")
    parser.add_argument(
        "--output",
        required=True,
        metavar="FILE",
        help="FILE.html for a report, FILE.xlsx for a workbook, or FILE.csv with --table",
    )
    parser.add_argument(
        "--table",
        choices=("events", "payments"),
        help="for FILE.csv: the log of interruptions, or the payments year by year",
    )


def report(options: argparse.Namespace, simulate: Simulate) -> None:
    """All that can be checked is checked before anything is run."""
    target, form = Path(options.output), _form(options)
    cases = [build_case(read_scenario(Path(path)), system_on_disk) for path in options.scenarios]
    scheme = read_scheme(Path(options.scheme)) if options.scheme else None
    for path, case in zip(options.scenarios, cases, strict=True):
        _check(path, case, target, scheme, needs_years=bool(scheme or options.table))
    with _replacing(target) as file:
        results = [simulate(case, form == "events") for case in cases]
        names = [Path(path).name for path in options.scenarios]
        comparison = Comparison(
            results, scheme, marks=names if len(set(names)) == len(names) else ()
        )
        if comparison.why_unpaid:
            raise InputError(comparison.why_unpaid)
        # Excel reads a CSV file as UTF-8 only if it starts with this.
        file.write("\ufeff".encode() * bool(options.table))
        for piece in _WRITERS[form](comparison):
            file.write(piece.encode() if isinstance(piece, str) else piece)


def _form(options: argparse.Namespace) -> str:
    suffix, table = Path(options.output).suffix.lower(), options.table
    if suffix not in (".csv", *(key for key in _WRITERS if key.startswith("."))):
        raise InputError(
            f"--output {options.output} is not allowed: end it with .html, .xlsx or .csv."
        )
    if (suffix == ".csv") != bool(table):
        raise InputError(
            "A .csv file needs --table events or --table payments, and no other takes it."
        )
    if table == "events" and options.scenarios[1:]:
        raise InputError("--table events is the log of one run: name one scenario file.")
    if table == "payments" and not options.scheme:
        raise InputError("--table payments needs --scheme.")
    return str(table or suffix)


def _check(
    path: str, case: Case, target: Path, scheme: Scheme | None, *, needs_years: bool
) -> None:
    scenario = case.scenario
    if needs_years and scenario.study.method != "sequential":
        raise InputError(f"has no single years: {why_no_years(scenario.study)}", source=path)
    if scheme and scheme.scope not in ("system", *supply_groups(case.system)):
        raise InputError(f"has no delivery points in: {GROUP_NAMES[scheme.scope]}.", source=path)
    sources = [Path(source).resolve() for source in (scenario.system, scenario.outages) if source]
    own_table = target.suffix.lower() == ".csv" and target.resolve().parent in sources
    if target.exists() and (target.resolve() in sources or own_table):
        raise InputError(f"--output {target} would replace a file of the system of {path}.")


@contextmanager
def _replacing(target: Path) -> Iterator[IO[bytes]]:
    """An earlier file stays until the new one is whole."""
    try:
        if target.is_dir():
            raise InputError(f"{target} cannot be written: it is a folder.")
        with tempfile.TemporaryDirectory(prefix=".gridwell-", dir=target.parent) as folder:
            with (draft := Path(folder, "draft")).open("wb") as file:
                yield file
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}.") from None
