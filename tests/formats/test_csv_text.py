"""Text in a CSV file stays text, whether a spreadsheet splits at commas, semicolons or tabs."""

import csv
import io
import shutil
import subprocess

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.formats.csv_text import csv_text, guarded, unguarded
from core.formats.systems.writing import csv_files, workbook
from core.model.builtin import builtin_system
from tests.formats.files import read, rows_of

NAMES = [
    *("x;=1+1;y", "x\t=1+1\ty", "x,=1+1,y", "=1+1", "x; =1+1;y", 'x;"=1+1";y', '"=1+1";y'),
    *("x\n=1+1;y", "x;'=1+1", "x;\t=1+1\t;", "'=1+1", "x;@A1;+1;-1", "a; b", "x;"),
]
texts = st.text(""",;\t\n\r"' =+-@#x""", max_size=8)


def named_buses():
    system = builtin_system("ieee-rts")
    buses = [
        bus.model_copy(update={"name": NAMES[i % len(NAMES)]}) for i, bus in enumerate(system.buses)
    ]
    return system.model_copy(update={"buses": buses, "name": NAMES[0]})


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(texts, min_size=1, max_size=3))
@example(NAMES)
def test_no_cell_starts_a_formula_at_any_separator(names):
    for written in (csv_text([[*names, 1]] * 2), csv_text([[1, *names]] * 2, guarded)):
        for separator in ",;\t":
            rows = csv.reader(io.StringIO(written, newline=""), delimiter=separator)
            assert not [c for row in rows for c in row if c.lstrip(" ").startswith(tuple("=+-@"))]
    (cells,) = rows_of(csv_text([[1, *names]], guarded))
    assert list(map(unguarded, cells[1:])) == names


def test_a_name_with_semicolons_is_quoted_and_other_cells_are_as_they_were():
    row = ["x;=1+1;y", "a; b", "plain", "'tis", -1.5, None, 3]
    assert csv_text([row]) == """"x;'=1+1;y","a; b",plain,'tis,-1.5,,3\n"""


def test_such_names_read_back_the_same():
    system = named_buses()
    assert read(csv_files(system)).system == system
    assert read({"system.xlsx": workbook(system)}).system == system


@pytest.mark.slow
@pytest.mark.parametrize("separator", ",;\t")
def test_libreoffice_finds_no_formula(separator, tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    files = {
        "report": csv_text([[name, 1, name] for name in NAMES]).encode(),
        "buses": csv_files(named_buses())["buses.csv"],
        "only-quoted": f'1,"x{separator}=1+1{separator}y"\n=1+1\n'.encode(),
    }
    for name, raw in files.items():
        (tmp_path / f"{name}.csv").write_bytes(raw)
    options = [f"-env:UserInstallation={tmp_path.as_uri()}/profile", "--headless"]
    options += [f"--infilter=CSV:{ord(separator)},34,76", "--convert-to", "xlsx"]
    subprocess.run(["soffice", *options, *tmp_path.glob("*.csv")], cwd=tmp_path, check=True)

    def formulas(name):
        sheet = openpyxl.load_workbook(tmp_path / f"{name}.xlsx").active
        return sum(cell.data_type == "f" for row in sheet for cell in row)

    assert formulas("only-quoted") == (1 if separator == "," else 2)
    assert formulas("report") == formulas("buses") == 0
