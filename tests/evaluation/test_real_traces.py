"""The right answers for the real traces."""

import pytest

import hintcache

EXACT = {"opt": "opt", "lru": "lru", "fifo": "fifo", "mark_predict_oracle": "mark_predict"}


def misses(trace, **options):
    rows = hintcache.replay(trace, [*EXACT.values(), "flush0", "mark0"], hints="oracle", **options)
    found = dict(zip(EXACT, (row.misses for row in rows), strict=False))
    assert {row.opt_misses for row in rows} == {row.misses for row in rows[-2:]} == {found["opt"]}
    return found | {"accesses": rows[0].accesses}


def test_spec2006(traces, expected):
    for name, figures in expected["spec2006"].items():
        found = misses(traces / "spec2006" / name)
        assert found == {key: figures[key] for key in found}, name


@pytest.mark.parametrize("program", ["bzip2", "gcc", "python", "sort", "sqlite", "xz"])
def test_programs(traces, expected, program):
    figures = expected["programs"][f"{program}.csv.xz"]
    path = traces / "programs" / f"{program}.csv.xz"
    opt, lru, opt_demand = hintcache.replay(path, ["opt", "lru", "opt_demand"])
    assert lru.accesses == figures["accesses"]
    assert {"opt": opt.misses, "lru": lru.misses} == figures["misses"]
    assert lru.demand_misses == figures["demand_misses"]["lru"]
    assert opt_demand.demand_misses == figures["demand_misses"]["opt_demand"]


@pytest.mark.parametrize("name", ["brightkite", "citibike"])
def test_page_ids(traces, expected, name):
    figures = expected["paging"][name]
    files = [misses(path, ways=figures["ways"]) for path in (traces / "paging" / name).iterdir()]
    totals = {key: sum(found[key] for found in files) for key in files[0]}
    assert totals == {key: figures[key] for key in totals}


def test_lru_champsim_on_champsims_own_stream(traces, expected):
    figures = expected["champsim"]["pythia.llc.csv.xz"]
    [row] = hintcache.replay(traces / "champsim/pythia.llc.csv.xz", "lru_champsim", opt=False)
    assert row.accesses == figures["accesses"]
    assert {"misses": row.misses, "demand_misses": row.demand_misses} == figures["lru_champsim"]


@pytest.mark.parametrize("name", ["pythia.champsimtrace.xz", "fe.champsim.xz"])
def test_the_filter_and_lru_champsim_miss_as_champsim_does(traces, expected, name):
    counts = expected["champsim"][name]["champsim"]
    [row] = hintcache.replay(traces / "champsim" / name, "lru_champsim", limit=counts["limit"])
    assert row.demand_misses == pytest.approx(counts["demand_misses"], rel=0.02)
