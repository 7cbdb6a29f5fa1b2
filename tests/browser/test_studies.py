"""Asking a question: the home page, New study, a study's page and its entry in the library."""

import re

import pytest
from playwright.sync_api import expect

from store.studies import get_study, list_studies, start_study
from tests.browser.accessibility import PHONE, serious_faults, spills_sideways
from tests.browser.actions import choose, press, tab_to, tick
from tests.browser.filled import settle
from tests.studies.designs import FARM, design_of

FOUR = ["Priority order", "Pass-1", "Priority + 240 MW wind", "Pass-1 + 240 MW wind"]
# A click on a label is passed on to its control, as a second event at the same moment.
COUNT_CLICKS = """
window.clicks = new Set(JSON.parse(sessionStorage.clicks ?? "[]"));
addEventListener("click", (event) => {
  if (event.detail) sessionStorage.clicks = JSON.stringify([...clicks.add(event.timeStamp)]);
}, true);
"""


def chip(page, name):
    return page.locator(".chips label").filter(has_text=name)


def click_bus(page, number):
    page.locator("#study-diagram svg").get_by_text(str(number), exact=True).click(force=True)


def assert_is_the_four_way_comparison(page, database):
    expect(page.get_by_role("heading", level=1)).to_have_text(
        "IEEE RTS: curtailment policy and wind"
    )
    expect(page.locator(".study-runs a")).to_have_text(FOUR)
    expect(page.locator("#comparison-verdict")).to_contain_text("rewards a change that harms")
    expect(page.get_by_role("link", name="Basic, on priority order")).to_be_visible()
    (study,) = list_studies(database)
    scenarios = [run.scenario for run in study.runs]
    assert [s.study.policy for s in scenarios] == ["priority", "pass-1"] * 2
    assert [[(c.bus, c.capacity_mw) for c in s.changes] for s in scenarios] == [
        *([], []),
        *([(13, 240)], [(13, 240)]),
    ]
    assert {s.study.well_being for s in scenarios} == {"selected"}
    assert len({run.years_done for run in study.runs}) == 1


def test_the_four_way_comparison_takes_at_most_twelve_clicks(page, database):
    page.add_init_script(COUNT_CLICKS)
    page.goto("/")
    page.get_by_role("link", name="+ New study").click()
    expect(page.locator("#study-note")).to_contain_text("IEEE Reliability Test System")
    chip(page, "Nearest the fault").click()
    click_bus(page, 13)
    press(page, "+ Wind farm")
    expect(page.locator(".change-line summary").first).to_have_text("240 MW wind at bus 13, Regina")
    for name in ("Well-being", "Rewards and penalties", "Quick"):
        chip(page, name).click()
    expect(page.locator("#study-time")).to_have_text(re.compile(r"about \d+ (second|minute)"))
    press(page, "Run 4 alternatives and compare")
    expect(page.locator(".study-progress")).to_contain_text("Pass-1 + 240 MW wind")
    assert_is_the_four_way_comparison(page, database)
    assert 8 == page.evaluate("clicks.size") <= 12


def test_the_four_way_comparison_is_made_by_keyboard_alone(page, database):
    def use(target, key):
        tab_to(page, target)
        page.keyboard.press(key)

    page.add_init_script(COUNT_CLICKS)
    page.goto("/")
    use(page.get_by_role("link", name="+ New study"), "Enter")
    use(page.get_by_role("checkbox", name="Nearest the fault"), "Space")
    use(page.get_by_text("choose from a list"), "Enter")
    use(page.get_by_role("combobox", name="Where"), "Control+a")
    page.keyboard.type("Bus 13 ·")
    expect(page.get_by_role("option")).to_have_count(1)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    use(page.get_by_role("button", name="+ Wind farm"), "Enter")
    expect(page.locator(".change-line summary").first).to_be_focused()
    use(page.get_by_role("checkbox", name="Well-being"), "Space")
    use(page.get_by_role("checkbox", name="Rewards and penalties"), "Space")
    use(page.get_by_role("radio", name="Standard"), "ArrowLeft")
    use(page.get_by_role("button", name="Run 4 alternatives and compare"), "Enter")
    assert_is_the_four_way_comparison(page, database)
    assert page.evaluate("clicks.size") == 0


def test_a_question_is_run_extended_found_and_archived(page, database):
    page.goto("/")
    page.get_by_role("link", name="What is a second line").click()
    press(page, "Run 2 alternatives and compare")
    expect(page.locator(".study-runs a")).to_have_text(["Base case", "Second L9"])
    page.get_by_role("link", name="Add an alternative").click()
    press(page, "Run it and add it to the study")
    expect(page.locator("#study-problems")).to_contain_text(
        'already has this alternative, as "Base'
    )
    choose(page, "How change 1 is tried", "included")
    page.get_by_label("Load", exact=True).fill("110")
    expect(page.locator(".study-name summary")).to_contain_text("Second L9 + 110% load")
    press(page, "Run it and add it to the study")
    expect(page.locator(".study-runs a")).to_have_count(3)
    runs = get_study(database, 1).runs
    assert (runs[2].years_done, runs[2].scenario.load.scale) == (runs[0].years_done, 1.1)

    page.get_by_role("link", name="Home").click()
    expect(page.locator(".recent a")).to_have_text(["RBTS: new lines"])
    page.get_by_role("link", name="Library").click()
    tick(page, "studies", "RBTS: new lines")
    expect(page.locator("#runs")).to_be_hidden()
    expect(page.locator("#scenarios")).not_to_contain_text("Second L9")
    page.get_by_role("button", name="Archive").first.click()
    expect(page.locator("#studies").get_by_role("link")).to_have_count(0)
    page.goto("/?archived=true")
    page.locator("#studies").get_by_role("link").click()
    press(page, "Restore the study")
    expect(page.get_by_role("button", name="Archive the study")).to_be_visible()


