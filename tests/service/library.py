"""Filling a library with people and runs, and serving it inside the test's own process."""

import threading
from contextlib import closing, contextmanager

from werkzeug.serving import make_server

from core.model.case import parse_case
from store import documents
from store.accounts import add_account
from store.claims import claim_round, ready_parents
from store.credentials import check_password, create_token
from store.limits import DEFAULT_LIMITS
from store.runs import create_runs
from store.tables import Run, SavedScenario
from tests.tab import Visitor
from webapp.app import create_app
from worker.batches import BatchWorker
from worker.queue import RunQueue
from worker.trials import Conductor

PASSWORD = "correct horse battery"


def scenario(name="A study", **study):
    return parse_case({"name": name, "system": "rbts", "study": {"years": 1000, **study}}).scenario


def new_run(database, name="A study", batch_years=None, **study):
    (run,) = create_runs(
        database, [documents.create(database, SavedScenario, scenario(name, **study))]
    )
    if batch_years:
        with database.writing() as session:
            session.get_one(Run, run.id).batch_years = run.batch_years = batch_years
    return run


def ready_worker(database):
    worker = BatchWorker(database)
    worker.prepare("dc")
    worker.prepare("dynamic")
    return worker


def join(database, name, organisation, role):
    """A new person's view of the library."""
    add_account(database, name, organisation, role, PASSWORD)
    return database.acting_as(check_password(database, name, PASSWORD))


def signed_in(address, database, name):
    visitor = Visitor(address, create_token(database, name, "Tests"))
    assert visitor.sign_in(name, PASSWORD).status_code == 303
    return visitor


@contextmanager
def serving(database, limits=DEFAULT_LIMITS):
    """Gives the address and the Flask application. No worker runs."""
    with closing(RunQueue(database, "memory://localhost")) as queue:
        application = create_app(database, queue, limits).server
        server = make_server("127.0.0.1", 0, application, threaded=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.port}", application
        finally:
            server.shutdown()
            server.server_close()


def advance(database):
    """Whether any run or study was ready to ask for its next trials, or to end."""
    ready = ready_parents(database)
    for parent in ready:
        assert Conductor(database).attempt(claim_round(database, parent, "w")).error is None
    return bool(ready)


def one_round(database):
    """By a worker that has never seen the work, and that stops before its next round of trials."""
    advance(database)
    worker = ready_worker(database)
    worker._ready_parents = list
    worker.work()
