"""Real PostgreSQL and Redis servers on loopback, which last as long as the tests."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
import redis

from tests.server import wait_for


def skip_for_want_of(what):
    stop = pytest.fail if os.environ.get("GRIDWELL_TESTS_NEED_TOOLS") else pytest.skip
    stop(f"this test needs {what}")


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


class PostgreSQL:
    def __init__(self):
        on_path = shutil.which("initdb")
        found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *([on_path] if on_path else [])]
        if not found:
            skip_for_want_of("PostgreSQL's server: initdb is not on PATH or in /usr/lib/postgresql")
        self.programs = Path(found[-1]).resolve().parent
        self.folder, self.port = Path(tempfile.mkdtemp()), free_port()
        self._numbers = itertools.count()
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run("initdb", "--no-sync", "--auth=trust", "-U", "gridwell", "-E", "UTF8", "data")
        self.start()

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -F"
        self._run("pg_ctl", "start", "--wait", "-D", "data", "-l", "log", "-o", options)

    def stop(self, mode="fast"):
        self._run("pg_ctl", "stop", "--wait", "-D", "data", "-m", mode)

    def new_database(self, template="template0"):
        name = f"library{next(self._numbers)}"
        url = f"postgresql://gridwell@127.0.0.1:{self.port}"
        self.client("psql", f"{url}/postgres", "-c", f"CREATE DATABASE {name} TEMPLATE {template}")
        return f"{url}/{name}"

    def client(self, program, *arguments, stdin=None):
        command = [self.programs / program, *arguments]
        done = subprocess.run(command, input=stdin, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def close(self):
        self.stop("immediate")
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [self.programs / program, *arguments]
        done = subprocess.run(command, cwd=self.folder, user=self._user, capture_output=True)
        assert done.returncode == 0, done.stderr


class Redis:
    """It keeps nothing on disk, so it restarts empty."""

    def __init__(self):
        if not shutil.which("redis-server"):
            skip_for_want_of("redis-server on PATH")
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self._process = subprocess.Popen(["redis-server", *options], stdout=subprocess.DEVNULL)

        def answers():
            try:
                return self.client.ping()
            except redis.ConnectionError:
                return False

        wait_for(answers)

    def close(self):
        self._process.kill()
        self._process.wait()
