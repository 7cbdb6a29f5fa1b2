"""TLS, passwords and folders. For `sslmode`, the truth is what PostgreSQL's own client does."""

import itertools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from kombu.exceptions import KombuError
from sqlalchemy import func, select
from sqlalchemy.exc import DBAPIError

from gridwell._cli import main
from store.database import Database
from store.engines import open_engine
from store.runs import cancel_run, get_run
from store.tables import Run
from tests.certificates import issue
from tests.server import Process, wait_for
from tests.service.library import new_run
from tests.throwaway import PostgreSQL, Redis, free_port
from worker.queue import RunQueue

pytestmark = pytest.mark.slow

MODES = ("disable", "allow", "prefer", "require", "verify-ca", "verify-full")
USES_TLS = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()"
HOSTS = ("localhost", "127.0.0.1")


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for authority in ("ours", "other"):
        issue(folder, authority)
    issue(folder, "name", by="ours", names="DNS:localhost")
    issue(folder, "address", by="ours", subject="elsewhere", names="IP:127.0.0.1")
    issue(folder, "old", by="ours", subject="127.0.0.1")
    return folder


@pytest.fixture(scope="module")
def own_server():
    with closing(PostgreSQL()) as server:
        server.client("psql", server.new_database(), "-c", "ALTER USER gridwell PASSWORD 'p@ss'")
        yield server


def serve(server, keys, certificate, lines="host", method="trust"):
    files = {
        "postgresql.auto.conf": f"ssl = {'on' if certificate else 'off'}\n",
        "pg_hba.conf": f"{lines} all all 127.0.0.1/32 {method}\n",
    }
    for ending in ("crt", "key") if certificate else ():
        files[f"server.{ending}"] = (keys / f"{certificate}.{ending}").read_text()
    server.reconfigure(files)


def ours(url):
    try:
        engine = open_engine(url)
        with engine.connect() as connection:
            secure = connection.exec_driver_sql(USES_TLS).scalar()
    except (ValueError, DBAPIError):
        return "refused"
    engine.dispose()
    return "tls" if secure else "plain"


def theirs(server, url):
    command = [server.programs / "psql", "-XAtw", url, "-c", USES_TLS]
    answer = subprocess.run(command, capture_output=True, text=True).stdout.strip()
    return {"t": "tls", "f": "plain", "": "refused"}[answer]


@pytest.mark.parametrize(
    ("certificate", "lines", "outcomes"),
    [
        (None, "host", {"plain", "refused"}),
        ("name", "host", {"plain", "tls", "refused"}),
        ("name", "hostssl", {"tls", "refused"}),
        ("name", "hostnossl", {"plain", "refused"}),
        ("address", "hostssl", {"tls", "refused"}),
        ("old", "hostssl", {"tls", "refused"}),
    ],
)
def test_every_sslmode_does_what_psql_does(
    own_server, keys, tmp_path, monkeypatch, certificate, lines, outcomes
):
    serve(own_server, keys, certificate, lines)
    monkeypatch.setenv("HOME", str(tmp_path))
    (usual := tmp_path / ".postgresql" / "root.crt").parent.mkdir()
    roots = [(None, None), ("ours", None), ("other", None), (None, "ours"), (None, "other")]
    seen = set()
    for (named, at_home), mode, host in itertools.product(roots, MODES, HOSTS):
        usual.unlink(missing_ok=True)
        if at_home:
            shutil.copy(keys / f"{at_home}.crt", usual)
        url = f"postgresql://gridwell@{host}:{own_server.port}/postgres?sslmode={mode}"
        url += f"&sslrootcert={keys / named}.crt" if named else ""
        seen.add(outcome := ours(url))
        assert outcome == theirs(own_server, url), (url, at_home)
    assert seen == outcomes


def test_the_systems_authorities_serve_only_to_verify_the_name_too(
    own_server, keys, tmp_path, monkeypatch
):
    serve(own_server, keys, "name")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SSL_CERT_FILE", str(keys / "ours.crt"))
    url = f"postgresql://gridwell@localhost:{own_server.port}/postgres?"
    assert ours(f"{url}sslrootcert=system") == ours(f"{url}sslmode=verify-full") == "tls"
    for options in ("sslmode=verify-ca", "sslmode=require&sslrootcert=system", "sslrootcert=gone"):
        assert ours(url + options) == "refused"


