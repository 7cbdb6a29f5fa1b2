"""compose.yaml and the Dockerfile's commands, on this machine. scripts/check-image builds it."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack, closing
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

from gridwell._own_packages import NAMES
from gridwell._settings import read_limits, read_settings
from store.limits import Limits
from tests.server import Process, wait_for
from tests.service.library import PASSWORD, scenario
from tests.tab import Visitor
from tests.throwaway import Redis, free_port, skip_for_want_of

ROOT = Path(__file__).parents[2]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
# These name the other containers, so compose.yaml sets them itself.
ADDRESSES = {"GRIDWELL_DATABASE_URL", "GRIDWELL_BROKER_URL"}


def settings_in_the_code():
    sources = (file for name in ("gridwell", *NAMES) for file in (ROOT / name).rglob("*.py"))
    text = "".join(file.read_text(encoding="utf-8") for file in sources)
    named = set(re.findall(r"\bGRIDWELL_[A-Z_]*[A-Z]\b", text))
    return named | {f"GRIDWELL_MAX_{field.name.upper()}" for field in fields(Limits)}


@pytest.fixture
def compose(tmp_path):
    """Gives what Docker Compose makes of the file, with these lines in .env."""
    for program, *rest in (["docker", "compose"], ["docker-compose"]):
        command = [shutil.which(program, path=PATH), *rest]
        if command[0] and not subprocess.run([*command, "version"], capture_output=True).returncode:
            break
    else:
        skip_for_want_of("Docker Compose")
    shutil.copy(ROOT / "compose.yaml", tmp_path)

    def read(**variables):
        (tmp_path / ".env").write_text("".join(f"{k}={v}\n" for k, v in variables.items()))
        options = {"cwd": tmp_path, "env": {"PATH": PATH, "HOME": Path.home()}, "text": True}
        return subprocess.run([*command, "config"], capture_output=True, timeout=60, **options)

    return read


@pytest.mark.parametrize("service", ["web", "worker"])
def test_compose_yaml_passes_on_every_setting_that_the_code_reads(service):
    passed = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"][service]["environment"]
    assert passed.keys() == settings_in_the_code()
    for name in passed.keys() - ADDRESSES:
        assert passed[name] == f"${{{name}:-}}"


@pytest.mark.slow
def test_docker_compose_reads_the_file_and_gives_each_container_the_settings(compose):
    chosen = {name: f"v{n}" for n, name in enumerate(settings_in_the_code() - ADDRESSES)}
    done = compose(POSTGRES_PASSWORD="secret", **chosen)
    assert (done.returncode, done.stderr) == (0, "")
    for service in ("web", "worker"):
        assert yaml.safe_load(done.stdout)["services"][service]["environment"] == chosen | {
            "GRIDWELL_DATABASE_URL": "postgresql://gridwell:secret@postgres/gridwell",
            "GRIDWELL_BROKER_URL": "redis://redis:6379/0",
        }
    refusal = compose()
    assert refusal.returncode != 0
    assert "POSTGRES_PASSWORD" in refusal.stderr


@pytest.mark.slow
def test_a_setting_that_compose_is_not_given_keeps_its_default(compose, monkeypatch):
    services = yaml.safe_load(compose(POSTGRES_PASSWORD="secret").stdout)["services"]
    for name, value in services["web"]["environment"].items():
        monkeypatch.setenv(name, value)
    assert read_limits(field.name for field in fields(Limits)) == {}
    assert (read_settings().log_level, read_settings().trusted_proxy) == ("INFO", None)


def test_the_first_start_a_run_a_backup_and_a_restore(tmp_path, postgresql, kernels):
    port = str(free_port())
    dockerfile = (ROOT / "Dockerfile").read_text().replace("8050", port)
    compiling, checking, serving = map(json.loads, re.findall(r"(?:RUN|CMD) (\[.*\])", dockerfile))
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    assert services.keys() == {"web", "worker", "redis", "postgres"}
    assert services["web"]["environment"].keys() >= ADDRESSES

    with ExitStack() as stack:
        url, redis = postgresql.new_database(), stack.enter_context(closing(Redis()))
        web, worker = (
            Process(tmp_path, name, database_url=url, broker_url=redis.url) for name in "ab"
        )
        stack.callback(web.kill)
        stack.callback(worker.kill)

        def run(*command, stdin=""):
            options = {"input": stdin, "capture_output": True, "text": True, "timeout": 100}
            return subprocess.run(command, env=web.environment | {"PATH": PATH}, **options)

        assert run(*compiling).returncode == 0
        refusal = run(*serving)
        assert refusal.returncode == 2
        assert "gridwell account add NAME --organisation" in refusal.stderr
        assert run(*checking).returncode != 0

        first = ("ada", "--organisation", "North", "--role", "administrator")
        assert "Added ada" in run("gridwell", "account", "add", *first, stdin=PASSWORD).stdout
        web.launch(*serving[1:])
        worker.launch(*services["worker"]["command"][1:])
        token = run("gridwell", "account", "token", "ada").stdout.strip()
        web.says("Gridwell is at")
        assert run(*checking).returncode == 0
        visitor = Visitor(f"http://127.0.0.1:{port}", token)
        visitor.send("POST", "/api/v1/runs", json=scenario(years=200).to_dict())
        result = wait_for(lambda: visitor.send("GET", "/api/v1/runs/1").json()["result"])

        backup = postgresql.client("pg_dump", "--format=custom", url)
        for process in (web, worker):
            process.process.terminate()
            assert process.process.wait(30) == 0
            assert "Traceback" not in process.log.read_text()
        restored = postgresql.new_database()
        postgresql.client("pg_restore", "--single-transaction", "--dbname", restored, stdin=backup)
        web.environment["GRIDWELL_DATABASE_URL"] = restored
        web.launch(*serving[1:]).says("Gridwell is at")
        assert visitor.send("GET", "/api/v1/runs/1").json()["result"] == result
        assert visitor.sign_in("ada", PASSWORD).status_code == 303
