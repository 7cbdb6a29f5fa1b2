"""Studies: alternatives that are run on the same years, and kept as one entry of the library."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from core.model.scenario import Scenario
from core.model.schema import InputError, ScenarioError
from core.studies import regulation
from core.studies.alternatives.design import Design, for_years
from core.studies.alternatives.making import (
    Alternative,
    make_another,
    make_study,
    require_single_years,
)
from core.studies.regulation import PRESETS, Scheme
from store import documents
from store.database import Database
from store.errors import NotFoundError, UnavailableError
from store.limits import DEFAULT_LIMITS, Limits
from store.results import load_result
from store.runs import end_with_trials, new_run
from store.systems import in_library
from store.tables import Run, SavedScenario, SavedScheme, SavedStudy, Status

CALIBRATED_INDICES = ["SAIFI", "SAIDI"]


class WholeStudy(NamedTuple):
    """With a run for each of its names. The first is the baseline."""

    saved: SavedStudy
    runs: Sequence[Run]

    @property
    def alternatives(self) -> list[Alternative]:
        pairs = zip(self.saved.names, self.runs, strict=False)
        return [Alternative(name, run.scenario) for name, run in pairs]

    @property
    def unfinished(self) -> bool:
        return any(run.unfinished for run in self.runs)

    @property
    def status(self) -> str:
        found = {run.status for run in self.runs}
        if self.unfinished:
            return Status.QUEUED if found == {Status.QUEUED} else Status.RUNNING
        return next(s for s in (Status.FAILED, Status.CANCELLED, Status.DONE) if s in found)


def start_study(
    database: Database,
    design: Design,
    scheme_id: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> SavedStudy:
    """Store the study and all its runs, or nothing. `scheme_id` takes the place of a preset."""
    if scheme_id is not None:
        documents.get(database, SavedScheme, scheme_id)
        require_single_years(design.scenario)
        design = design.model_copy(update={"preset": None})
    made = make_study(design, in_library(database), limits.years)
    runs = [new_run(database, None, one.scenario, limits) for one in made.alternatives]
    for run in runs[1:]:
        run.awaits_baseline = _years_are_open(runs[0])
    with database.writing() as session:
        saved = SavedStudy(
            definition=design.to_dict() | {"name": made.name},
            names=[one.name for one in made.alternatives],
            scheme_id=scheme_id,
        )
        session.add(saved)
        _admit(session, saved, runs, limits)
    return saved


def add_alternative(
    database: Database,
    study_id: int,
    scenario: Scenario,
    name: str = "",
    limits: Limits = DEFAULT_LIMITS,
) -> Run:
    """It meets the same years as the others, which are not run again."""
    study = get_study(database, study_id)
    another = make_another(scenario, study.alternatives, name, in_library(database))
    run = new_run(database, None, another.scenario, limits)
    with database.writing() as session:
        saved = session.get_one(SavedStudy, study_id, with_for_update={"key_share": True})
        baseline = session.get_one(Run, study.runs[0].id, with_for_update=True)
        if saved.names != study.saved.names:
            raise InputError("Another alternative has just been added. Look at it, and try again.")
        if not (baseline.unfinished or baseline.has_results):
            raise ScenarioError("The baseline has no results to compare with. Start a new study.")
        if baseline.unfinished and not baseline.awaits_trials:
            run.awaits_baseline = _years_are_open(baseline)
        elif baseline.scenario.study.method != "enumeration":
            run.definition = for_years(run.scenario, baseline.years_done).to_dict()
        saved.names = [*saved.names, another.name]
        run.published, run.archived = saved.published, saved.archived
        _admit(session, saved, [run], limits)
    return run


def add_scheme(database: Database, study_id: int, choice: str) -> None:
    """To a study that has none: a preset's key, or a saved scheme's number."""
    require_single_years(get_study(database, study_id).runs[0].scenario)
    number = int(choice) if choice.isdecimal() and len(choice) < 10 else 0
    scheme = None if choice in PRESETS else documents.get(database, SavedScheme, number)
    with database.writing() as session:
        saved = session.get_one(SavedStudy, study_id, with_for_update={"key_share": True})
        if saved.scheme_id or saved.calibrates:
            raise InputError("This study has a scheme already. Reload the page to see it.")
        if scheme and saved.published and not scheme.published:
            raise InputError(
                "Others could not open this published study: publish the scheme first."
            )
        if scheme:
            saved.scheme_id = scheme.id
        else:
            saved.definition = saved.definition | {"preset": choice}


def get_study(database: Database, study_id: int) -> WholeStudy:
    with database.reading() as session:
        saved = session.get(SavedStudy, study_id)
        runs = session.scalars(select(Run).filter_by(study_id=study_id).order_by(Run.id)).all()
    if saved is None:
        raise NotFoundError(f"There is no study {study_id}.")
    # One may have been added between the two readings.
    return WholeStudy(saved, runs[: len(saved.names)])


def open_study(database: Database, study_id: int) -> WholeStudy:
    """With its scheme, which is calibrated now if the baseline has ended and nobody has done it."""
    saved, runs = study = get_study(database, study_id)
    due = saved.calibrates and not (saved.scheme_id or saved.scheme_fault)
    if not (due and runs[0].has_results):
        return study
    with suppress(UnavailableError):
        _calibrate(database.acting_as(None), saved, runs[0])
    return get_study(database, study_id)


def list_studies(database: Database) -> list[WholeStudy]:
    """Newest first, archived ones included."""
    runs = defaultdict(list)
    with database.reading() as session:
        studies = session.scalars(select(SavedStudy).order_by(SavedStudy.id.desc())).all()
        for run in session.scalars(select(Run).where(Run.study_id.is_not(None)).order_by(Run.id)):
            runs[run.study_id].append(run)
    return [WholeStudy(saved, runs[saved.id]) for saved in studies if runs[saved.id]]


def cancel_study(database: Database, study_id: int) -> None:
    """Its runs keep the years that they have done."""
    get_study(database, study_id)
    with database.writing() as session:
        runs = select(Run).filter_by(study_id=study_id).order_by(Run.id).with_for_update()
        for run in session.scalars(runs).all():
            if run.unfinished:
                end_with_trials(session, run, Status.CANCELLED)


def _years_are_open(baseline: Run) -> bool:
    study = baseline.scenario.study
    return study.target_cov is not None and study.method != "enumeration"


def _admit(session: Session, saved: SavedStudy, runs: Sequence[Run], limits: Limits) -> None:
    for run in runs:
        session.add(scenario := SavedScenario(definition=run.definition))
        session.flush()
        run.study_id, run.scenario_id = saved.id, scenario.id
    limits.admit(session, runs)


def _calibrate(database: Database, study: SavedStudy, baseline: Run) -> None:
    design, scheme, fault = study.design, None, None
    preset = design.preset or "basic"
    try:
        yearly = regulation.simulated_years(
            load_result(database, baseline.id), "system", CALIBRATED_INDICES
        )
        scheme = Scheme(
            name=f"{PRESETS[preset].name}, on {study.names[0].lower()}",
            # store.access knows this form, and hides the run from other organisations.
            calibrated_on=f"run {baseline.id}, {baseline.name}, {baseline.years_done:,} years",
            terms=regulation.calibrate(yearly, preset, design.money_per_pu),
        )
    except InputError as error:
        fault = str(error)
    with database.writing() as session:
        locked = session.get_one(SavedStudy, study.id, with_for_update={"key_share": True})
        if locked.scheme_id or locked.scheme_fault:
            return
        locked.scheme_fault = fault
        if scheme:
            shared = ("organisation_id", "author", "published", "archived")
            saved = SavedScheme(
                definition=scheme.to_dict(), **{key: getattr(locked, key) for key in shared}
            )
            session.add(saved)
            session.flush()
            locked.scheme_id = saved.id