def one_line(capsys):
    assert main(["account", "list"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    return line


@pytest.mark.parametrize("method", ["scram-sha-256", "password"])
@pytest.mark.parametrize("certificate", [None, "name"])
def test_a_missing_password_is_one_line(own_server, keys, monkeypatch, capsys, method, certificate):
    serve(own_server, keys, certificate, "hostssl" if certificate else "host", method)
    place = f"127.0.0.1:{own_server.port}/postgres"
    for user, words in (
        ("gridwell", "postgresql://USER:PASSWORD@HOST/DATABASE"),
        ("gridwell:", "postgresql://USER:PASSWORD@HOST/DATABASE"),
        ("gridwell:wrong", "password authentication failed"),
    ):
        monkeypatch.setenv("GRIDWELL_DATABASE_URL", f"postgresql://{user}@{place}")
        line = one_line(capsys)
        assert "GRIDWELL_DATABASE_URL" in line
        assert words in line
    assert ours(f"postgresql://gridwell:p%40ss@{place}") == ("tls" if certificate else "plain")


@pytest.mark.parametrize("command", ["serve --port 0", "account list"])
@pytest.mark.parametrize("closed", [".", ".local/share/gridwell"])
def test_a_home_folder_that_cannot_be_written_is_one_line(command, closed):
    # Root may write anywhere, so the command gives that up once it has read its own code.
    program = (
        "import os, sys, gridwell._cli, gridwell._service, webapp.app\n"
        "if os.geteuid() == 0: os.setuid(65534)\n"
        "sys.exit(gridwell._cli.main())"
    )
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as cache:
        Path(home).chmod(0o755)
        Path(home, closed).mkdir(parents=True, exist_ok=True)
        Path(home, closed).chmod(0o555)
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("GRIDWELL_", "XDG_"))}
        done = subprocess.run(
            [sys.executable, "-c", program, *command.split()],
            env=kept | {"HOME": home, "NUMBA_CACHE_DIR": cache},
            capture_output=True,
            text=True,
            timeout=120,
        )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert all(words in line for words in (home, "GRIDWELL_DATABASE_URL", "sqlite:////FOLDER"))


@pytest.mark.parametrize("certificate", [None, "name"])
def test_a_slow_statement_and_a_long_wait_for_a_lock_are_not_cut_off(own_server, keys, certificate):
    serve(own_server, keys, certificate)
    with closing(Database(own_server.new_database())) as database, ThreadPoolExecutor() as pool:
        run = new_run(database)
        with database.writing() as session:
            session.get_one(Run, run.id, with_for_update=True)
            waiting = pool.submit(cancel_run, database, run.id)
            session.execute(select(func.pg_sleep(7)))
            large = "x" * 50_000_000
            assert session.scalar(select(func.lower(large))) == large
            assert not waiting.done()
        waiting.result()
        assert get_run(database, run.id).status == "cancelled"


def test_a_migration_outlasts_a_pause_that_pages_would_not(own_server, keys):
    serve(own_server, keys, None)
    url = own_server.new_database()
    with ThreadPoolExecutor() as pool:
        with own_server.frozen():
            opening = pool.submit(Database, url)
            time.sleep(6)
        with closing(opening.result()) as database:
            assert new_run(database).id == 1


@pytest.fixture
def secure_redis(keys):
    port = free_port()
    options = ["--tls-port", str(port), "--tls-auth-clients", "no"]
    options += ["--tls-cert-file", keys / "name.crt", "--tls-key-file", keys / "name.key"]
    with closing(Redis(*options)) as server:
        yield server, port


def test_rediss_checks_the_certificate_unless_told_not_to(
    database, keys, secure_redis, monkeypatch
):
    _, port = secure_redis
    right, wrong = (f"rediss://{host}:{port}/0" for host in HOSTS)
    trusted = f"?ssl_ca_certs={keys}/ours.crt"
    for url in (right, f"{right}?ssl_ca_certs={keys}/other.crt", wrong + trusted):
        with pytest.raises(ValueError, match=r"certificate verify failed.*ssl_ca_certs=FILE"):
            RunQueue(database, url)
    with pytest.raises(ValueError, match="use required or none"):
        RunQueue(database, f"{right}?ssl_cert_reqs=no")
    with pytest.raises(KombuError, match="No such file"):
        RunQueue(database, f"{right}?ssl_ca_certs={keys}/gone.crt")
    unchecked = (f"{wrong}?ssl_cert_reqs=none", f"{wrong}{trusted}&ssl_check_hostname=false")
    for url in (right + trusted, *unchecked):
        with closing(RunQueue(database, url)) as queue:
            assert queue.wake()
    monkeypatch.setenv("SSL_CERT_FILE", str(keys / "ours.crt"))
    with closing(RunQueue(database, right)) as queue:
        assert queue.wake()


def test_a_worker_is_woken_over_rediss(database, tmp_path, keys, secure_redis, kernels):
    server, port = secure_redis
    url = f"rediss://localhost:{port}/0?ssl_ca_certs={keys}/ours.crt"
    worker = Process(tmp_path, "worker", broker_url=url).launch("worker", "--workers", "1")
    try:
        wait_for(lambda: server.client.info("clients")["blocked_clients"])
        run = new_run(database, years=10)
        wait_for(lambda: get_run(database, run.id).status == "done")
    finally:
        worker.kill()
    assert "WARNING" not in worker.log.read_text()
