"""What a user does, in a real browser against a real server."""

import subprocess
import sys

from playwright.sync_api import expect

import gridwell
from core.model.case import parse_case
from core.reports.wording import mean_text, percent
from store import documents
from store.limits import Limits
from store.runs import get_run, new_run
from store.tables import SavedScenario, Status
from tests.browser.actions import choose, export, open_tab, press, saved

RATES = {"failures_per_year": 0.5, "repair_hours": 16}


def test_from_an_empty_library_to_the_csv_that_the_command_line_prints(server, page, tmp_path):
    page.goto("/library")
    page.get_by_role("link", name="New scenario").last.click()
    page.get_by_label("Name", exact=True).fill("RTS with wind")
    choose(page, "System", "IEEE Reliability Test System")
    page.get_by_label("Load level", exact=True).fill("1.050")
    choose(page, "Curtailment policy", "Pass-1")
    page.get_by_label("Years to simulate").fill("3000")
    press(page, "Add wind farm")
    choose(page, "Bus", "Bus 19")
    page.get_by_label("Capacity (MW)").fill("120")
    expect(page.locator("#preview")).to_contain_text("120 MW")
    press(page, "Save and run")

    path = tmp_path / "same.toml"
    path.write_text(
        'name = "RTS with wind"\nsystem = "ieee-rts"\n[load]\nscale = 1.05\n'
        '[study]\npolicy = "pass-1"\nyears = 3000\n'
        '[[changes]]\nkind = "add-wind"\nbus = 19\ncapacity_mw = 120\n'
    )
    result = gridwell.run(gridwell.load_scenario(path))
    expect(page.locator("#card-EENS")).to_contain_text(mean_text(result.system["EENS"]))
    open_tab(page, "Where")
    expect(page.locator("#delivery-points tbody th").first).to_have_text("Bus 18")
    page.get_by_role("tab", name="Good and bad years").click()
    expect(page.locator("#histograms rect").first).to_be_visible()
    choose(page, "Show the years of", "Bus 18")
    expect(page.locator("#histograms")).to_contain_text(
        f"mean {mean_text(result.delivery_points[18]['EENS'])}"
    )
    command = [sys.executable, "-m", "gridwell", "run", path, "--format", "csv", "--workers", "1"]
    assert export(page, "Indices (CSV)").read_text("utf-8-sig") == subprocess.check_output(
        command, encoding="utf-8"
    )
    assert export(page, "Each year (CSV)").read_text("utf-8-sig") == gridwell.to_csv(
        result, yearly=True
    )
    assert gridwell.load_scenario(export(page, "Scenario file")) == result.scenario


def test_an_ac_well_being_study_shows_every_result(page, database):
    page.goto("/scenarios/new")
    choose(page, "Network", "AC load flow")
    choose(page, "Well-being (N-1)", "Selected contingencies")
    page.get_by_label("Years to simulate").fill("60")
    press(page, "Save and run")
    open_tab(page, "All indices")
    expect(page.locator("#card-FALLBACK_HOURS")).to_be_visible()
    result = gridwell.run(get_run(database, 1).scenario)
    open_tab(page, "Where")
    expect(page.locator("#groups")).to_contain_text("Single circuit")
    for tab, key in [("Well-being", "F_HEALTHY"), ("Cost", "EORC")]:
        page.get_by_role("tab", name=tab).click()
        expect(page.locator(f"#card-{key}")).to_contain_text(mean_text(result.system[key]))
    page.get_by_role("tab", name="Why").click()
    expect(page.locator("#outages tbody tr").first).to_contain_text("L9 · bus 5 to 6")
    page.get_by_role("tab", name="Good and bad years").click()
    page.get_by_label("Above", exact=True).fill("100")
    share = percent((result.system["EENS"].yearly > 100).mean())
    expect(page.locator("#exceedance")).to_have_text(f"{share} of years are above 100 MWh a year.")
    assert export(page, "Indices (CSV)").read_text("utf-8-sig") == gridwell.to_csv(result)


def test_a_run_shows_its_progress_and_can_be_cancelled(server, page, database):
    scenario = saved(database, system="ieee-rts", study={"years": 1_000_000})
    page.goto(f"/scenarios/{scenario.id}")
    press(page, "Save and run")
    expect(page.locator("#run-progress-text")).to_contain_text("(EENS) so far")
    expect(page.locator("#run-convergence")).to_contain_text("Simulated years")
    press(page, "Cancel run")
    expect(page.get_by_role("alert")).to_contain_text("stopped early")
    assert get_run(database, 1).status == "cancelled"


