"""`gridwell plan` and `gridwell plcc`."""

import argparse
from pathlib import Path

from core.formats.plan_file import read_plan
from core.formats.scenario_file import read_scenario, system_on_disk
from core.model.schema import InputError, one_of, validate
from core.reports.plan_report import report_csv, report_json, report_text, with_inputs
from core.studies.planning.plan import Plan
from core.studies.planning.questions import TABLES, prepare, run_plan
from core.studies.planning.setting import Setting
from gridwell._terminal import announce_compiling, reporter, write

_LIMITS = {"probabilistic": "dpui", "joint": "joint_dpui"}


def add_arguments(plan: argparse.ArgumentParser, plcc: argparse.ArgumentParser) -> None:
    plan.add_argument("plan", metavar="STUDY.toml")
    plcc.add_argument("scenario", metavar="SCENARIO.toml")
    plcc.add_argument("--criterion", choices=("n-1", *_LIMITS), default="n-1")
    plcc.add_argument(
        "--limit",
        type=float,
        metavar="DPUI",
        help="in system minutes a year, for the last two criteria",
    )
    plcc.add_argument(
        "--wind-credit",
        type=float,
        metavar="SHARE",
        help="of its rating at which wind is firm (default: its ELCC)",
    )
    for parser in (plan, plcc):
        parser.add_argument("--format", choices=("table", "json", "csv"), default="table")
        parser.add_argument(
            "--table", metavar="KEY", help="which table the CSV holds (default: the first)"
        )


def plan(options: argparse.Namespace) -> None:
    _answer(read_plan(Path(options.plan)), options)


def plcc(options: argparse.Namespace) -> None:
    if (options.criterion in _LIMITS) != (options.limit is not None):
        raise InputError("--limit goes with --criterion probabilistic or joint, and each needs it.")
    scenario = read_scenario(Path(options.scenario))
    data = {
        "name": scenario.name,
        "question": "capability",
        "scenario": scenario.to_dict(),
        "wind_credit": options.wind_credit,
        "criteria": {_LIMITS[options.criterion]: options.limit}
        if options.limit is not None
        else {"n_1": True},
    }
    _answer(prepare(validate(Plan, data), system_on_disk), options)


def _answer(setting: Setting, options: argparse.Namespace) -> None:
    asked, case = setting.plan, setting.base
    if options.table and options.table not in (known := TABLES[asked.question]):
        raise InputError(f"--table {options.table} is not allowed: use {one_of(known)}.")
    announce_compiling(case)
    report = run_plan(setting, options.workers, lambda trial: reporter(trial, trial=True))
    report = with_inputs(setting, report)
    if options.format == "json":
        write(report_json(asked, report))
    elif options.format == "csv":
        write(report_csv(asked, report, options.table))
    else:
        write(report_text(asked, report))
