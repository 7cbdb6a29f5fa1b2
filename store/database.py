"""Opening the database, bringing its schema up to date, and using it as one person."""

import copy
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, event
from sqlalchemy.orm import Session

import migrations
from store import access, audit
from store.access import Person
from store.engines import describe_fault, is_for_want_of_room, lock_for_setup, may_pass, open_engine
from store.errors import DiskFullError, NewerSchemaError, UnavailableError
from store.postgresql.pulse import unhurried

# A worker that waits for room tries again well within this.
_LATELY_SECONDS = 4.0


class _Session(Session):
    """The only kind of session that the store makes, so that nothing gets past these."""


event.listen(_Session, "do_orm_execute", access.limit_reading)
event.listen(_Session, "loaded_as_persistent", access.hide_private_parts)
event.listen(_Session, "before_flush", access.check_writing)
event.listen(_Session, "after_flush", audit.record_changes)


class Database:
    """A migrated database. Rows that a transaction loaded stay readable after it.

    As opened it is the operator's, and has no limits. `acting_as` gives a person's view of it.
    """

    def __init__(self, url: str) -> None:
        self.url = url
        self.engine = open_engine(url)
        self.person: Person | None = None
        self._writer = self.engine.execution_options(writing=True)
        # Shared by every person's view.
        self._faults = {"full until": 0.0}
        with self._outages(), unhurried(), self._writer.begin() as connection:
            migrate(connection)

    @property
    def address(self) -> str:
        url = self.engine.url
        if url.get_backend_name() == "sqlite":
            return str(url.database)
        return url.set(drivername="postgresql").render_as_string(hide_password=True)

    @property
    def lately_full(self) -> bool:
        """Whether this process has just failed to write for want of room."""
        return time.monotonic() < self._faults["full until"]

    def acting_as(self, person: Person | None) -> "Database":
        view = copy.copy(self)
        view.person = person
        return view

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with self._outages(), _Session(self.engine, info={"person": self.person}) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        session = _Session(self._writer, info={"person": self.person}, expire_on_commit=False)
        with self._outages(), session, session.begin():
            yield session

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _outages(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if is_for_want_of_room(error, self.engine.url):
                self._faults["full until"] = time.monotonic() + _LATELY_SECONDS
                raise DiskFullError(f"its disk is full ({describe_fault(error)})") from error
            if may_pass(error):
                raise UnavailableError(describe_fault(error)) from error
            raise


def migrate(connection: Connection) -> None:
    config = Config()
    folder = str(Path(migrations.__file__).parent)
    config.set_main_option("script_location", folder.replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    lock_for_setup(connection)
    current = MigrationContext.configure(connection).get_current_revision()
    if current is not None and current not in known:
        raise NewerSchemaError(f"its schema ({current}) is from a later release; upgrade Gridwell.")
    config.attributes["connection"] = connection
    command.upgrade(config, "head")
