"""Records are packed, and turned from years to columns, with nothing lost."""

import csv
import io
import json
import os

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gridwell
from core import spool
from core.indices import archive
from core.indices.archive import SpooledArchive
from core.reports import yearly_csv
from core.reports.result_json import to_document
from core.simulation.packing import pack, unpack, unpack_records
from core.simulation.simulator import Simulator
from tests.systems import example


def random_tables(rng, years):
    def table(dtype, *shape):
        values = rng.normal(0, 100, (years, *shape)) * (rng.random((years, *shape)) < rng.random())
        return values.astype(dtype)

    odd = table(float, 3, 4)
    odd[odd > 150] = np.nan
    return {"a": table(float, 40), "b": table(np.int16, 7), "c": table(float), "d": odd} | {
        "none": table(np.int16, 0)
    }


@pytest.mark.parametrize("seed", range(10))
def test_every_column_comes_back_whatever_the_batches_and_blocks(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(archive, "_BLOCK_BYTES", rng.integers(1, 50_000))
    monkeypatch.setattr(spool, "_IN_MEMORY_BYTES", 10_000)
    batches = [random_tables(rng, years) for years in rng.integers(1, 90, rng.integers(1, 9))]
    turned = SpooledArchive()
    for tables in batches:
        turned.add(len(tables["a"]), unpack(pack(tables)))
    turned.close()
    for name in batches[0]:
        whole = np.concatenate([tables[name] for tables in batches])
        columns = whole.reshape(turned.years, whole[0].size).T
        assert len(turned.columns(name)) == len(columns)
        for column, truth in enumerate(columns):
            assert_array_equal(turned.read(name, column), truth, strict=True)


def test_a_batch_comes_back_whole_and_its_zeros_are_not_stored():
    records = Simulator(example("ieee-rts", well_being="selected")).batch(0, 60)
    for ours, truth in zip(unpack_records(pack(records._asdict())), records, strict=True):
        assert_array_equal(ours, truth, strict=True)
    with np.load(io.BytesIO(pack({"mwh": records.energy_mwh}))) as stored:
        assert len(stored["mwh.values"]) == np.count_nonzero(records.energy_mwh)


def test_years_written_in_pieces_are_those_of_the_result(monkeypatch):
    monkeypatch.setattr(yearly_csv, "_CELLS_AT_ONCE", 1000)
    monkeypatch.setattr(yearly_csv, "_CELLS_IN_A_PIECE", 300)
    result = gridwell.run({"system": "rbts", "study": {"years": 101}})
    assert json.loads(gridwell.to_json(result, yearly=True)) == to_document(result, yearly=True)
    rows = list(csv.DictReader(io.StringIO(gridwell.to_csv(result, yearly=True))))
    assert [int(row["year"]) for row in rows] == list(range(1, 102))
    for heading, estimate in {
        "system SARI (h/occ)": result.system["SARI"],
        "bus 6 EENS (MWh/yr)": result.delivery_points[6]["EENS"],
    }.items():
        written = [float(row[heading] or "nan") for row in rows]
        assert written == pytest.approx(estimate.yearly, nan_ok=True)


def test_a_full_temporary_folder_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(spool, "_IN_MEMORY_BYTES", 10)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    with pytest.raises(spool.NoRoomError, match="set TMPDIR"):
        gridwell.run({"system": "rbts", "study": {"years": 10}})


@pytest.mark.skipif(
    not hasattr(os, "fork"), reason="only a forked process shares a file's position"
)
def test_reading_a_spool_leaves_the_position_that_forked_processes_share(monkeypatch):
    monkeypatch.setattr(spool, "_IN_MEMORY_BYTES", 10)
    monkeypatch.setattr(spool, "_MOST_AT_ONCE", 7)
    content = np.random.default_rng(0).bytes(100_000)
    spooled = spool.Spool(content)
    assert spooled.read(12_345, 20) == content[12_345:12_365]
    assert os.lseek(spooled._file.fileno(), 0, os.SEEK_CUR) == len(content)
