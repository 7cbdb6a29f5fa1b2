"""Real PostgreSQL and Redis servers on loopback, which last as long as the tests."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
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


class SmallDisk:
    """A file system in memory, which can be filled."""

    def __init__(self, megabytes):
        self.folder = Path(tempfile.mkdtemp())
        command = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", self.folder]
        if not shutil.which("mount") or subprocess.run(command, capture_output=True).returncode:
            self.folder.rmdir()
            # Not a tool that could be installed, so this is skipped even where tools are required.
            pytest.skip("this test needs the right to mount a tmpfs")

    def fill(self):
        with suppress(OSError), (self.folder / "ballast").open("ab", buffering=0) as ballast:
            while True:
                ballast.write(bytes(1 << 20))

    def make_room(self):
        (self.folder / "ballast").unlink()

    def close(self):
        subprocess.run(["umount", "--lazy", self.folder], check=True)
        self.folder.rmdir()


class PostgreSQL:
    def __init__(self, inside=None, *initdb_options):
        on_path = shutil.which("initdb")
        found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *([on_path] if on_path else [])]
        if not found:
            skip_for_want_of("PostgreSQL's server: initdb is not on PATH or in /usr/lib/postgresql")
        self.programs = Path(found[-1]).resolve().parent
        self.folder, self.port = Path(tempfile.mkdtemp(dir=inside)), free_port()
        self._numbers = itertools.count()
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self.folder, self._user)
        options = ["--no-sync", "--auth=trust", "-U", "gridwell", "-E", "UTF8", *initdb_options]
        self._run("initdb", *options, "data")
        self.start()

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -F"
        self._run("pg_ctl", "start", "--wait", "-D", "data", "-l", "log", "-o", options)

    def stop(self, mode="fast"):
        self._run("pg_ctl", "stop", "--wait", "-D", "data", "-m", mode)

    def reconfigure(self, files):
        """Restart with these texts as files of its data folder."""
        self.stop()
        for name, text in files.items():
            (path := self.folder / "data" / name).write_text(text)
            path.chmod(0o600)
            if self._user:
                shutil.chown(path, self._user)
        self.start()

    @property
    def running(self):
        return (self.folder / "data" / "postmaster.pid").exists()

    @contextmanager
    def frozen(self):
        """Every one of its processes is stopped, and keeps its sockets open."""
        if not Path("/proc/self/status").exists():
            skip_for_want_of("Linux's /proc")
        first = int((self.folder / "data" / "postmaster.pid").read_text().split()[0])
        os.kill(first, signal.SIGSTOP)
        children = []
        for status in Path("/proc").glob("[0-9]*/status"):
            with suppress(OSError):
                if f"\nPPid:\t{first}\n" in status.read_text():
                    children.append(int(status.parent.name))

        def send(number):
            for pid in [*children, first]:
                with suppress(ProcessLookupError):
                    os.kill(pid, number)

        send(signal.SIGSTOP)
        try:
            yield
        finally:
            send(signal.SIGCONT)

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
        if self.running:
            self.stop("immediate")
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [self.programs / program, *arguments]
        done = subprocess.run(command, cwd=self.folder, user=self._user, capture_output=True)
        assert done.returncode == 0, done.stderr


class Redis:
    """It keeps nothing on disk, so it restarts empty."""

    def __init__(self, *options):
        if not shutil.which("redis-server"):
            skip_for_want_of("redis-server on PATH")
        self.port, self._options = free_port(), options
        self._folder = tempfile.TemporaryDirectory()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        # A replica writes a file all the same.
        command = ["redis-server", *options, "--dir", self._folder.name, *self._options]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)

        def answers():
            try:
                return self.client.ping()
            except redis.ConnectionError:
                return False

        wait_for(answers)

    def close(self):
        self._process.kill()
        self._process.wait()
