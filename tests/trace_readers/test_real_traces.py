"""The readers on other people's files."""

import lzma

import numpy as np
import pytest

from hintcache.c_shim.records import Kind
from hintcache.trace_readers.opening import open_trace
from hintcache.trace_readers.trace import ReadOptions


def kinds(path, **options):
    with open_trace(path, ReadOptions(**options)) as trace:
        return np.concatenate([chunk.accesses.kind for chunk in trace.chunks()]), trace


@pytest.mark.parametrize("name", ["pythia.champsimtrace.xz", "fe.champsim.xz"])
def test_the_filter_is_within_two_percent_of_champsim(traces, expected, name):
    counts = expected["champsim"][name]["champsim"]
    kind, trace = kinds(traces / "champsim" / name, limit=counts["limit"])
    assert trace.instructions == counts["limit"]
    assert (kind <= Kind.RFO).sum() == pytest.approx(counts["demand_accesses"], rel=0.02)
    if "writebacks" in counts:
        assert (kind == Kind.WRITEBACK).sum() == pytest.approx(counts["writebacks"], rel=0.02)


def test_csv_and_page_ids_are_read_whole(traces, expected):
    for name, figures in expected["spec2006"].items():
        assert len(kinds(traces / "spec2006" / name)[0]) == figures["accesses"]
    cities = [kinds(path) for path in (traces / "paging" / "citibike").iterdir()]
    assert sum(len(kind) for kind, _ in cities) == expected["paging"]["citibike"]["accesses"]
    assert {trace.level for _, trace in cities} == {"pages"}


def test_cloudsuite_records_give_what_the_same_plain_records_give(traces, tmp_path):
    plain = traces / "champsim" / "simple_array_trace.xz"
    narrow = np.frombuffer(lzma.decompress(plain.read_bytes()), "<u8").reshape(-1, 8)
    wide = np.zeros((len(narrow), 12), "<u8")
    wide[:, :2], wide[:, 3:5], wide[:, 7:11] = narrow[:, :2], narrow[:, 2:4], narrow[:, 4:]
    wide.tofile(tmp_path / "wide")
    kind, trace = kinds(tmp_path / "wide")
    assert trace.format == "cloudsuite"
    assert np.array_equal(kind, kinds(plain)[0])


def test_arrays_are_read_as_they_are():
    assert kinds({"address": [64, 128], "kind": ["LOAD", "WRITEBACK"]})[0].tolist() == [0, 3]
