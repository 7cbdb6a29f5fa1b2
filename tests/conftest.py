from contextlib import closing

import pytest

from store import accounts
from store.database import Database
from tests.server import Server
from tests.throwaway import PostgreSQL
from worker.batches import compile_engines

pytest.register_assert_rewrite("tests.systems")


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


@pytest.fixture(params=["sqlite", "postgresql"])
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
