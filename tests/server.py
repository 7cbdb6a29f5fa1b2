"""`gridwell serve` in a process of its own."""

import os
import re
import subprocess
import sys
import time


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


class Server:
    def __init__(self, folder):
        self.log = folder / "server.log"
        self.log.touch()
        self.process = None
        self.environment = os.environ | {
            "GRIDWELL_DATABASE_URL": f"sqlite:///{folder}/library.db",
            "GRIDWELL_BROKER_URL": "",
        }

    def start(self):
        """Returns the address."""
        with self.log.open("w") as log:
            command = [sys.executable, "-m", "gridwell", "serve", "--port", "0"]
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)

        def address():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"(http://\S+)/ ", self.log.read_text())

        return wait_for(address)[1]

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
