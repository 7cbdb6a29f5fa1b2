import pytest

from core.simulation.simulator import compile_kernels
from store.database import Database
from tests.server import Server

pytest.register_assert_rewrite("tests.systems")


@pytest.fixture
def database(tmp_path):
    database = Database(f"sqlite:///{tmp_path}/library.db")
    yield database
    database.close()


@pytest.fixture
def server(tmp_path):
    """A real `gridwell serve`, not yet started, on the file of the `database` fixture."""
    for ac in (False, True):
        compile_kernels(ac)
    server = Server(tmp_path)
    yield server
    server.kill()
    assert "Traceback" not in server.log.read_text()
