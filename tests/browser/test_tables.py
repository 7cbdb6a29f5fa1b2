"""Browsing and editing a system's tables."""

import re

import pytest
from playwright.sync_api import expect

import gridwell
from core.model.builtin import builtin_system
from core.reports.system_report import system_report
from store.results import load_result
from store.systems import create_system, list_systems, load_system
from tests.browser.accessibility import PHONE, serious_faults, spills_sideways
from tests.browser.actions import press
from tests.browser.test_systems import offer
from tests.formats.files import MATPOWER, read, valley
from tests.service.library import PASSWORD, join


def stored(database, **tables):
    system = read(valley(**tables)).system
    create_system(database, system, system_report(system, []))
    return system


def cell(page, table, row, key):
    return page.locator(f'[row-id="{table}-{row}"] [col-id="{key}"]')


def tab(page, name):
    return page.get_by_role("tab", name=re.compile(f"^{name}"))


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def tab_to(page, target, key="Tab"):
    for _ in range(40):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press(key)
    pytest.fail(f"{target} cannot be reached by keyboard")


def test_a_pasted_block_is_mended_saved_and_runs_as_the_same_file_does(page, database, tmp_path):
    before = stored(database)
    page.goto("/systems/1")
    tab(page, "Units").click()
    cell(page, "units", 4, "id").click()
    rows = [
        "Gas 2\t30\tgas\t12,5\t\t-10\t25\t8\t45",
        "Solar\t45\tsolar\t15\tsun\t0\t0\t0\t24",
        '"Diesel, ""old"""\t99\toil\t7,25\t\t0\t0\t12\t1\u00a0000',
    ]
    paste(page, "\r\n".join(rows) + "\r\n")
    wrong = cell(page, "units", 6, "bus")
    expect(wrong).to_have_class(re.compile("wrong"))
    expect(tab(page, "Units")).to_contain_text("1 problem")
    press(page, "Save as a new version")
    expect(page.locator("#table-message")).to_contain_text("Not saved")
    assert len(list_systems(database)) == 1
    assert serious_faults(page) == []

    tab(page, "Buses").click()
    expect(cell(page, "buses", 1, "name")).to_have_text("Dam")
    press(page, "Units, row 6, Bus")
    expect(wrong).to_be_focused()
    expect(page.locator("#table-message")).to_contain_text("There is no bus 99.")
    page.keyboard.type("45\n", delay=50)
    expect(page.locator(".table-editor")).to_contain_text("Capacity (MW) of Gas 2 from 40 to 12.5")
    page.get_by_role("button", name="Save as a new version").dblclick()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{before.name}, version 2")
    assert (len(list_systems(database)), load_system(database, 1)) == (2, before)
    expect(page.locator(".versions").get_by_role("link")).to_have_attribute("href", "/systems/1")

    page.get_by_role("main").get_by_role("link", name="New scenario").click()
    page.get_by_label("Years to simulate").fill("200")
    expect(page.locator("#preview")).to_contain_text("200 years")
    press(page, "Save and run")
    page.wait_for_url("**/runs/1")
    units = (
        "id,bus,technology,capacity_mw,profile,q_min_mvar,q_max_mvar,mttf_hours,mttr_hours\n"
        + "".join(valley()["units.csv"].splitlines(keepends=True)[1:4])
        + "Gas 2,30,gas,12.5,,-10,25,1095,45\nSolar,45,solar,15,sun,0,0,0,24\n"
        + '"Diesel, ""old""",45,oil,7.25,,0,0,730,1000\n'
    )
    (folder := tmp_path / "edited").mkdir()
    for name, text in valley(units=units).items():
        (folder / name).write_text(text, encoding="utf-8")
    expected = gridwell.run({"system": str(folder), "study": {"years": 200}}).system["EENS"].mean
    expect(page.locator("#card-EENS")).to_be_visible()
    assert load_result(database, 1).system["EENS"].mean == expected > 0


