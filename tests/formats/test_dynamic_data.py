"""Dynamic data, from PSS/E DYR and from Gridwell's own tables."""

import numpy as np
import pytest

from core.formats.systems.writing import csv_files, workbook
from core.model.drives import dynamic_assumptions, list_drives
from core.model.machines import Exciter, HydroGovernor, Machine, SteamGovernor
from core.model.schema import InputError
from tests.formats.files import MATPOWER, problems, raw, read

ROUND = "8.0 0.03 0.4 0.06 6.5 1.0 1.8 1.7\n   0.3 0.55 0.25 0.06 0.1 0.4"
DYR = f"""\
7001 'GENROU' 1 {ROUND} / North's big one
7001 'EXST1' 1 0.02 0.2 -0.3 2 12 200 0.01 6.4 -5.5 0.04 0.001 1.5 /
7001 'TGOV1' 1 0.04 0.49 0.9 0.3 2.1 7.0 0.1 /
 999 'GENSAL' 1 5.0 0.05 0.1 3.0 0 1.0 0.7 0.35 0.25 0.15 0.1 0.3 /
 999 'HYGOV' 1 0.05 0.4 6 0.06 0.6 0.15 0.95 0.01 1.3 1.1 0.4 0.07 /
 999 'GENROU' 2 {ROUND} /
"""


def with_dyr(text=DYR):
    return {"case.m": MATPOWER, "case.dyr": text}


def test_each_number_of_a_dyr_file_reaches_its_field():
    system = read(with_dyr()).system
    times = {"td1_s": 8.0, "td2_s": 0.03, "tq1_s": 0.4, "tq2_s": 0.06, "h_s": 6.5}
    outer = {
        "xd_pu": 1.8,
        "xq_pu": 1.7,
        "xd1_pu": 0.3,
        "xq1_pu": 0.55,
        "x2_pu": 0.25,
        "xl_pu": 0.06,
    }
    assert system.machines[0] == Machine(
        id="G1", mva=100.0, damping_pu=1.0, s10=0.1, s12=0.4, **times, **outer
    )
    inputs = {
        "tr_s": 0.02,
        "vi_max_pu": 0.2,
        "vi_min_pu": -0.3,
        "tc_s": 2.0,
        "tb_s": 12.0,
        "ka": 200.0,
    }
    outputs = {
        "ta_s": 0.01,
        "vr_max_pu": 6.4,
        "vr_min_pu": -5.5,
        "kc": 0.04,
        "kf": 0.001,
        "tf_s": 1.5,
    }
    assert system.exciters == [Exciter(id="G1", **inputs, **outputs)]
    valve = {"t1_s": 0.49, "valve_max_pu": 0.9, "valve_min_pu": 0.3, "t2_s": 2.1, "t3_s": 7.0}
    assert system.steam_governors == [
        SteamGovernor(id="G1", droop_pu=0.04, damping_pu=0.1, **valve)
    ]
    servo = {"droop_pu": 0.05, "temporary_droop_pu": 0.4, "tr_s": 6.0, "tf_s": 0.06, "tg_s": 0.6}
    gate = {"gate_speed_per_s": 0.15, "gate_max_pu": 0.95, "gate_min_pu": 0.01, "tw_s": 1.3}
    water = {"turbine_gain": 1.1, "damping_pu": 0.4, "no_load_flow_pu": 0.07}
    assert system.hydro_governors == [HydroGovernor(id="G2", **servo, **gate, **water)]
    salient = system.machines[1]
    assert (salient.h_s, salient.xq1_pu, salient.xd1_pu, salient.exciter) == (3.0, 0.7, 0.35, "no")
    assert len(system.machines) == 2
    assert "GENSAL was taken as a round-rotor machine, at: G2." in system.assumptions
    assert "There is no exciter, for G2." in dynamic_assumptions(system)


def test_a_raw_cases_machine_is_found_by_its_id_and_keeps_its_base():
    case = raw().replace("1.02,0,100,", "1.02,0,210,")
    (machine,) = read({"a.raw": case, "a.dyr": f"1 'GENROU' 'g1 ' {ROUND} /"}).system.machines
    assert (machine.id, machine.mva, machine.governor) == ("G1_G1", 210, "no")


def test_other_models_get_a_generic_stand_in_or_are_reported():
    text = f"""7001 'GENROU' 1 {ROUND} /\n7001 'ESST4B' 1 0 1 /\n7001 'WPIDHY' 1 1 /
        7001 'PSS2A' 1 3 /\n12 'CLODBL' * 1 /\n999 'WT3G2' 1 0.02 /\n999 'WT3E1' 1 0 /"""
    system = read(with_dyr(text)).system
    drives, said = list_drives(system), " ".join(system.assumptions)
    assert list(drives) == ["G1"]
    assert (drives["G1"].exciter, drives["G1"].governor) == (
        Exciter(id="G1"),
        HydroGovernor(id="G1"),
    )
    assert system.units[1].technology == "wind converter"
    for report in ("exciter stands in for ESST4B", "for WPIDHY", "ignored: PSS2A, CLODBL, WT3E1"):
        assert report in said


