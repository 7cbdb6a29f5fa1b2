"""A stored study as its page shows it: what can be compared so far, and how its runs stand."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from core.model.figures import percent
from core.reports.wording import count
from core.studies.alternatives.design import PRECISIONS
from store import documents
from store.claims import live_workers
from store.errors import NotFoundError
from store.studies import WholeStudy
from store.tables import Run, SavedScheme, Status
from webapp.comparison.view import Compared
from webapp.services import Services


def compared_in(services: Services, study: WholeStudy) -> Compared | None:
    """The runs that have results, or None while the baseline has none."""
    saved, runs = study
    if not runs[0].has_results:
        return None
    ended = {run.id: name for run, name in zip(runs, saved.names, strict=True) if run.has_results}
    try:
        scheme = saved.scheme_id and documents.get(services.database, SavedScheme, saved.scheme_id)
    except NotFoundError:
        scheme = None
    return Compared(list(ended), list(ended.values()), scheme.id if scheme else None)


def notes(study: WholeStudy, compared: Compared | None) -> list[str]:
    """What a reader must know of how the study went."""
    (saved, runs), found = study, []
    for name, run in zip(saved.names, runs, strict=True):
        if run.status == Status.FAILED:
            found.append(f"{name} failed. {run.error}")
        elif run.status == Status.CANCELLED:
            when = f"after {count(run.years_done, 'year')}" if run.years_done else "with no results"
            found.append(f"{name} was cancelled {when}.")
    if saved.scheme_fault:
        why = saved.scheme_fault
        found.append(
            f"No scheme could be calibrated on the baseline, so there are no payments. {why}"
        )
    elif compared and saved.scheme_id and not compared.scheme:
        found.append("Its scheme is no longer published, so there are no payments.")
    baseline, wanted = runs[0], PRECISIONS.get(saved.definition["precision"])
    options = baseline.scenario.study
    short = options.target_cov and not baseline.progress.converged(options)
    if wanted and short and baseline.status == Status.DONE and (cov := baseline.progress.cov):
        reached = percent(float(f"{cov * wanted.margin / wanted.target_cov:.2g}"))
        found.append(
            f"The baseline stopped at its limit of {count(baseline.years_done, 'year')}. Its lost "
            f"energy is known to ±{reached}, not the ±{percent(wanted.margin)} that was asked for."
        )
    return found


def waiting_words(services: Services, study: WholeStudy) -> str:
    if services.disk_is_full:
        return "The database's disk is full, so the study waits. It goes on when there is room."
    if not live_workers(services.database):
        return (
            "No worker is running, so the study waits. It goes on when `gridwell worker` is "
            "started."
        )
    if study.status == Status.QUEUED:
        return (
            "Waiting for a worker. After Gridwell is installed or upgraded, it first compiles its "
            "engine, which takes about a minute."
        )
    return "Results appear below as each alternative ends. You can leave this page: it goes on."


def progress_rows(study: WholeStudy) -> list[Any]:
    """A name, a bar and some words for each run."""
    return [
        html.Li(
            [
                dcc.Link(name, href=f"/runs/{run.id}"),
                dmc.Progress(
                    id={"study-bar": run.id},
                    value=share_done(run),
                    **{"aria-label": f"Progress of {name}"},
                ),
                html.Span(standing(run), id={"study-standing": run.id}),
            ]
        )
        for name, run in zip(study.saved.names, study.runs, strict=True)
    ]


def share_done(run: Run) -> float:
    return 100 * (1 if run.status == Status.DONE else run.progress.share_done(run.scenario.study))


def standing(run: Run) -> str:
    options, years = run.scenario.study, run.years_done
    if not run.unfinished:
        counted = years and options.method != "enumeration"
        return run.status.capitalize() + (f", {count(years, 'year')}" if counted else "")
    if run.awaits_baseline:
        return "Waits for the baseline, to take its years"
    if run.awaits_trials:
        return "Further runs for its credit or second model"
    if run.status == Status.QUEUED:
        return "Waits for its turn"
    if options.method == "enumeration":
        return "Solving its states"
    if options.target_cov:
        return f"{count(years, 'year')}, until it is precise enough"
    return f"{years:,} of {count(options.years, 'year')}"
