"""The commands in the Dockerfile and compose.yaml, run on this machine. No image is built."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import yaml

from tests.server import Process, wait_for
from tests.service.library import PASSWORD, scenario
from tests.tab import Visitor
from tests.throwaway import Redis, free_port

ROOT = Path(__file__).parents[2]


def test_the_first_start_a_run_a_backup_and_a_restore(tmp_path, postgresql, kernels):
    port = str(free_port())
    dockerfile = (ROOT / "Dockerfile").read_text().replace("8050", port)
    compiling, checking, serving = map(json.loads, re.findall(r"(?:RUN|CMD) (\[.*\])", dockerfile))
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    assert services.keys() == {"web", "worker", "redis", "postgres"}
    assert {"GRIDWELL_DATABASE_URL", "GRIDWELL_BROKER_URL"} <= services["web"]["environment"].keys()

    with ExitStack() as stack:
        url, redis = postgresql.new_database(), stack.enter_context(closing(Redis()))
        web, worker = (
            Process(tmp_path, name, database_url=url, broker_url=redis.url) for name in "ab"
        )
        stack.callback(web.kill)
        stack.callback(worker.kill)
        path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

        def run(*command, stdin=""):
            options = {"input": stdin, "capture_output": True, "text": True, "timeout": 100}
            return subprocess.run(command, env=web.environment | path, **options)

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
