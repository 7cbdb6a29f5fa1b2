"""A run's answer in words."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from core.indices.estimate import mean_of, without_years
from core.model.builtin import builtin_system
from core.model.system import Maintenance
from core.reports.run_story import run_answer, where_sentence, why_sentence
from core.reports.visual.markup import text_of
from core.reports.visual.network import risk_diagram
from core.reports.visual.run_parts import headline_cards, index_cards
from core.reports.visual.security import static_and_dynamic
from core.reports.visual.spread import exceedance_sentence, years_sentence
from core.reports.visual.well_being import well_being_answer
from core.reports.visual.when import when_answer, when_parts
from core.reports.visual.where import overloads_part, own_figures, points_part, worst_points_part
from core.reports.visual.why import events_part, outages_part, worst_outages_part
from tests.systems import branch, bus, case_of, example, random_case, result_of, unit
from tests.trees import having

RTS = builtin_system("ieee-rts")
METHODS = ("sequential", "state-sampling", "importance-sampling", "enumeration")
STATES = {"outage_order": 2, "most_states": 100}


def said(case):
    return text_of(run_answer(result_of(case), case.system)).replace("\u00a0", " ")


@pytest.fixture(scope="module")
def rts():
    return result_of(example("ieee-rts", years=1000))


def known(key, mean, error=0.0, seen=None):
    return without_years(key, mean, error, 1000, seen)


def test_the_rts_is_put_down_to_its_two_largest_units(rts):
    lost = {bus: row["EENS"].mean for bus, row in rts.delivery_points.items()}
    share = (lost[9] + lost[14] + lost[19]) / rts.system["EENS"].mean
    assert re.fullmatch(
        r"Load is cut about 9 times a year, for 3\d hours in all, at a cost to customers of "
        rf"\$1\d\.\dM a year. Buses 9, 14 and 19 lose {share:.0%} of the energy. The two 400.MW "
        r"units \(G30 and G31\) matter most.",
        text_of(run_answer(rts, RTS)),
    )


@pytest.mark.parametrize(
    ("times", "hours", "words"),
    [
        (1.02, 1.0, "about once a year, for 1 hour in all"),
        (1.5, 4.26, "about 1.5 times a year, for 4.3 hours in all"),
        (2.0, 1234, "about twice a year, for 1,200 hours in all"),
        (0.8, 0.9, "about once in 1.2 years, for 54 minutes in an average year"),
        (0.004, 0.01, "about once in 250 years, for 36 seconds in an average year"),
        (1.0, 8736, "in every hour of the year"),
    ],
)
def test_how_often_and_how_long(rts, times, hours, words):
    indices = {**rts.system, "EFLC": known("EFLC", times), "EDLC": known("EDLC", hours)}
    assert f"Load is cut {words}, at" in text_of(run_answer(replace(rts, system=indices), RTS))


@pytest.mark.parametrize(
    ("losses", "words"),
    [
        ([0, 5, 0], "Bus 2 loses all of the energy."),
        ([1, 999], "Bus 2 loses over 99% of the energy."),
        ([10, 80, 10], "Bus 2 loses 80% of the energy."),
        ([60, 18, 18, 4], "Buses 1, 2 and 3 lose 96% of the energy."),
        ([10] * 10, "The loss is spread over 10 buses, and none has more than 10% of it."),
        ([10] * 8 + [20], "The loss is spread over 9 buses; bus 9 has most, 20%."),
        ([7], ""),
    ],
)
def test_where_names_few_buses_and_never_half_of_a_tie(rts, losses, words):
    points = {bus: {"EENS": known("EENS", mwh)} for bus, mwh in enumerate(losses, start=1)}
    assert where_sentence(replace(rts, delivery_points=points)) == words


@pytest.mark.parametrize(
    ("savings", "words"),
    [
        ({"G30": (3000, 50), "G31": (2000, 50)}, "The 400 MW unit G30 matters most."),
        (
            {"G30": (3000, 400), "L11": (2000, 400)},
            "The 400 MW unit G30 and line L11 (bus 7 to 8) matter most.",
        ),
        (
            dict.fromkeys(("G30", "G31", "G29"), (3000, 50)),
            "Units G30 (400 MW), G31 (400 MW) and G29 (350 MW) matter most.",
        ),
        ({"G30": (3000, 2000)}, "No single outage stands out beyond the noise."),
        ({"G30": (3000, 50, 3)}, "No single outage stands out beyond the noise."),
        ({"G30": (100, 5)}, "No single outage is seen to be behind as much as a tenth of it."),
        (
            {f"L{n}": (900, 50) for n in range(1, 7)},
            "6 outages matter about equally, among them line L1 (bus 1 to 2).",
        ),
    ],
)
def test_why_names_only_what_is_beyond_the_noise(rts, savings, words):
    outages = {
        name: {key: known(key, *saving) for key in ("EENS_WHILE_OUT", "EENS_AVOIDABLE")}
        for name, saving in savings.items()
    }
    assert why_sentence(replace(rts, outages=outages), RTS).split() == words.split()


def test_one_point_with_no_price_that_is_always_short():
    assert said(case_of([bus(1, 10, iear=0)], [unit("G", 1, 9)], years=12)) == (
        "Load is cut in every hour of the year, and 8,736 MWh a year is not supplied. The cost is "
        "unknown, since no bus has a price. It happens with nothing out of service."
    )


def test_well_being_is_in_percent_and_hours():
    """Two units carry the load, but for the week in which one is maintained."""
    more = {"maintenance": [Maintenance(id="A", first_week=3, weeks=1)]}
    units = [unit("A", 1, 10), unit("B", 1, 10)]
    result = result_of(case_of([bus(1, 10)], units, more=more, years=12, well_being="full"))
    assert text_of(well_being_answer(result)) == (
        "In 98.08% of hours the system would survive any one more failure. For 168.0 hours a year "
        "it is one failure from a load cut. No load cut was seen."
    )
    assert "1.923% of hours168.0 hours a year" in text_of(index_cards(result, ["P_MARGINAL"]))


@pytest.mark.parametrize(
    ("static", "dynamic", "row"),
    [
        (3340, 7040, ["3,000", "7,000", "10,000"]),
        (3450, 7450, ["3,000", "8,000", "11,000"]),
        (9420, 31, ["9,420", "30", "9,450"]),
    ],
)
def test_static_and_dynamic_parts_add_up_as_shown(static, dynamic, row):
    means = {"EENS_STATIC": static, "EENS_DYNAMIC": dynamic, "EENS": static + dynamic}
    table = static_and_dynamic({key: known(key, mean, 2000) for key, mean in means.items()})
    assert [text_of(td).split()[0] for td in having(table, "data-column", whole=True)][:3] == row


def test_good_and_bad_years_in_words():
    yearly = np.array([0] * 10 + [10] * 80 + [500] * 10)
    assert years_sentence({"EENS": mean_of("EENS", yearly)}) == (
        "An average year loses 58 MWh. Half of all years lose 10 or less. One year in twenty loses "
        "500 or more. In 10% of years no load is cut."
    )


@pytest.mark.parametrize(
    ("key", "size", "typed", "words"),
    [
        ("EENS", 1000, "1,500", "75% of years are above 1,500 MWh a year."),
        ("ECOST", 1e6, "$2.5M", "50% of years are above $2,500,000 a year."),
        *(
            ("P_HEALTHY", 0.1, t, "25% of years are above 35% of hours.")
            for t in ("35%", "35", ".35")
        ),
        ("EENS", 1, "4", "No value above 4 MWh a year was seen in 4 simulated years."),
        *(("EENS", 1, t, "Type a level") for t in ("", "nan", "1e999", "1.2.3", "many")),
    ],
)
def test_a_level_is_read_as_people_type_it(key, size, typed, words):
    assert exceedance_sentence(mean_of(key, size * np.arange(1, 5)), typed).startswith(words)


def test_a_week_of_maintenance_is_named():
    more = {"maintenance": [Maintenance(id="G", first_week=3, weeks=1)]}
    words = said(case_of([bus(1, 10)], [unit("G", 1, 10)], more=more, years=12))
    assert "once a year, for 170 hours in all, at a cost to customers of $1.680M a year" in words
    assert words.endswith("Of the energy, 100% is lost during G maintenance.")


def test_a_radial_line_is_named_by_simulation_and_costed_by_enumeration():
    """It is out for 20 hours in 8,780, which loses 199 MWh a year at $1 a kWh."""
    parts = [bus(1, 5), bus(2, 10)], [unit("G", 1, 20)], [branch("L", 1, 2, failures=2)]
    assert said(case_of(*parts, years=300)).endswith(
        "Bus 2 loses all of the energy. Line L (bus 1 to 2) matters most."
    )
    assert said(case_of(*parts, method="enumeration", **STATES)).startswith(
        "Load is cut for about 20 hours a year, at a cost to customers of $199.0k a year at a fixed"
    )
    assert "All this is rough: it rests on" in said(case_of(*parts, years=4))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("sequential", "seen in 300 simulated years. With 95% confidence, under 1 year in 100 has"),
        ("state-sampling", "seen in 300 simulated years. It may still happen."),
        ("enumeration", "There is no load cut in any of the states that were solved."),
    ],
)
def test_no_load_cut_says_what_that_bounds(method, words):
    assert words in said(
        case_of([bus(1, 10)], [unit("G", 1, 20)], method=method, years=300, **STATES)
    )


def test_the_diagram_and_the_bars_put_the_worst_first(rts):
    tree = risk_diagram(rts, RTS)
    marks = having(tree, "data-bus")
    assert tree[1]["data-worst"].split()[:3] == [m["data-bus"] for m in marks[:-4:-1]]
    assert [mark["r"] for mark in marks] == sorted(mark["r"] for mark in marks)
    assert re.findall(r"Bus (\d+)", text_of(worst_points_part(rts, RTS)))[:3] == ["9", "14", "19"]


@pytest.mark.parametrize("seed", range(8))
def test_every_part_of_any_run_is_in_plain_words(seed):
    random = np.random.default_rng(seed)
    study = {
        "method": METHODS[seed % 4],
        "network": ("dc", "none")[seed // 4],
        "years": 1 + seed,
        **STATES,
    }
    result = result_of(case := random_case(random, **study))
    system = case.system
    of_both = (run_answer, risk_diagram, worst_points_part, worst_outages_part, outages_part)
    parts = [build(result, system) for build in (*of_both, overloads_part)]
    parts += [build(result) for build in (headline_cards, points_part, events_part, when_answer)]
    parts += [*when_parts(result), index_cards(result, list(result.system))]
    parts += [own_figures(result, system, "bus", each.id) for each in system.buses]
    parts += [own_figures(result, system, "branch", each.id) for each in system.branches]
    json.dumps(parts, allow_nan=False)
    assert not re.search(r"/yr|/occ|probability\b|None seen|\bnan\b", " ".join(map(text_of, parts)))
