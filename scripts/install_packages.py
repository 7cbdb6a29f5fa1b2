"""`pip install` with these arguments, and a line of progress every few seconds.

pip itself writes hundreds of lines while it fetches, and then none for a minute while it installs.
"""

import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

PAUSE_SECONDS = 5


def installed() -> set[Path]:
    return set(Path(sysconfig.get_path("purelib")).glob("*.dist-info"))


def stage(log: str, done: int) -> str:
    if listed := re.search(r"^Installing collected packages: (.*)", log, re.MULTILINE):
        count = len(listed[1].split(","))
        return f"Installing package {min(done + 1, count)} of {count}"
    if fetched := re.findall(r"^Collecting ([\w.-]+)", log, re.MULTILINE):
        return f"Fetching package {len(fetched)}, {fetched[-1]}"
    return "Finding what to fetch"


def main() -> int:
    command = [sys.executable, "-u", "-m", "pip", "install", "--disable-pip-version-check"]
    before, started = installed(), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "pip.log")
        # Its warnings and errors go to standard error, as they happen.
        with log.open("wb") as file, subprocess.Popen(command + sys.argv[1:], stdout=file) as pip:
            while True:
                try:
                    return pip.wait(PAUSE_SECONDS)
                except subprocess.TimeoutExpired:
                    now = stage(log.read_text(errors="replace"), len(installed() - before))
                    print(f"{now} ({time.monotonic() - started:.0f} s)", flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
