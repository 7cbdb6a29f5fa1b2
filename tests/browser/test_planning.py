"""From candidate projects to an exported ranking."""

import csv

from playwright.sync_api import expect

from tests.browser.actions import choose, download, press, saved


def test_from_candidates_to_an_exported_ranking(page, database):
    saved(database, name="Short RBTS", study={"years": 200})
    page.goto("/plans")
    page.get_by_role("link", name="Which alternative is worth building?").click()
    choose(page, "Starting from the scenario", "Short RBTS")
    for number, (line, name) in enumerate((("L9", "<b>Second 5-6</b>"), ("L1", "Third 1-3"))):
        press(page, "Add line")
        card = page.locator("#plan-projects .change").nth(number)
        card.get_by_role("combobox").first.click()
        page.get_by_role("option", name=f"{line}:").click()
        card.get_by_label("Project", exact=True).fill(name)
        if number:
            press(page, "Start the study")
            expect(page.locator("#plan-problems")).to_contain_text("Change 2 needs")
        card.get_by_label("Cost ($ million)").fill("36" if number else "1")
    press(page, "Start the study")
    expect(page.locator(".verdict")).to_contain_text("<b>Second 5-6</b> costs least")
    expect(page.locator(".js-plotly-plot")).to_have_count(1)
    with download(page, "Download CSV").open(encoding="utf-8-sig", newline="") as file:
        ranking = [(row["rank"], row["alternative"]) for row in csv.DictReader(file)]
    assert ranking == [("1", "<b>Second 5-6</b>"), ("2", "Build nothing"), ("3", "Third 1-3")]

    page.get_by_role("link", name="Edit a copy").click()
    expect(page.get_by_label("Cost ($ million)").last).to_have_value("36")
