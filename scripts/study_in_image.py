"""What scripts/check-image runs inside a container that is starting its server."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import tomli_w

STUDIES = {
    "DC": {"years": 500},
    "AC": {"years": 20, "network": "ac"},
    "State sampling": {"years": 20, "method": "state-sampling"},
    "Dynamic": {"years": 2, "dynamics": True},
}


def ask(path: str, body: Any = None) -> Any:
    token = Path("token").read_text().strip()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    request = Request(f"http://127.0.0.1:8050{path}", body and json.dumps(body).encode(), headers)
    return json.load(build_opener(ProxyHandler({})).open(request, timeout=60))


def wait_for(answer: Callable[[], Any]) -> Any:
    for _ in range(300):
        with suppress(OSError):
            if found := answer():
                return found
        time.sleep(1)
    raise SystemExit("No answer came in five minutes.")


def on_the_command_line(scenario: dict[str, Any]) -> Any:
    Path("case.toml").write_text(tomli_w.dumps(scenario))
    command = ["gridwell", "run", "case.toml", "--format", "json"]
    output = subprocess.check_output(command, text=True)
    assert "data loaded" in output, "no kernel came from the image"
    assert "data saved" not in output, "a kernel was compiled again"
    return json.loads(output[output.index("{") :])


def through_the_api(scenario: dict[str, Any]) -> Any:
    run = ask("/api/v1/runs", scenario)["id"]
    return wait_for(lambda: ask(f"/api/v1/runs/{run}")["result"])


assert os.getuid() != 0, "the container runs as root"
wait_for(lambda: ask("/health")["status"] == "ok")
for name, study in STUDIES.items():
    case = {"name": name, "system": "rbts", "study": study}
    printed, served = on_the_command_line(case), through_the_api(case)
    assert printed == served, f"{name}: the command and the API differ"
    print(f"{name}: EENS {served['system']['EENS']['mean']:.1f} MWh/yr, both ways", flush=True)
try:
    answer = ask("/api/v1/runs", {"system": "rbts", "study": {"years": 501}})
except HTTPError as refusal:
    answer = json.load(refusal)
assert "at most 500 years" in str(answer), "GRIDWELL_MAX_YEARS had no effect"
