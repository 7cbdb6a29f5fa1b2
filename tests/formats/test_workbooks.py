"""Cells of a workbook, as openpyxl reads them and as other programs write them."""

import io
import re
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.chart import BarChart
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from core.formats.files import in_memory
from core.formats.limits import Allowance
from core.formats.tables.workbooks import workbook_sheets
from core.model.schema import InputError
from tests.formats.packing import workbook_parts, zipped


def rows_in(raw):
    (sheet,) = workbook_sheets("a.xlsx", in_memory(raw), Allowance())
    return list(sheet.read(len)[0])


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("iso_dates", [False, True])
def test_each_kind_of_value(epoch, iso_dates):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.epoch, sheet = epoch, book.active
    sheet.append([" a & <b> ", 7, -2.0, 1.015, 1e-7, True, None, "#N/A"])
    sheet["AB4"], sheet["A4"], sheet["B4"] = 0.5, datetime(2021, 3, 5, 7), time(13, 30)
    sheet["AB4"].number_format = '0.0 "days"'
    book.create_chartsheet().add_chart(BarChart())
    book.save(saved := io.BytesIO())
    assert rows_in(saved.getvalue()) == [
        (1, ["a & <b>", "7", "-2", "1.0150", "1e-07", "True", "", "#N/A"]),
        (4, ["2021-03-05T07:00:00", "13:30:00", *[""] * 25, "0.5"]),
    ]


def test_a_day_and_a_length_of_time():
    book = openpyxl.Workbook()
    book.active.append([date(2020, 2, 29), timedelta(hours=5)])
    book.save(saved := io.BytesIO())
    assert rows_in(saved.getvalue()) == [(1, ["2020-02-29T00:00:00", "5:00:00"])]


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_rich_text_formulas_and_cells_with_no_place(prefix):
    strings = "<si><r><t>No</t></r>\n<r><rPr><b/></rPr><t>rth</t></r><rPh><t>n</t></rPh></si><si/>"
    rows = (
        '<row>\n <c t="s">\n <v>0</v>\n </c><c s="0"/><c><f>1+1</f><v>2</v></c>'
        '<c t="str"><f>""</f><v></v></c><c t="s"><v>1</v></c><c t="str"><f>A1</f><v>b</v></c></row>'
        '<row r="7"><c r="B7"><v>2</v></c><c r="A7"><v>1</v></c></row>'
    )
    parts = workbook_parts({"a": rows}, strings)
    for name in ("xl/worksheets/0.xml", "xl/sharedStrings.xml"):
        parts[name] = re.sub("(</?)", rf"\1{prefix}", parts[name])
    assert rows_in(zipped(parts)) == [(1, ["North", "", "2", "", "", "b"]), (7, ["1", "2"])]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ('<c r="C1" t="str"><f>A1</f></c>', "formula with no value, in a cell C1"),
        ('<c t="s"><v>5</v></c>', "cannot be read"),
        ("<c><v>x</v></c>", "cannot be read"),
        ("<c>", "is not XML"),
    ],
)
def test_a_faulty_cell_is_refused(cell, cause):
    with pytest.raises(InputError, match=cause):
        rows_in(zipped(workbook_parts({"a": f"<row>{cell}</row>"})))
