"""`gridwell serve` and `gridwell worker` in processes of their own."""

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


class Process:
    """By default on the SQLite file `library.db` in `folder`, with no broker."""

    def __init__(self, folder, name, **settings):
        self.log = folder / f"{name}.log"
        self.log.touch()
        self.process = None
        defaults = {"database_url": f"sqlite:///{folder}/library.db", "broker_url": ""}
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("GRIDWELL_")}
        self.environment = inherited | {
            f"GRIDWELL_{key.upper()}": value for key, value in (defaults | settings).items()
        }

    def launch(self, *arguments, module="gridwell"):
        with self.log.open("w") as log:
            command = [sys.executable, "-m", module, *arguments]
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        return self

    def says(self, pattern):
        def found():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(pattern, self.log.read_text())

        return wait_for(found)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()


class Server(Process):
    def __init__(self, folder, **settings):
        super().__init__(folder, "server", **settings)

    def start(self):
        """Returns the address."""
        return self.launch("serve", "--port", "0").says(r"(http://\S+)/ ")[1]
