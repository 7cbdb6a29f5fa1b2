import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

import pytest

from store import accounts
from store.database import Database
from tests.server import Server
from tests.throwaway import PostgreSQL
from worker.batches import ENGINES, compile_engines

pytest.register_assert_rewrite("tests.systems", "tests.schemas")

# A test that needs one of these starts other programs.
_SLOW_FIXTURES = {"postgresql", "server", "browser"}


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that are marked slow")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if _SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


def pytest_sessionstart(session):
    """Compile each engine once, and not in every process that runs tests."""
    missing = [compile_it for is_cached, compile_it in ENGINES.values() if not is_cached()]
    if missing and getattr(session.config.option, "numprocesses", 0):
        with ProcessPoolExecutor(3, multiprocessing.get_context("spawn")) as pool:
            for job in [pool.submit(compile_it) for compile_it in missing]:
                job.result()


@pytest.fixture(autouse=True, scope="session")
def _cheap_password_hashes():
    accounts.HASHER.__init__(time_cost=1, memory_cost=64, parallelism=1)


@pytest.fixture(scope="session")
def postgresql():
    with closing(PostgreSQL()) as server:
        yield server


@pytest.fixture
def database(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/library.db")) as database:
        yield database


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def either_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/library.db"
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def either_database(either_url):
    with closing(Database(either_url)) as database:
        yield database


@pytest.fixture(scope="session")
def kernels():
    compile_engines()


@pytest.fixture
def server(tmp_path, kernels):
    """A real `gridwell serve`, not yet started, on the file of the `database` fixture."""
    server = Server(tmp_path)
    yield server
    server.kill()
    assert "Traceback" not in server.log.read_text()
