"""Store what the current version writes and answers."""

import base64
import json
import shutil

import gridwell
from core.model.case import parse_case
from core.model.schema import validate
from core.reports.result_json import to_document
from core.studies import regulation
from store import documents
from store.results import load_result
from store.runs import cancel_run, create_runs, list_runs
from store.tables import Run, SavedScenario, SavedScheme
from tests.releases import FOLDER, printed
from tests.schemas import store_libraries, write_once
from tests.schemas.filling import fill
from tests.service.library import join, new_run, ready_worker, serving, signed_in

HOME = FOLDER / gridwell.__version__
STORE = {"kind": "add-storage", "bus": 3, "power_mw": 10, "energy_mwh": 20}
STUDIES = {
    "Enumeration": {"method": "enumeration", "most_states": 200},
    "Importance sampling": {"method": "importance-sampling", "years": 20},
    "AC": {"network": "ac", "years": 30},
}
DOWNLOADS = (
    *("/scenarios/1/scenario.toml", "/runs/1/scenario.toml", "/schemes/1/scheme.toml"),
    *("/schemes/2/scheme.toml", "/plans/1/study.toml", "/plans/1/report.json"),
    *("/plans/1/report.csv", "/wind/1/fit.toml", "/wind/1/fit.csv", "/systems/1/tables.zip"),
    *("/systems/1/tables.xlsx", "/systems/2/tables.zip", "/compare.csv?runs=1,2,3&scheme=1"),
)


def fill_and_ask(database):
    fill(database)
    ada = join(database, "cy", "North", "analyst")
    cancel_run(ada, list_runs(ada)[0].id)
    scenarios = [{"name": n, "system": "rbts", "study": study} for n, study in STUDIES.items()]
    scenarios.append({"system": "rbts", "study": {"years": 60}, "changes": [STORE]})
    scenarios.append({"system": "ieee-rts", "study": {"years": 60, "policy": "pass-1"}})
    create_runs(
        ada, [SavedScenario(definition=parse_case(s).scenario.to_dict()) for s in scenarios]
    )
    # It stops within a batch, so some stored years are not the run's.
    stopped = new_run(ada, "Private name", batch_years=130, years=1000, target_cov=0.12)
    worker = ready_worker(database)
    worker.prepare("ac")
    worker.work()
    result = load_result(ada, stopped.id)
    terms = regulation.calibrate(regulation.simulated_years(result, "system", ["SAIFI", "DPUI"]))
    basis = f"run {stopped.id}, {stopped.name}, {result.years:,} years"
    scheme = {"name": f"Basic, on run {stopped.id}", "calibrated_on": basis, "terms": terms}
    saved = documents.create(ada, SavedScheme, validate(regulation.Scheme, scheme))
    documents.set_published(ada, SavedScheme, [saved.id], True)
    documents.set_archived(ada, Run, [2], False)

    runs = [run for run in list_runs(ada) if run.has_results]
    yearly = [run.id for run in runs if run.scenario.study.method == "sequential"]
    routes = [*DOWNLOADS, *(f"/runs/{run.id}/indices.csv" for run in runs)]
    routes += [f"/runs/{stopped.id}/yearly.csv", f"/api/v1/runs/{stopped.id}"]
    with serving(database) as (address, _):
        visitor = signed_in(address, database, "ada")
        answers = {route: visitor.send("GET", route) for route in routes}
    assert all(answer.ok for answer in answers.values())
    return {
        "results": {
            run.id: to_document(load_result(ada, run.id), yearly=run.id in yearly) for run in runs
        },
        "routes": {route: base64.b64encode(a.content).decode() for route, a in answers.items()},
    }


def store_examples():
    examples, answers = FOLDER.parents[1] / "examples", {}
    shutil.copytree(examples / "valley", HOME / "examples" / "valley")
    for path in sorted([*examples.glob("*.toml"), examples / "valley" / "scenario.toml"]):
        if gridwell.load_scenario(path).study.network != "ac":
            name = path.relative_to(examples).as_posix()
            shutil.copy(path, HOME / "examples" / name)
            answers[name] = json.loads(printed("run", path, "--format", "json"))
            # A path would name this machine.
            del answers[name]["scenario"]["system"]
    write_once(HOME / "examples.json.gz", json.dumps(answers).encode())


HOME.mkdir()
store_libraries(fill_and_ask, lambda _: HOME / "library")
store_examples()