@pytest.mark.parametrize(
    "saved",
    [
        DYR.replace("\n", "\r\n").encode("utf-16"),
        ("// Réseau\n@! bus model id\n" + DYR).encode("cp1252"),
        DYR.lower().replace("' 1 ", "','1',"),
        DYR.replace("0.03", "3.0D-2").replace("0.49", ".49E+00").replace(" ", "\t"),
        DYR.replace("'GENROU'", '"GENROU "').replace("\n", "\n\n") + "\x1a",
    ],
    ids=range(5),
)
def test_a_dyr_file_as_people_save_it(saved):
    assert read(with_dyr(saved)).system == read(with_dyr()).system


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DYR[:-12], "line 7: this record has no closing /"),
        (DYR.replace("0.49", "0,49"), "line 4: TGOV1 has 7 numbers, and this has 8"),
        (DYR.replace("0.49", "O.49"), 'line 4: "O.49" is not a number'),
        (DYR.replace(" 999 'HYGOV' 1", " 998 'HYGOV' 1"), "line 6: bus 998 has no unit 1"),
        (DYR + "7001 'GAST' 1 0 /", "line 9: G1 has a governor already, in case.dyr, line 4"),
        (
            DYR.replace("0.25 0.06", "0.35 0.06"),
            "line 1: x2_pu (0.35) must not be above xd1_pu (0.3)",
        ),
        (DYR.replace("6.5", "0"), "line 1: h_s = 0.0 is not allowed"),
        ("My machines\n" + DYR, "line 1: a record starts with a bus"),
        ("7001 'PSS2A' 1 3\n" + DYR, "line 1: this record has no closing /, and runs into"),
        ("", "it has no model of a machine"),
    ],
)
def test_a_faulty_dyr_file_is_refused_with_its_line(text, cause):
    assert any(cause in problem for problem in problems(with_dyr(text)))


@pytest.mark.parametrize("seed", range(30))
def test_a_damaged_dyr_file_is_read_or_refused(seed):
    rng, words = np.random.default_rng(seed), DYR.split(" ")
    junk = ["", "/", "'", "nan", "1e999", "-1", "\n", "'GENCLS'", "7001", "9" * 400, "'TGOV1'"]
    for place in rng.integers(len(words), size=3):
        words[place] = junk[rng.integers(len(junk))]
    try:
        system = read(with_dyr(" ".join(words))).system
    except InputError as error:
        problem = str(error)
    else:
        problem = "case.dyr" * bool(list_drives(system))
    assert "case.dyr" in problem


@pytest.mark.parametrize("write", [csv_files, lambda system: {"all.xlsx": workbook(system)}])
def test_dynamic_data_is_written_and_read_back_whole(write):
    system = read(with_dyr()).system
    again = read(write(system)).system
    for table in ("machines", "exciters", "steam_governors", "hydro_governors"):
        assert getattr(again, table) == getattr(system, table) != []


def test_a_table_may_use_the_textbooks_headings_and_leave_values_out():
    table = (
        "Unit;H;Xd (pu);X'd "
        "(pu);X\"d;T'do;T''q0;Governor\ng1;4,5;1,9;0,3;0,21;6;0,07;No\nG3;1;2;1;1;1;1;yes"
    )
    system = read({"case.m": MATPOWER, "Machines.csv": table}).system
    given = {"h_s": 4.5, "xd_pu": 1.9, "xd1_pu": 0.3, "x2_pu": 0.21, "td1_s": 6.0, "tq2_s": 0.07}
    assert system.machines == [Machine(id="G1", governor="no", **given)]
    assert any("generic value is used for: damping_pu, ra_pu" in a for a in system.assumptions)


def test_a_table_that_does_not_fit_the_units_lists_every_fault():
    tables = {
        "machines.csv": "id,s10,s12\nG9,0,0\nG1,0.4,0.3\nG2,0,0\ng2,0,0",
        "steam_governors.csv": "id,droop_pu\nG1,0.05",
        "hydro governors.csv": "id,droop_pu\nG1,0.05",
    }
    said = " ".join(problems({"case.m": MATPOWER, **tables}))
    for cause in ("no unit G9", "s12 (0.3) must be above", "g2 has a machine", "G1 has a governor"):
        assert cause in said
