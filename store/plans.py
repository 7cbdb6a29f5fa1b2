"""Planning studies. One never changes once it is started."""

from sqlalchemy import select

from core import VERSION
from core.studies.planning.plan import Plan
from core.studies.planning.questions import prepare
from core.studies.planning.report import Report
from store.database import Database
from store.errors import NotFoundError
from store.limits import DEFAULT_LIMITS, Limits
from store.systems import in_library
from store.tables import SavedPlan, SavedScenario


def start_plan(
    database: Database, plan: Plan, scenario_id: int | None, limits: Limits = DEFAULT_LIMITS
) -> SavedPlan:
    """With no `scenario_id`, its scenario is added to the library too."""
    limits.check_years(plan.scenario)
    if plan.well_being_years:
        study = plan.scenario.study.model_copy(update={"years": plan.well_being_years})
        limits.check_years(plan.scenario.model_copy(update={"study": study}))
    limits.check_size(prepare(plan, in_library(database)).base.system)
    with database.writing() as session:
        if scenario_id is None:
            session.add(scenario := SavedScenario(definition=plan.scenario.to_dict()))
            session.flush()
            scenario_id = scenario.id
        saved = SavedPlan(definition=plan.to_dict(), scenario_id=scenario_id, version=VERSION)
        limits.admit(session, [saved])
    return saved


def load_report(database: Database, plan_id: int) -> Report:
    with database.reading() as session:
        found = session.scalar(select(SavedPlan.follow_up).filter_by(id=plan_id))
    if not found:
        raise NotFoundError(f"There is no finished study {plan_id}.")
    return Report.model_validate(found)
