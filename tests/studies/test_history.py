"""A utility's history, as people type and save it."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.formats.history import HEADINGS, parse_history
from core.formats.text import decode
from core.model.schema import InputError

BOTH = ["SAIFI", "SAIDI"]


@pytest.mark.parametrize(
    "raw",
    [
        b"Year,SAIFI,SAIDI\n1998,1.4,6.19\n1999,1.1,1.9\n",
        b"year saidi saifi\n1998  6.19  1.4\n1999  1.90  1.10",
        b'"Year", "SAIFI (occ/yr)", "SAIDI [h]",x\r\n1998,1.4,6.19,"a, b"\r\n1999,1.1,1.9,',
        "Réseau\n\nAnnée;SAIFI;SAIDI\n1998;1,4;6,19\n;;\n1999;1,1;1,9\nMean;1,25;4".encode(
            "cp1252"
        ),
        "Year\tSAIFI\tSAIDI\n1998\t1.4\t6.19\n1999\t1.1\t1.9\n2000\t--\t--".encode("utf-16"),
        b"Canada\nYear,1998,1999\nSAIFI,1.4,1.1\nSAIDI,6.19,1.9",
        b"| Year | SAIFI | SAIDI |\n|---|---|---|\n| 1998 | 1.4 | 6.19 |\n| 1999 | 1.1 | 1.9 |",
    ],
)
def test_the_same_years_however_they_are_saved(raw):
    years = parse_history(decode(raw, legacy=True), BOTH)
    assert {k: v.tolist() for k, v in years.items()} == {"SAIFI": [1.4, 1.1], "SAIDI": [6.19, 1.9]}


@pytest.mark.parametrize(
    ("text", "fragments"),
    [
        ("1998,1.4,6.19", ["needs the headings SAIFI and SAIDI"]),
        (
            "Year,SAIFI,SAIDI\n1998,x,1\n1999,1,-2",
            ['Line 2, column 2: SAIFI "x"', "Line 3, column 3"],
        ),
        ("Year,SAIFI,SAIDI\n1998,1.4,", ["Line 2, column 3"]),
        ("Year,SAIFI,SAIDI\n1998,1,4,6,19", ["more cells than headings", "semicolons"]),
        ("Year;SAIFI;SAIDI\n1998;1,234;2", ["could be read two ways"]),
        ("Year,SAIFI,SAIDI\n1998,1,2\n1998,1,2", ["1998 is there twice"]),
        ("Year,SAIFI,SAIDI (minutes)\n1998,1,200", ["Give it in hours"]),
        ("Year,SAIFI,SAIDI,SAIDI\n1998,1,2,3", ["a heading twice"]),
    ],
)
def test_a_fault_is_placed_and_explained(text, fragments):
    with pytest.raises(InputError) as caught:
        parse_history(text, BOTH)
    assert all(fragment in str(caught.value) for fragment in fragments)


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(*[st.floats(0, 1e4)] * 2), min_size=1), st.sampled_from(",;\t "))
def test_written_numbers_are_read_back(rows, delimiter):
    lines = [("SAIFI", "SAIDI"), *((f"{a:.6f}", f"{b:.6f}") for a, b in rows)]
    years = parse_history("\n".join(map(delimiter.join, lines)), BOTH)
    assert np.column_stack(list(years.values())) == pytest.approx(np.array(rows), abs=1e-6)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.text(alphabet='0123456789,;.\t\n "-e²'))
def test_any_text_gives_whole_years_or_a_message(text):
    with contextlib.suppress(InputError):
        years = parse_history(f"Year,SAIFI,SAIDI\n{text}", BOTH)
        assert len(years["SAIFI"]) == len(years["SAIDI"])


SHEETS = [
    "Year\tSAIFI\tSAIDI\n1998\t1.4\t6.19\n1999\t1.1\t1.9\n",
    "Our record\t\t\r\nYear\tSAIDI\tSAIFI\t\r\n1998\t6,19\t1,4\t\r\n1999\t1,9\t1,1\t\r\n\t\t\t\r\n",
    "\ufeffYear\t1998\t1999\rSAIFI\t1.4\t1.1\rSAIDI\t6.19\t1.9",
    "Year,SAIDI,SAIFI\n1998,6.19,1.4\n1999,1.9,1.1",
]
BARE_ROWS = [
    "1998\t1.4\t6.19\n1999\t1.1\t1.9\n",
    "1998\t1,4\t6,19\t\r\n1999\t1,1\t1,9\t\r\n",
    "1998;1,4;6,19\n1999;1,1;1,9",
]


@pytest.mark.parametrize(
    "text",
    [
        *SHEETS,
        *(HEADINGS + sheet for sheet in SHEETS + BARE_ROWS),
        *(HEADINGS.strip() + sheet for sheet in SHEETS + BARE_ROWS),
        *(sheet + HEADINGS for sheet in SHEETS + BARE_ROWS),
        *("year,saifi,saidi\n" + rows for rows in BARE_ROWS),
    ],
)
def test_a_paste_reads_as_its_file_does_wherever_it_lands_in_the_box(text):
    years = parse_history(text, BOTH)
    assert {k: v.tolist() for k, v in years.items()} == {"SAIFI": [1.4, 1.1], "SAIDI": [6.19, 1.9]}


@pytest.mark.parametrize("row", ["1999, 1.1, 1.9", "1999 1.1 1.9"])
def test_a_year_typed_with_another_separator_is_not_dropped(row):
    with pytest.raises(InputError, match=r"Line 3.*separated"):
        parse_history(f"Year\tSAIFI\tSAIDI\n1998\t1.4\t6.19\n{row}", BOTH)
