import re
from pathlib import Path

import pytest

import core
from core.indices.catalogue import INDICES
from core.reports.glossary import GROUPS, TERMS, glossary
from core.reports.visual.markup import text_of

NUMBER = r"\$?\d(?:[\d,]*\d)?(?:\.\d+)?[kM%]?"
SUM = re.compile(rf"(\(?{NUMBER}\)?(?: [+−×÷] \(?{NUMBER}\)?)+) = ({NUMBER})")
SCALES = {"k": 1e3, "M": 1e6, "%": 0.01}


def value(number):
    """And half of its last digit."""
    digits, scale = number.strip("$kM%").replace(",", ""), SCALES.get(number[-1], 1)
    return float(digits) * scale, 0.5 * scale / 10 ** len(digits.partition(".")[2])


def test_every_index_is_explained_once_with_an_example():
    assert INDICES.keys() <= TERMS.keys()
    assert sum(map(len, GROUPS.values())) == len(TERMS)
    assert all(term.meaning and re.search(r"\d", term.example) for term in TERMS.values())


@pytest.mark.parametrize("anchor", [a for a, term in TERMS.items() if "=" in term.example])
def test_the_sums_in_an_example_are_right(anchor):
    sums = SUM.findall(TERMS[anchor].example)
    assert len(sums) == TERMS[anchor].example.count("=")
    for left, right in sums:
        python = re.sub(NUMBER, lambda number: str(value(number[0])[0]), left)
        stated, rounding = value(right)
        worked = eval(python.translate(str.maketrans("−×÷", "-*/")))
        assert worked == pytest.approx(stated, abs=min(rounding, stated / 100))


def test_entries_come_once_each_with_the_plain_name_first():
    _, _, entries = glossary(["noise", "SAIFI", "noise"])
    assert [entry[1]["id"] for entry in entries] == ["SAIFI", "noise"]
    assert text_of(entries[0]).startswith("Interruptions at a delivery point SAIFI System average")
    with pytest.raises(KeyError, match="no entry for saifi"):
        glossary(["saifi"])


def test_every_anchor_in_the_source_has_its_entry():
    root = Path(core.__file__).parent.parent
    files = [path for folder in ("core", "webapp") for path in (root / folder).rglob("*.[pj][ys]")]
    link = re.compile(r'(?:help_link\(\s*"|explained\(\s*"|/help#)([\w-]+)')
    used = {anchor for path in files for anchor in link.findall(path.read_text("utf-8"))}
    assert used <= TERMS.keys()
