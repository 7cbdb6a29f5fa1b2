"""Runs in an environment that has ANDES, and not Gridwell: it reads a case as JSON and answers.

ANDES is GPL, so it is no dependency. `benchmarks.dynamics` calls this.
"""

import json
import sys
import time
from typing import Any

import andes


def simulate(case: dict[str, Any]) -> dict[str, Any]:
    system = andes.System(default_config=True, no_output=True)
    for model, rows in case["models"].items():
        for row in rows:
            system.add(model, dict(row))
    system.setup()
    system.PFlow.run()
    settings = system.TDS.config
    settings.tf, settings.criteria, settings.no_tqdm = case["seconds"], 0, 1
    settings.tstep = case["step_s"] or settings.tstep
    system.TDS.init()
    start = time.perf_counter()
    finished = system.TDS.run()
    taken, series = time.perf_counter() - start, system.dae.ts
    return {
        "finished": bool(finished),
        "version": andes.__version__,
        "taken_s": taken,
        "seconds": series.t.tolist(),
        "speed": series.x[:, system.GENROU.omega.a].tolist(),
        "radians": series.x[:, system.GENROU.delta.a].tolist(),
    }


if __name__ == "__main__":
    answer = simulate(json.load(sys.stdin))
    print("\n" + json.dumps(answer))