def test_a_paste_follows_the_rows_as_they_are_sorted_and_filtered(page, database):
    page.goto("/systems/rbts")
    tab(page, "Units").click()
    page.get_by_label("Find rows").fill("hydro")
    page.get_by_role("columnheader", name="Capacity (MW)").click()
    page.get_by_role("columnheader", name="Capacity (MW)").click()
    units = builtin_system("rbts").units
    hydro = sorted((u for u in units if u.technology == "hydro"), key=lambda u: -u.capacity_mw)
    assert hydro != [unit for unit in units if unit in hydro]
    expect(page.locator('[row-index="0"] [col-id="id"]')).to_have_text(hydro[0].id)
    page.locator('[row-index="0"] [col-id="capacity_mw"]').click()
    paste(page, "1\n2\n3\n")
    expect(page.locator("#table-state")).to_contain_text("3 changes")
    keys(page, "Shift+ArrowDown", "Shift+ArrowLeft", "Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == "hydro\t1\nhydro\t2\n"

    # The server is out of reach once, and nothing is lost.
    page.evaluate("""() => {
        const real = fetch;
        window.fetch = () => ((window.fetch = real), Promise.reject(new TypeError()));
    }""")
    press(page, "Save as a new version")
    expect(page.locator("#table-message")).to_contain_text("Your edits are kept")
    press(page, "Save as a new version")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Test System, version 2")
    pasted = {unit.id: mw for unit, mw in zip(hydro, (1, 2, 3), strict=False)}
    wanted = [pasted.get(unit.id, unit.capacity_mw) for unit in units]
    assert [unit.capacity_mw for unit in load_system(database, 1).units] == wanted


def test_rows_and_a_year_of_load_are_edited_by_keyboard_alone(page, database):
    before = stored(database)
    page.goto("/systems/1")
    expect(cell(page, "buses", 1, "name")).to_be_visible()
    tab_to(page, page.get_by_role("button", name="Edit tables"))
    keys(page, "Enter", "ArrowRight")
    expect(cell(page, "units", 1, "id")).to_be_visible()
    tab_to(page, page.get_by_role("columnheader", name="Row"))
    keys(page, "ArrowDown", "Shift+ArrowDown")
    tab_to(page, page.get_by_role("button", name="Delete row"), "Shift+Tab")
    keys(page, "Enter")
    expect(page.locator(".table-editor")).to_contain_text("Units: removed Hydro 1, Hydro 2.")
    keys(page, "Control+z")
    expect(page.locator("#table-state")).to_have_text("Nothing has changed.")

    tab_to(page, page.get_by_role("button", name="Add row"), "Shift+Tab")
    keys(page, "Enter")
    expect(cell(page, "units", 6, "id")).to_be_focused()
    for text, key in (("New", "Tab"), ("20", "Tab"), ("gas", "Tab"), ("30", "Enter")):
        page.keyboard.type(text, delay=50)
        keys(page, key)
    expect(tab(page, "Units")).to_contain_text("1 problem")
    tab_to(page, page.get_by_label("Use typical outage data"))
    keys(page, "Space")
    expect(page.locator(".table-editor")).to_contain_text("Units: added New.")

    tab_to(page, tab(page, "Units"), "Shift+Tab")
    keys(page, *["ArrowRight"] * 5)
    expect(page.locator("#table-message")).to_contain_text("This table is empty")
    assert serious_faults(page) == []
    paste(page, "Demand (MW)\n" + "".join(f"{100 + hour % 24},5\n" for hour in range(8760)))
    expect(tab(page, "Hourly load")).to_contain_text("8,760")
    expect(page.locator(".table-editor")).to_contain_text("set load_model to hourly")
    tab_to(page, page.get_by_role("button", name="Save as a new version"))
    keys(page, "Enter")
    expect(page.get_by_role("heading", level=1)).to_contain_text("version 2")
    after = load_system(database, 2)
    assert (after.units[:-1], after.units[-1].capacity_mw) == (before.units, 30)
    assert after.series[0].values[0].tolist() == [100.5 + hour % 24 for hour in range(8760)]


def test_the_columns_of_a_wide_table_come_as_they_are_needed(page, database):
    head = ",".join(f"profile p{n}" for n in range(40))
    line = ",".join(str(n / 100) for n in range(40))
    stored(database, profiles=f"sun,{head}\n" + f"1,{line}\n" * 8760)
    page.goto("/systems/1")
    tab(page, "Hourly output").click()
    page.get_by_label("Find rows").fill("8000")
    cell(page, "profiles", 8000, "profile sun").click()
    keys(page, "End")
    expect(cell(page, "profiles", 8000, "profile p39")).to_have_text("0.39")
    page.keyboard.type("2\n", delay=50)
    expect(cell(page, "profiles", 8000, "profile p39")).to_have_class(re.compile("wrong"))
    press(page, "Delete column")
    expect(page.locator(".table-editor")).to_contain_text("Hourly output: removed profile p39.")


@pytest.mark.parametrize("name", ["W" * 200, "Long name " * 20])
def test_the_data_pages_suit_every_reader_and_a_phone(page, database, name):
    stored(database, system=f"key,value\nname,{name}\n")
    page.on("dialog", lambda dialog: dialog.accept())
    for size in (page.viewport_size, PHONE):
        page.set_viewport_size(size)
        page.goto("/systems/1")
        cell(page, "buses", 1, "id").click()
        page.keyboard.type("x\n")
        expect(tab(page, "Buses")).to_contain_text("1 problem")
        page.get_by_text("Export", exact=True).click()
        assert (serious_faults(page), spills_sideways(page)) == ([], False)
        press(page, "Undo")
        page.goto("/systems")
        for files, words in (
            (valley(units="id\n1"), "cannot be used"),
            ({"a.m": MATPOWER}, "peak"),
        ):
            offer(page, files)
            expect(page.locator("#system-check")).to_contain_text(words)
            assert (serious_faults(page), spills_sideways(page)) == ([], False)
    page.get_by_role("link", name="Wind records").click()
    page.wait_for_url("**/wind")


def test_a_viewer_only_browses_and_an_editor_is_asked_before_leaving(page, database):
    stored(join(database, "ann", "North", "administrator"))
    join(database, "vic", "North", "viewer")

    def type_as(name):
        page.context.clear_cookies()
        page.goto("/systems/1")
        page.locator("[name=name]").fill(name)
        page.locator("[name=password]").fill(PASSWORD)
        keys(page, "Enter")
        cell(page, "buses", 1, "name").click()
        page.keyboard.type("Weir\n", delay=50)

    type_as("vic")
    paste(page, "Weir")
    expect(page.locator("#table-message")).to_contain_text("can only be read")
    expect(cell(page, "buses", 1, "name")).to_have_text("Dam")
    expect(page.get_by_role("button", name="Save as")).to_have_count(0)

    type_as("ann")
    expect(page.locator("#table-state")).to_contain_text("1 change")
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.get_by_role("link", name="Library", exact=True).click()
    press(page, "Save as a new version")
    expect(page.get_by_role("heading", level=1)).to_contain_text("version 2")
    assert (len(asked), load_system(database, 2).buses[0].name) == (1, "Weir")


@pytest.mark.parametrize("pause_ms", [0, 30, 450])
def test_no_key_is_lost_on_a_slow_machine_or_while_an_edit_is_checked(page, database, pause_ms):
    stored(database)
    page.goto("/systems/1")
    tab(page, "Units").click()
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    typed = {"id": "New", "bus": "20", "technology": "gas", "capacity_mw": "135"}
    for row in (1, 2):
        cell(page, "units", row, "id").click()
        for text in typed.values():
            page.keyboard.type(text, delay=pause_ms)
            keys(page, "Tab")
        keys(page, "Escape")
        for key, text in typed.items():
            expect(cell(page, "units", row, key)).to_have_text(text, timeout=10_000)
