"""Saving and finding scenarios."""

from collections.abc import Sequence

from sqlalchemy import select

from core.model.scenario import Scenario
from store.database import Database, NotFoundError
from store.tables import SavedScenario, now


class StaleEditError(Exception):
    """The scenario was saved by someone else after this edit began."""


def create_scenario(database: Database, scenario: Scenario) -> SavedScenario:
    with database.writing() as session:
        saved = SavedScenario(definition=scenario.to_dict())
        session.add(saved)
    return saved


def update_scenario(
    database: Database, scenario_id: int, revision: int, scenario: Scenario
) -> SavedScenario:
    """Replace a scenario, provided that it is still at the `revision` that was edited."""
    with database.writing() as session:
        saved = session.get(SavedScenario, scenario_id, with_for_update=True)
        if saved is None:
            raise NotFoundError(f"There is no scenario {scenario_id}.")
        if saved.definition != scenario.to_dict():
            if saved.revision != revision:
                raise StaleEditError(
                    "This scenario was changed elsewhere after you opened it. Save yours as a "
                    "copy, or reload the page to see the other version."
                )
            saved.definition = scenario.to_dict()
            saved.revision += 1
            saved.updated_at = now()
    return saved


def get_scenario(database: Database, scenario_id: int) -> SavedScenario:
    with database.reading() as session:
        saved = session.get(SavedScenario, scenario_id)
    if saved is None:
        raise NotFoundError(f"There is no scenario {scenario_id}.")
    return saved


def list_scenarios(database: Database) -> Sequence[SavedScenario]:
    """Most recently saved first."""
    with database.reading() as session:
        return session.scalars(
            select(SavedScenario).order_by(SavedScenario.updated_at.desc())
        ).all()
