"""From the form to one failure second by second, and a sweep of the wind's share."""

from playwright.sync_api import expect

from tests.browser.actions import choose, export, open_tab, press, saved


def test_a_dynamic_run_shows_both_risks_and_any_failure(page):
    page.goto("/scenarios/new")
    choose(page, "Simulate dynamics", "Yes")
    expect(page.get_by_label("Years to simulate")).to_have_value("200")
    page.get_by_label("Years to simulate").fill("3")
    page.get_by_label("Shed load at (Hz)").fill("59.4 59")
    expect(page.locator("#preview")).to_contain_text("each of the 2 stages")
    page.get_by_label("Share shed at each").fill("0.1 0.3")
    expect(page.locator("#preview")).to_contain_text("3 years")
    press(page, "Save and run")
    open_tab(page, "All indices")
    expect(page.locator("#card-EENS_DYNAMIC")).to_contain_text("MWh a year")
    open_tab(page, "Inputs")
    expect(page.get_by_role("main")).to_contain_text("10% at 59.4 Hz, 30% at 59 Hz")
    page.get_by_role("tab", name="Dynamic security").click()
    expect(page.get_by_role("main")).to_contain_text("Dynamic data are assumed")
    expect(page.locator("#relay-actions")).to_contain_text("Under-frequency relays shed load")
    expect(page.locator(".js-plotly-plot")).to_have_count(4)
    page.get_by_role("combobox", name="Failure").fill("L")
    page.get_by_role("option").first.click()
    expect(page.locator("#failure-chart")).to_contain_text(" at bus ")
    page.reload()
    expect(page.locator("#failure-chart")).to_contain_text(" at bus ")
    assert "system,UFOC," in export(page, "Indices (CSV)").read_text()


def test_a_sweep_of_wind_share_draws_support_off_and_on(page, database):
    wind = [{"kind": "add-wind", "bus": 3, "capacity_mw": 10}]
    scenario = saved(database, study={"dynamics": True, "years": 2}, changes=wind)
    page.goto(f"/scenarios/{scenario.id}/sweep")
    choose(page, "Vary", "Wind capacity (% of peak load), with grid support off and on")
    expect(page.get_by_label("Values")).to_have_value("0 20 40 60 80")
    page.get_by_label("Values").fill("10 50")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-body .point")).to_have_count(4)
    expect(page.locator("#sweep-body")).to_contain_text("Grid support on")
    page.get_by_role("main").get_by_role("link", name="Compare").click()
    expect(page.locator("#headline thead th").last).to_have_text("50% wind, support on")
    page.get_by_role("tab", name="All indices").click()
    expect(page.get_by_role("heading", name="Dynamic security")).to_be_visible()