def test_a_mistake_is_marked_and_nothing_is_saved_or_lost(page, database):
    page.goto("/scenarios/new")
    page.get_by_label("Name", exact=True).fill("<b>Mine</b>")
    page.get_by_label("Years to simulate").fill("0")
    expect(page.locator("#preview")).to_contain_text("Years to simulate: Use a whole number")
    press(page, "Save and run")
    expect(page.get_by_text("Not saved")).to_be_visible()
    assert all(
        "example" in row.scenario.tags for row in documents.list_all(database, SavedScenario)
    )
    page.get_by_label("Years to simulate").fill("200")
    press(page, "Save")
    expect(page.get_by_role("heading", name="Edit scenario")).to_be_visible()
    page.get_by_role("link", name="Library").click()
    page.get_by_role("link", name="<b>Mine</b>").click()
    expect(page.get_by_label("Years to simulate")).to_have_value("200")


def test_the_form_keeps_every_key_and_deletes_only_the_chosen_change(page, database):
    changes = [
        {"kind": "add-branch", "like": "L9", "x_pu": 0.25, "id": "7"},
        {"kind": "add-unit", "like": "G4", "count": 3, "bus": 2},
        {"kind": "remove", "id": "L3"},
        {"kind": "scale-rating", "id": "7", "factor": 1.25},
        {"kind": "add-wind", "bus": 3, "capacity_mw": 9, "site": "swift-current", "rated_kmh": 40},
        {"kind": "set-tap", "id": "L4", "tap": 1.02},
        {"kind": "add-reactive", "bus": 6, "q_min_mvar": -2, "shunt_mvar": 5},
        {"kind": "add-maintenance", "id": "G1", "first_week": 12, "weeks": 3},
        {"kind": "add-derating", "id": "G7", "lost_mw": 20, **RATES},
        {"kind": "add-common-mode", "ids": ["L1", "L6"], **RATES},
    ]
    study = {"target_cov": 0.035, "seed": 0, "network": "ac", "well_being": "full"}
    keys = {
        "load": {"model": "ieee", "peak_mw": 190.5},
        "study": study | {"failures": "generation", "repair_distribution": "weibull"},
        "cost": {"day_weights": [1, 1, 1, 1, 0.95, 0.5, 0.25]},
    }
    keys |= {"description": "12", "tags": ["winter", "2027"]}
    original = saved(database, changes=changes, **keys)
    page.goto(f"/scenarios/{original.id}")
    press(page, "Delete change 3. Removed equipment")
    expect(page.locator(".change")).to_have_count(9)
    press(page, "Save")
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    expected = parse_case({"system": "rbts", "changes": changes[:2] + changes[3:], **keys})
    assert documents.get(database, SavedScenario, original.id).scenario == expected.scenario


def test_a_stale_edit_can_be_kept_as_a_copy(page, database):
    original = saved(database, name="Original")
    page.goto(f"/scenarios/{original.id}")
    page.get_by_label("Name", exact=True).fill("Mine")
    documents.replace(
        database,
        SavedScenario,
        original.id,
        1,
        original.scenario.model_copy(update={"name": "Theirs"}),
    )
    press(page, "Save")
    expect(page.get_by_text("changed elsewhere")).to_be_visible()
    press(page, "Save as a copy")
    page.wait_for_url(f"**/scenarios/{original.id + 1}")
    assert [row.scenario.name for row in documents.list_all(database, SavedScenario)[:2]] == [
        "Mine",
        "Theirs",
    ]


def test_pages_without_ordinary_results_say_why(page, database):
    quiet = saved(database, load={"scale": 0.1}, study={"network": "none", "years": 100})
    failed = new_run(database, quiet.id, quiet.scenario, Limits())
    failed.end(Status.FAILED, "The disk is full.")
    with database.writing() as session:
        session.add(failed)
    page.goto("/runs/1")
    expect(page.get_by_role("alert")).to_contain_text("The disk is full.")
    page.get_by_role("link", name="Edit scenario").click()
    press(page, "Save and run")
    expect(page.get_by_role("alert")).to_contain_text("No curtailment was seen")
    page.goto("/runs/99")
    expect(page.get_by_text("There is no run 99.")).to_be_visible()
