"""A run's page: its answer, its diagram and its tabs, by mouse, by keyboard and on a phone."""

import re

import pytest
from playwright.sync_api import expect

from core.formats.scenario_file import system_on_disk
from core.model.case import parse_case
from core.reports.system_report import system_report
from core.reports.wording import mean_text
from store.results import load_summary
from store.runs import create_runs
from store.systems import create_system, in_library
from store.tables import SavedScenario
from tests.browser.accessibility import PHONE, serious_faults, spills_sideways
from tests.browser.actions import open_menu, open_tab, press
from tests.public import PGLIB, RTS_GMLC, public


def open_run(page, database, **keys):
    scenario = parse_case({"system": "rbts", **keys}, in_library(database)).scenario
    (run,) = create_runs(database, [SavedScenario(definition=scenario.to_dict())])
    page.goto(f"/runs/{run.id}")
    expect(page.locator(".answer")).to_be_visible()
    return load_summary(database, run.id)


def centre(page, selector):
    mark = page.locator(selector)
    box = mark.evaluate("mark => mark.getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_click_or_the_keyboard_gives_a_bus_or_a_line_its_own_figures(page, database):
    result = open_run(page, database, study={"years": 300})
    expect(page.locator(".answer")).to_contain_text("Line L9 (bus 5 to 6) matters most.")
    note, view = page.locator(".note"), page.get_by_role("application")
    view.scroll_into_view_if_needed()
    page.mouse.click(*centre(page, "[data-bus='6']"))
    expect(note).to_contain_text(f"{mean_text(result.delivery_points[6]['EENS'])} MWh a year")
    assert serious_faults(page) == []
    for line, aside in (("L1", 0), ("L6", 0), ("L4", 6)):
        press(page, "Close")
        x, y = centre(page, f"[data-branch='{line}']")
        page.mouse.click(x, y + aside)
        expect(note.get_by_role("heading")).to_contain_text(f"{line} · ")

    view.press("Escape")
    expect(note).to_have_count(0)
    page.get_by_label("Find a bus or line").fill("bus 5")
    page.keyboard.press("Enter")
    expect(note.get_by_role("heading")).to_have_text("Bus 5")
    for key in ("ArrowDown", "l", "Enter"):
        view.press(key)
    expect(note).to_contain_text(mean_text(result.outages["L9"]["EENS_AVOIDABLE"]))


@pytest.mark.parametrize(
    ("name", "scale", "years", "sought", "found"),
    [(RTS_GMLC, 1.2, 20, "cobb", ", Cobb"), (PGLIB[2000], 1.0, 1, "1234", "Bus 1234")],
)
def test_a_large_network_zooms_to_its_worst_places(
    page, database, name, scale, years, sought, found
):
    system = parse_case(
        {"system": str(public(name)), "typical_outages": True}, system_on_disk
    ).system
    create_system(database, system, system_report(system, []))
    result = open_run(
        page, database, system="library:1", load={"scale": scale}, study={"years": years}
    )
    worst = max(result.delivery_points, key=lambda bus: result.delivery_points[bus]["EENS"].mean)
    mark, labels = f"[data-bus='{worst}']", page.locator(".labels text:visible")
    expect(page.locator(".labels").get_by_text(str(worst), exact=True)).to_be_visible()
    page.get_by_role("application").scroll_into_view_if_needed()
    at_first, size = labels.count(), page.locator(mark).bounding_box()["width"]

    press(page, f"Bus {worst}")
    expect(page.locator(".note h2")).to_contain_text(f"Bus {worst}")
    press(page, "Close")
    middle = centre(page, ".frame")
    assert centre(page, mark) == pytest.approx(middle, abs=6)
    assert page.locator(mark).bounding_box()["width"] == pytest.approx(size, abs=0.5)
    assert labels.count() > at_first
    page.mouse.move(*middle)
    page.mouse.down()
    page.mouse.move(middle[0] + 80, middle[1], steps=3)
    page.mouse.up()
    assert centre(page, mark)[0] == pytest.approx(middle[0] + 80, abs=2)

    world = page.locator(".world")
    zoom, top = world.get_attribute("width"), page.evaluate("scrollY")
    page.mouse.wheel(0, -40)
    page.wait_for_function("top => scrollY < top", arg=top)
    expect(world).to_have_attribute("width", zoom)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -40)
    page.keyboard.up("Control")
    expect(world).not_to_have_attribute("width", zoom)
    page.get_by_label("Find a bus or line").fill(sought)
    assert serious_faults(page) == []
    page.keyboard.press("Enter")
    expect(page.locator(".note h2")).to_have_text(re.compile(found))


def test_a_table_is_sorted_searched_and_shown_whole(page, database):
    result = open_run(page, database, system="ieee-rts", study={"years": 100})
    open_tab(page, "Why")
    names = page.locator("#outages tbody th")
    expect(names).to_have_count(12)
    press(page, f"Show all {len(result.outages)}")
    expect(names).to_have_count(len(result.outages))
    for _ in range(2):
        page.get_by_role("button", name="Sort by Energy saved").click()
    least = min(result.outages, key=lambda name: result.outages[name]["EENS_AVOIDABLE"].mean)
    expect(names.first).to_contain_text(f"{least} · ")
    page.get_by_role("searchbox").fill("400 mw")
    expect(names).to_have_count(2)


@pytest.mark.parametrize(
    "keys",
    [
        {"name": "W" * 200, "load": {"scale": 3}, "study": {"years": 3, "well_being": "full"}},
        {"name": "Long name " * 20, "study": {"years": 60}},
        {"load": {"scale": 0.1}, "study": {"years": 20, "network": "none", "well_being": "full"}},
        {
            "system": "ieee-rts",
            "study": {"years": 5, "method": "state-sampling", "tie_model": True},
        },
    ],
    ids=["billions", "ordinary", "nothing seen", "sampled"],
)
def test_every_tab_is_accessible_in_plain_words_and_fits_a_phone(page, database, keys):
    page.set_viewport_size(PHONE)
    open_run(page, database, **keys)
    for menu in ("More", "Export"):
        open_menu(page, menu)
        assert (serious_faults(page), spills_sideways(page)) == ([], False)
        page.keyboard.press("Escape")
    tabs = page.get_by_role("tab")
    for number in range(tabs.count()):
        if number:
            with page.expect_response(
                lambda answer: "run-section" in (answer.request.post_data or "")
            ):
                tabs.nth(number - 1).press("ArrowRight")
        name, section = tabs.nth(number).inner_text(), page.locator("#run-section")
        if name == "Good and bad years":
            expect(section).to_contain_text(re.compile("Type a level|gives means only"))
        if name == "Why" and "none" not in keys["study"].values():
            page.get_by_role("button", name="Event 1:").press("Enter")
            section.get_by_text("as a table").press("Enter")
        page.wait_for_timeout(300)
        assert (name, serious_faults(page), spills_sideways(page)) == (name, [], False)
        assert not re.search(r"/yr|/occ|None seen", section.inner_text()), name
        cut = "cards => cards.filter(card => card.scrollWidth > card.clientWidth).length"
        assert page.locator(".figure-card").evaluate_all(cut) == 0, name


def test_two_fingers_zoom_the_diagram(page, database):
    open_run(page, database, study={"years": 20})
    page.get_by_role("application").scroll_into_view_if_needed()
    (x, y), touch = centre(page, ".frame"), page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90)):
        fingers = [{"x": x + side * reach, "y": y, "id": side + 1} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(page.locator(".world")).to_have_attribute("width", re.compile(r"^(300|299\.9)"))
