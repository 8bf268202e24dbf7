"""The rules for other tools' travel tables. Every expected value follows by hand from the few cells given."""

import numpy as np
import pytest

from ant_siting.prepare.costs import check_cutoff, costs_of
from ant_siting.prepare.ids import joined, positions
from ant_siting.prepare.pairs import pairs_of
from ant_siting.prepare.routers import check_shared_ids, columns_of, unit_is_doubtful
from ant_siting.prepare.wide import wide_pairs
from ant_siting.runtime import Job, SitingError

NAN = np.nan


class Heard(Job):
    @property
    def said(self):
        return "\n".join(self.warnings)


def long(rows, job=None):
    return pairs_of(rows, ["from", "to", "cost"], ["site", "demand", "cost"], "table", job or Job())


def wide(text, job=None, own=(0,)):
    headings, *rows = (line.split(",") for line in text.split())
    return wide_pairs(headings, rows, own, "table", job or Job())


@pytest.mark.parametrize(
    ("name", "other", "same"),
    [
        ("1.0730027003e+13", "010730027003000", True),
        ("1,0730027003E+13", "010730027003000", True),
        ("1e+05", "100000", True),
        ("7.0", "007", True),
        ("204.1", "0204.10", True),
        ("2E1", "20", False),
        ("1,000", "1", False),
        ("12345678901234567", "12345678901234568", False),
    ],
)
def test_an_id_finds_the_same_number_on_either_side(name, other, same):
    assert positions([name], ["x", other])[0] == positions([other], ["x", name])[0] == (1 if same else -1)


@pytest.mark.parametrize(
    ("short", "full"),
    [
        (["1.073E+13"], ["010730027003001"]),
        (["1.073E+13"], ["010730000000000", "010730027003001"]),
        (["1.0730027E+13"], ["010730027003001"]),
        (["10730000000000"], ["010730027003001"]),
        (["123456789012345000"], ["123456789012345678"]),
        ([str(int(123456789012345678.0))], ["123456789012345678"]),
    ],
)
def test_a_rounded_id_is_named_on_either_side(short, full):
    for names, ids in ((short, full), (full, short)):
        with pytest.raises(SitingError, match=f"spreadsheet seems to have rounded.*'{full[-1]}'"):
            joined(names, ids, "layer", "table", Job())


def test_a_neighbouring_code_is_no_sign_of_rounding():
    codes = ["010730027003000", "010730027003001"]
    assert joined(codes, ["1.0730027003e+13"], "layer", "table", Job()).tolist() == [0, -1]
    assert joined(codes[1:], ["10730027003000"], "layer", "table", Job()).tolist() == [-1]
    assert joined(["100000", "100001"], ["1e+05"], "layer", "table", Job()).tolist() == [0, -1]


def test_ids_in_doubt_are_never_merged():
    job = Heard()
    assert joined(["7"], ["07", "007"], "layer", "table", job).tolist() == [-1]
    assert "any of 07, 007" in job.said
    with pytest.raises(SitingError, match="'07' and '007', and either could be '7'"):
        joined(["07", "007"], ["7"], "layer", "table", job)
    assert long([["a", "7", 1], ["b", "7.0", 2]], job).demand_ids == ["7", "7.0"]
    assert "7, 7.0 are the same number" in job.said


def test_rounded_ids_within_a_table():
    job = Heard()
    long([["a", "1.073E+13", 1], ["b", "1.073E+13", 2]], job)
    assert "rounded" in job.said
    with pytest.raises(SitingError, match="rounded"):
        long([["a", "1.073E+13", 1], ["a", "1.073E+13", 2]])


@pytest.mark.parametrize("cost", [2.5, "2.5", "2,5"])
def test_marks_of_no_route_are_compared_as_numbers(cost):
    cells, job = [cost, "-1", "9999e0", 9999.0, "No Route", "NA", None, "inf", 0], Heard()
    found = costs_of(cells, ["-1.0", "9999", "no route"], "cost", job)
    np.testing.assert_array_equal(found, [2.5, *[NAN] * 7, 0])
    assert not job.said


