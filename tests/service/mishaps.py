"""The `gridwell` command, with planning studies that go wrong as their names say.

Each try at such a study adds a line to the file `tries` in the folder GRIDWELL_MISHAPS.
"""

import os
import signal
import sys
from pathlib import Path

from gridwell._cli import main
from tests.server import wait_for
from worker.trials import Conductor

FOLDER, real = Path(os.environ["GRIDWELL_MISHAPS"]), Conductor._procedure


def procedure(conductor, parent):
    if parent.name in ("Deadly", "Faulty", "Slow"):
        with (FOLDER / "tries").open("a") as tries:
            print(parent.name, os.getpid(), file=tries)
        wait_for((FOLDER / f"go {parent.name}").exists)
    if parent.name == "Deadly":
        os.kill(os.getpid(), signal.SIGKILL)
    if parent.name == "Faulty":
        raise MemoryError("no room")
    return real(conductor, parent)


# Here, so that it also holds in the processes that a worker starts.
Conductor._procedure = procedure

if __name__ == "__main__":
    sys.exit(main())