def test_faults_show_at_their_fields_and_nothing_is_lost(page, database):
    page.goto("/studies/new?question=policy-and-wind")
    page.get_by_text("More options", exact=True).click()
    page.get_by_label("Exact number of years").fill("30")
    expect(page.get_by_role("radio", name="Standard")).not_to_be_checked()
    choose(page, "System", "RBTS · 6 buses, 240 MW")
    expect(page.locator("#study-run")).to_have_text("Run")
    settle(page)
    press(page, "Run")
    bus = page.get_by_role("combobox", name="Bus", exact=True)
    expect(bus).to_be_focused()
    expect(page.locator(".change-line")).to_contain_text(
        "Use a bus of the system: 1, 2, 3, 4, 5 or 6"
    )
    assert serious_faults(page) == []
    bus.fill("Bus 3")
    page.get_by_role("option", name="Bus 3", exact=True).click()
    click_bus(page, 6)
    expect(page.get_by_role("button", name="+ Wind farm")).to_be_focused()
    assert serious_faults(page) == []
    press(page, "+ Storage")
    expect(page.locator("#study-problems")).to_contain_text("more than 6 alternatives")
    choose(page, "How change 2 is tried", "in every alternative")
    page.locator(".study-name summary").click()
    page.locator(".study-name").get_by_label("Name").fill("<b>Mine</b>")
    press(page, "Run 4 alternatives and compare")
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Mine</b>")
    scenarios = [run.scenario for run in get_study(database, 1).runs]
    assert [(s.study.years, len(s.changes)) for s in scenarios] == [(30, n) for n in (1, 1, 2, 2)]


def test_a_study_is_cancelled_from_its_page(page, database):
    start_study(
        database, design_of(FARM, system="ieee-rts", precision="fine", options={"network": "ac"})
    )
    page.goto("/studies/1")
    expect(page.locator(".study-progress")).to_contain_text("until it is precise enough")
    expect(page.locator(".study-progress")).to_contain_text("Waits for the baseline")
    page.set_viewport_size(PHONE)
    assert (serious_faults(page), spills_sideways(page)) == ([], False)
    press(page, "Cancel the study")
    expect(page.get_by_role("note").first).to_contain_text(
        "20 MW wind was cancelled with no results"
    )
    assert get_study(database, 1).status == "cancelled"


@pytest.mark.parametrize("name", ["W" * 200, "Long name " * 20])
def test_the_pages_suit_a_phone_and_a_long_name(page, database, name):
    design = design_of(FARM, years=30, name=name, preset="basic", money_per_pu=1_234_567_890.0)
    start_study(database, design)
    page.set_viewport_size(PHONE)
    for address, ready in (
        ("/studies/1", ".study-runs"),
        ("/", ".recent a"),
        ("/library", "#studies a"),
        ("/studies/new?extend=1", ".change-line"),
        ("/studies/new?question=policy-and-wind", ".change-line"),
    ):
        page.goto(address)
        expect(page.locator(ready).first).to_be_visible()
        page.evaluate("document.querySelectorAll('.new-study details').forEach(d => d.open = true)")
        assert (serious_faults(page), spills_sideways(page)) == ([], False), address
        for shown in page.get_by_text(name.strip()).all():
            assert shown.evaluate("e => e.scrollWidth <= e.clientWidth"), address


def test_an_unsettled_study_gains_a_scheme_and_is_run_again_for_longer(page, database):
    unit = {"kind": "add-unit", "like": "G4", "bus": 3}
    start_study(database, design_of(FARM, unit, varied=[0], years=12))
    page.goto("/studies/1")
    expect(page.locator(".subtitle").first).to_contain_text("all with new unit like G4 at bus 3")
    expect(page.locator("#comparison-verdict")).to_contain_text("too early to say")
    press(page, "Add it")
    expect(page.locator("#headline")).to_contain_text("Payment to the utility")
    again = page.get_by_role("link", name="Run it again for")
    years = int(re.sub(r"\D", "", again.inner_text()))
    again.click()
    press(page, "Run 2 alternatives and compare")
    page.wait_for_url("**/studies/2*")
    expect(page.locator("#headline")).to_contain_text("Payment to the utility")
    assert [run.scenario.study.years for run in get_study(database, 2).runs] == [years] * 2


def test_a_study_of_one_case_leads_with_that_runs_sentence(page, database):
    start_study(database, design_of(years=50))
    page.goto("/studies/1")
    expect(page.locator("#comparison-verdict")).to_contain_text("Load is cut about")
    page.get_by_role("link", name="See where, when and why").click()
    page.wait_for_url("**/runs/1*")
