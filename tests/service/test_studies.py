"""A study in the library: its years, its scheme, its share of the workers, and who sees it."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from core.simulation.simulator import Simulator
from core.studies.alternatives.design import with_options
from core.studies.regulation import Scheme
from store import documents
from store.accounts import audit_trail
from store.batches import store_batch
from store.claims import MOST_ATTEMPTS, claim_batch, release, waiting_runs
from store.errors import ForbiddenError, NotFoundError, QueueFullError
from store.limits import Limits
from store.results import load_result
from store.runs import cancel_run, get_run, list_runs
from store.studies import (
    add_alternative,
    add_scheme,
    cancel_study,
    get_study,
    list_studies,
    open_study,
    start_study,
)
from store.tables import Run, SavedScenario, SavedScheme, SavedStudy
from tests.service.library import join, new_run, ready_worker, serving
from tests.studies.designs import FARM, design_of
from tests.studies.test_verdict import SCHEME
from tests.tab import Tab, Visitor

BOTH = ["priority", "pass-1"]


def two_organisations(database):
    return (join(database, name, f"Of {name}", "administrator") for name in ("ada", "bo"))


def first_batch(database, years=None):
    run = get_run(database, 1, with_system=True)
    store_batch(database, 1, 0, Simulator(run.case).batch(0, years or run.batch_years))


def pass_2(database):
    return with_options(get_run(database, 1).scenario, policy="pass-2")


def test_all_alternatives_end_with_the_years_at_which_the_baseline_met_its_target(either_database):
    database = either_database
    start_study(database, design_of(FARM, policies=BOTH, precision="quick"))
    assert [run.id for run in waiting_runs(database)] == [1]
    add_alternative(database, 1, pass_2(database))
    ready_worker(database).work()
    study = get_study(database, 1)
    energy = load_result(database, 1).system["EENS"].yearly

    def margin(years):
        return 1.985 * energy[:years].std(ddof=1) / np.sqrt(years) / energy[:years].mean()

    assert margin(len(energy)) <= 0.1 < margin(len(energy) - 100)
    assert [run.years_done for run in study.runs] == [len(energy)] * 5
    assert study.status == "done"
    # A policy moves curtailment and leaves its total, so these met the very same outages.
    assert load_result(database, 5).system["EENS"].yearly == pytest.approx(energy)
    for run in study.runs:
        assert documents.get(database, SavedScenario, run.scenario_id).scenario == run.scenario


def test_an_alternative_added_later_runs_alone_on_the_same_years(database):
    start_study(database, design_of(FARM, precision="quick"))
    ready_worker(database).work()
    added = add_alternative(database, 1, pass_2(database))
    assert [run.id for run in waiting_runs(database)] == [added.id]
    ready_worker(database).work()
    saved, runs = get_study(database, 1)
    assert saved.names == ["Base case", "20 MW wind", "Pass-2"]
    assert len({run.years_done for run in runs}) == 1


def test_the_others_take_the_years_of_a_baseline_that_is_cancelled(database):
    ada = join(database, "ada", "North", "administrator")
    start_study(ada, design_of(FARM, precision="fine"))
    first_batch(database)
    cancel_run(ada, 1)
    ready_worker(database).work()
    assert [(r.status, r.years_done) for r in get_study(ada, 1).runs] == [
        ("cancelled", 1000),
        ("done", 1000),
    ]
    assert "edited" not in {entry.action for entry in audit_trail(ada, 100)}


def test_nothing_waits_for_a_baseline_that_has_no_years(database):
    start_study(database, design_of(FARM))
    cancel_run(database, 1)
    start_study(database, design_of(FARM))
    for _ in range(MOST_ATTEMPTS):
        release(database, claim_batch(database, 3, "w"), "It broke.")
    assert claim_batch(database, 3, "w") is None
    runs = list_runs(database)
    assert [run.status for run in runs] == ["failed", "failed", "cancelled", "cancelled"]
    assert "the baseline of its study failed" in runs[0].error
    with pytest.raises(ValueError, match="baseline has no results"):
        add_alternative(database, 1, pass_2(database))


def test_cancelling_a_study_stops_all_its_runs(database):
    start_study(database, design_of(FARM, precision="fine"))
    first_batch(database)
    cancel_study(database, 1)
    assert [run.status for run in list_runs(database)] == ["cancelled"] * 2
    assert waiting_runs(database) == []


def test_a_study_is_one_job_in_the_workers_shares(database):
    start_study(database, design_of(FARM, policies=BOTH, years=9000))
    alone = new_run(database, years=9000)
    served = [claim_batch(database, waiting_runs(database)[0].id, "w").run_id for _ in range(8)]
    assert served.count(alone.id) == 4


def test_a_study_that_does_not_fit_the_limits_leaves_nothing(database):
    with pytest.raises(QueueFullError):
        start_study(database, design_of(FARM, policies=BOTH), limits=Limits(queued_runs=3))
    with pytest.raises(ValueError, match="at most 100 years"):
        start_study(database, design_of(FARM, years=101), limits=Limits(years=100))
    assert list_studies(database) == list_runs(database) == []
    assert documents.list_all(database, SavedScenario) == []
    start_study(database, design_of(FARM), limits=Limits(years=100))
    assert {run.scenario.study.years for run in list_runs(database)} == {100}


def test_the_scheme_is_calibrated_once_and_belongs_to_the_study_whoever_looks(either_database):
    database = either_database
    ada, bo = two_organisations(database)
    start_study(ada, design_of(FARM, years=200, preset="basic", money_per_pu=5.0))
    documents.set_published(ada, SavedStudy, [1], True)
    first_batch(database, 200)
    with ThreadPoolExecutor(4) as pool:
        found = set(pool.map(lambda _: open_study(bo, 1).saved.scheme_id, range(4)))
    (saved,) = documents.list_all(ada, SavedScheme)
    assert found == {saved.id}
    assert (saved.author, saved.name) == ("ada", "Basic, on base case")
    saifi, curve = load_result(ada, 1).system["SAIFI"].yearly, saved.scheme.terms[0].curve
    assert curve.dead_zone_to == pytest.approx(saifi.mean() + saifi.std(ddof=1) / 2, rel=1e-3)
    assert curve.money_per_pu == 5
    assert documents.get(bo, SavedScheme, saved.id).scheme.calibrated_on == "a run of 200 years"


def test_a_baseline_that_cannot_be_calibrated_on_says_why(database):
    start_study(database, design_of(FARM, years=1, preset="basic"))
    ready_worker(database).work()
    study = get_study(database, 1)
    assert (study.status, study.saved.scheme_id) == ("done", None)
    assert "at least two years" in study.saved.scheme_fault


def test_a_study_is_published_and_archived_as_a_whole(database):
    ada, bo = two_organisations(database)
    start_study(ada, design_of(FARM, years=50, preset="basic"))
    ready_worker(database).work()

    def seen():
        return len(list_studies(bo)), len(list_runs(bo)), len(documents.list_all(bo, SavedScheme))

    assert seen() == (0, 0, 0)
    with pytest.raises(NotFoundError):
        cancel_study(bo, 1)
    documents.set_published(ada, SavedStudy, [1], True)
    with pytest.raises(ForbiddenError):
        add_alternative(bo, 1, pass_2(bo))
    add_alternative(ada, 1, pass_2(ada))
    assert seen() == (1, 3, 1)
    for part in (Run, SavedScheme):
        with pytest.raises(ValueError, match="withdraw that first"):
            documents.set_published(ada, part, [1], False)
    documents.set_published(ada, SavedStudy, [1], False)
    assert seen() == (0, 0, 0)
    documents.set_archived(ada, SavedStudy, [1], True)
    assert all(row.archived for row in (*list_runs(ada), *documents.list_all(ada, SavedScheme)))


def test_a_saved_scheme_is_not_published_or_archived_by_its_study(database):
    ada, bo = two_organisations(database)
    curve = dict.fromkeys(("dead_zone_from", "dead_zone_to", "reward_ramp", "penalty_ramp"), 1.0)
    scheme = Scheme.model_validate({"terms": [{"index": "SAIFI", "curve": curve}]})
    saved = documents.create(ada, SavedScheme, scheme)
    with pytest.raises(NotFoundError):
        start_study(bo, design_of(FARM), saved.id)
    start_study(ada, design_of(FARM), saved.id)
    with pytest.raises(ValueError, match="publish its scheme first"):
        documents.set_published(ada, SavedStudy, [1], True)
    documents.set_archived(ada, SavedStudy, [1], True)
    assert not documents.get(ada, SavedScheme, saved.id).archived


def test_a_studys_report_has_its_name_and_scheme_and_says_what_is_missing(database):
    start_study(database, design_of(FARM, years=50, preset="basic", name="Mine"))
    with serving(database) as (address, _):
        get = partial(Visitor(address).send, "GET")
        assert get("/studies/1/report.html").status_code == 400
        ready_worker(database).work()
        add_alternative(database, 1, pass_2(database), "Late")
        report = get("/studies/1/report.html").text
        assert "<h1>Mine</h1>" in report
        assert "Late is left out: it had not ended." in report
        assert get("/studies/1/payments.csv").text.count("\n") == 1 + 2 * 50
        assert '"href": "/studies/1"' in Tab(Visitor(address)).open("/runs/2").text


def test_a_scheme_is_added_once_by_the_owner_and_keeps_a_published_study_whole(database):
    ada, bo = two_organisations(database)
    start_study(ada, design_of(FARM, years=50))
    ready_worker(database).work()
    private = documents.create(ada, SavedScheme, SCHEME)
    documents.set_published(ada, SavedStudy, [1], True)
    with pytest.raises(ForbiddenError):
        add_scheme(bo, 1, "basic")
    with pytest.raises(ValueError, match="publish the scheme first"):
        add_scheme(ada, 1, str(private.id))
    add_scheme(ada, 1, "reward-only")
    scheme = documents.get(bo, SavedScheme, open_study(bo, 1).saved.scheme_id).scheme
    assert [term.curve.penalty_cap_pu for term in scheme.terms] == [0, 0]
    with pytest.raises(ValueError, match="has a scheme already"):
        add_scheme(ada, 1, "basic")