@pytest.mark.parametrize(
    ("high", "said"),
    [
        ([99999], "99999 for 1"),
        ([9999, 9999, 99999], "9999, 99999 for 3"),
        ([86400, 86400], "86400 for 2"),
        ([3.4028234663852886e38], "3.4028234663852886e+38"),
        ([900, 900], ""),
        ([7200], ""),
        ([999], ""),
    ],
)
def test_a_likely_mark_is_pointed_out_and_still_counts(high, said):
    job = Heard()
    assert costs_of([60, 300, 540, *high], [], "cost", job).max() == high[-1]
    assert (said in job.said and "`unreachable_values`" in job.said) if said else not job.said


def test_many_zeros_are_pointed_out():
    job = Heard()
    wide("id,a,b a,0,4 b,4,0", job)
    assert not job.said
    wide("id,a,b a,0,0 b,4,0", job)
    assert "is 0 for 3 pairs" in job.said


@pytest.mark.parametrize(("cutoff", "doubted"), [(4, True), (240, False), (1200, False), (14400, True)])
def test_a_target_out_of_proportion(cutoff, doubted):
    job = Heard()
    check_cutoff(cutoff, np.array([0, 200, 0, 300, 900.0]), np.array([0, 0, 1, 1, 2]), job)
    assert bool(job.said) == doubted


def test_a_wide_table_is_its_long_one():
    pairs = wide("fid,b,id,n,a, 1,5,y,30,, ,,,,, fid,b,id,n,a, 2,6,x,20,7,", own=(2, 3))
    assert (pairs.site_ids, pairs.demand_ids, pairs.weight.tolist()) == (["a", "b"], ["x", "y"], [20, 30])
    costs = np.zeros((2, 2))
    costs[pairs.site, pairs.demand] = pairs.cost
    np.testing.assert_array_equal(costs, [[7, NAN], [6, 5]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,a x,1,2", "more than one column 'a'"),
        ("id,1.073E+13,1.073E+13 x,1,2", "rounded"),
        ("id,site,cost x,a,1 x,b,2", "`matrix_layout` to long"),
        ("id,name,a x,Elm,1", "'name' holds 'Elm'"),
        ("id,,a x,3,1", "column 2 holds '3', but has no heading"),
        ("id,a,b x,1,5,2,5", "more cells than"),
        ("id,a x,1 Total,1", "'Total' seems to sum up"),
        ("id x", "no column for a site"),
        ("id,a", "no row with a demand id"),
        ("id,a x,-1", "`unreachable_values`"),
    ],
)
def test_wide_refusals(text, message):
    with pytest.raises(SitingError, match=message):
        wide(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,Population,a x,30,1", "count as sites: Population"),
        ("id,a,a_1 x,1,2", "repeated heading"),
        ("id,a,b x,1", "end early"),
        ("id,a x,1 ,2", "lack a demand id"),
    ],
)
def test_wide_warnings(text, message):
    wide(text, job := Heard())
    assert message in job.said


def test_a_wide_table_read_as_a_long_one():
    long([["2.5", "x", 4], ["3", "y", 1], ["8", "z", 2]], job := Heard())
    assert "`matrix_layout` to wide" in job.said


def test_one_end_of_a_plugins_table_implies_the_other():
    headings = ["FROM_ID", "TO_ID", "DURATION_H", "DIST_KM"]
    columns = columns_of(headings, ["TO_ID", "", "DIST_KM"], "table", Job())
    assert columns[:3] == ("TO_ID", "FROM_ID", "DIST_KM")
    assert [unit_is_doubtful(columns, cutoff, Job()) for cutoff in (2.5, 2500)] == [False, True]


@pytest.mark.parametrize(("cost", "doubted"), [(0, True), (35, False)])
def test_qneat_may_take_two_places_with_one_id_for_one(cost, doubted):
    columns, job = columns_of(["origin_id", "destinatio", "total_cost"], [""] * 3, "table", Job()), Heard()
    check_shared_ids(columns, long([[1, 1, cost], [1, 2, 80]]), job)
    assert bool(job.said) == doubted
