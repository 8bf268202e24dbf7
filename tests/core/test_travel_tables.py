"""The rules for other tools' travel tables. Every expected value follows by hand from the few cells given."""

from contextlib import nullcontext

import numpy as np
import pytest

from ant_siting.parsing.ids import joined, positions
from ant_siting.runtime import Job, SitingError
from ant_siting.travel.tables.costs import Reading
from ant_siting.travel.tables.cutoffs import check_cutoff, units
from ant_siting.travel.tables.pairs import pairs_of
from ant_siting.travel.tables.routers import check_shared_ids, columns_of
from ant_siting.travel.tables.wide import as_columns, wide_pairs

NAN = np.nan


class Heard(Job):
    @property
    def said(self):
        return "\n".join(self.warnings)


def long(rows, job=None, *unreachable, unit="auto"):
    where = ["site", "demand", "cost", "weight"]
    return pairs_of(
        list(zip(*rows)) or [()] * 3, ["from", "to", "cost"], where, Reading("table", job or Job(), unreachable, unit)
    )


def grid(costs):
    """A site for each row."""
    return [[f"s{site}", f"d{at}", cost] for site, row in enumerate(costs) for at, cost in enumerate(row)]


def cells_of(pairs):
    found = zip(pairs.site, pairs.demand, pairs.cost)
    return {(pairs.site_ids[site], pairs.demand_ids[at]): cost for site, at, cost in found}


def wide(text, job=None, own=(0,)):
    headings, *rows = (line.split(",") for line in text.split())
    reading = Reading("table", job or Job())
    return wide_pairs(headings, as_columns(headings, rows, own[0], reading), own, reading)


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


def test_two_spellings_of_a_number_are_one_place_only_if_their_rows_complete_each_other():
    others = [["a", "8", 3], ["b", "8", 4]]
    pairs = long([["a", "07", 1], ["b", "7.0", 2], *others])
    assert cells_of(pairs) == {("a", "07"): 1, ("b", "07"): 2, ("a", "8"): 3, ("b", "8"): 4}
    assert pairs.weight.tolist() == [1, 1]
    assert long([["a", "07", 1], ["a", "7", 2], *others]).demand_ids == ["7", "8", "07"]
    assert long([["a", "1.1", 1], ["b", "1.10", 2], *others]).demand_ids == ["8", "1.1", "1.10"]
    with pytest.raises(SitingError, match="one place or several"):
        long([["a", "07", 1], ["b", "7", 2], ["c", "8", 2], *others])


@pytest.mark.parametrize("spelling", ["süd", "Süd.", "Su\u0308d", "\uff33üd"])
def test_a_name_that_is_typed_differently_in_one_row_is_the_same_place(spelling):
    pairs = long([["a", "Süd", 1], ["b", "Süd", 2], ["c", spelling, 3]])
    assert cells_of(pairs) == {("a", "Süd"): 1, ("b", "Süd"): 2, ("c", "Süd"): 3}


def test_codes_that_differ_in_case_stay_apart():
    assert long([["a", "x7K", 1], ["b", "x7k", 2], ["c", "y", 3]]).demand_ids == ["y", "x7K", "x7k"]


@pytest.mark.parametrize(("name", "cause"), [("1.073E+13", "rounded"), ("S\ufffdd", "UTF-8")])
def test_damaged_ids_pass_only_if_no_two_can_have_become_one(name, cause):
    whole = [["a", name, 1], ["b", name, 2]]
    long(whole, job := Heard())
    assert cause in job.said
    for more in (["a", name, 2], ["c", "x", 2]):
        with pytest.raises(SitingError, match=cause):
            long([*whole, more])


def test_a_pair_may_have_two_routes_but_a_place_not_two_sets_of_costs():
    rows = grid([[1, 2, 3], [4, 5, 6]])
    long([*rows, ["s0", "d0", 9]], job := Heard())
    assert "the lowest counts" in job.said
    with pytest.raises(SitingError, match="'d0' several costs each"):
        long([*rows, ["s0", "d0", 9], ["s1", "d0", 9]])


@pytest.mark.parametrize("cost", [2.5, "2.5", "2,5"])
def test_marks_of_no_route_are_compared_as_numbers(cost):
    cells, job = [cost, "-1", "9999e0", 9999.0, "Closed", "NA", None, "inf", 0], Heard()
    found = long(grid([cells]), job, "-1.0", "9999", "closed").cost
    np.testing.assert_array_equal(found, [2.5, *[NAN] * 7, 0])
    assert not job.said


SECONDS = [[60, 300, 540, 410], [480, 200, 95, 1800]]
MINUTES = [[1.5, 5, 9, 7], [8, 3, 2, 12]]


@pytest.mark.parametrize("times", [1, 2])
@pytest.mark.parametrize(
    ("costs", "mark"),
    [
        *((SECONDS, mark) for mark in (9999, 99999, "99999.0", 1e6, 1e9, 2**31 - 1, 65535, 3.4e38, -1, -9999)),
        *((MINUTES, mark) for mark in (999, 999.9, 9999, 1666.65, 99999 / 60, "No route")),
    ],
)
def test_a_plain_mark_is_no_route(costs, mark, times):
    found = long(grid([*costs, [*costs[0][times:], *[mark] * times]])).cost
    np.testing.assert_array_equal(found, [*costs[0], *costs[1], *costs[0][times:], *[NAN] * times])


def test_a_place_that_is_listed_twice_costs_0_from_itself():
    places = np.array([0.0, 0.0, 4.5, 11.0])
    costs = np.abs(places[:, None] - places)
    assert cells_of(long(grid(costs.tolist())))["s0", "d1"] == 0
    costs[1, 2] = 4.0  # it is then another place
    with pytest.raises(SitingError, match="holds 0 for 6 pair"):
        long(grid(costs.tolist()))


def test_several_marks_in_one_table():
    assert np.isnan(long(grid([*SECONDS, [-1, 9999, 99999, 1e9 + 7]])).cost).sum() == 4


@pytest.mark.parametrize(
    "costs",
    [
        [[60, 300, 7200], [480, 200, 7350]],  # an island
        [[60, 300, 5400], [480, 200, 5400]],  # at the end of one ferry
        [[60, 300, 540], [480, 200, 7200]],
        [[60, 300, 540], [480, 200, 999]],
        [[6000, 9999, 12000], [8400, 10200, 3000]],  # metres
        [[6000, 9999, 9100], [8400, 2000, 3000]],
        [[60000, 100000, 9100], [84000, 2000, 3000]],
        [[4, 99, 7], [5, 96, 3]],
        [[0, 4], [4, 0]],
        [[0, 0, 6, 9], [5.5, 5.5, 2, 3]],  # two calls at a station's door
        [[0, 0, 1, 1, 3], [4, 2, 1, 0, 0]],  # whole minutes
    ],
)
def test_costs_that_only_look_like_marks_are_real(costs):
    assert long(grid(costs), job := Heard()).cost.tolist() == np.ravel(costs).tolist()
    assert not job.said


@pytest.mark.parametrize("seed", range(20))
def test_no_cost_of_a_real_region_is_taken_for_a_mark(seed):
    rng = np.random.default_rng(seed)
    places = rng.random((150, 2)) * rng.choice([12, 100, 1000, 10_000, 100_000])
    costs = np.hypot(*(places[:20, None] - places).T).round()
    assert not np.isnan(long(grid(costs.tolist())).cost).any()


@pytest.mark.parametrize(
    ("costs", "value"),
    [
        ([[60, 300, 6000], [480, 9999, 95]], 9999),
        ([[60, 86400, 540], [86400, 200, 95]], 86400),
        ([[60, 999, 540], [999, 200, 95]], 999),
        ([[1.5, 5, 9], [8, 99, 2]], 99),
        ([[2.5, 9, 3], [0, 0, 5]], 0),
        ([[0, 9, 3], [0, 2.5, 8]], 0),
    ],
)
def test_a_cost_in_doubt_stops_until_it_is_settled_either_way(costs, value):
    with pytest.raises(SitingError, match=f"holds {value} for .*`unreachable_values`.* none"):
        long(grid(costs))
    flat = np.ravel(costs)
    np.testing.assert_array_equal(long(grid(costs), None, str(value)).cost, np.where(flat == value, NAN, flat))
    np.testing.assert_array_equal(long(grid(costs), None, "None").cost, flat)


COSTS, PEOPLE = np.array([[2, 7, 11.0], [9, 3, 4], [6, 8, 1]]), [10, 20, 30]
WEIGHED = [[*row, PEOPLE[at % 3]] for at, row in enumerate(grid(COSTS.tolist()))]


@pytest.mark.parametrize("name", ["Total", "Grand Total", "SUM", "Summe", "Gesamt", "All", "Итого", "Average", ""])
@pytest.mark.parametrize("figure", [np.sum, np.mean, np.min, np.max])
@pytest.mark.parametrize("cells", [3, 4], ids=["plain", "weighed"])
def test_the_margins_of_a_pivot_table_are_left_out(name, figure, cells):
    margins = [[name, f"d{at}", round(figure(COSTS[:, at]), 1), 3 * PEOPLE[at]] for at in range(3)]
    margins += [[f"s{at}", name, round(figure(COSTS[at]), 1), 60] for at in range(3)]
    rows = [*margins, *WEIGHED, [name, name, figure(COSTS), 180]]
    pairs = long([row[:cells] for row in rows])
    assert cells_of(pairs) == cells_of(long(WEIGHED))
    assert pairs.weight.tolist() == (PEOPLE if cells == 4 else [1, 1, 1])


@pytest.mark.parametrize(
    "more",
    [
        [["Total", "Total", None, 60]],
        [["Total", "3", 51, 60]],
        [["s0", "Total", 5, 60]],
        [["s0 Total", "", 20, 60], ["s1 Total", "", 16, 60]],
        [["s0", "Subtotal", 9, 30]],
        [["Source: the county", None, None, None]],
    ],
)
def test_other_rows_that_are_no_place(more):
    pairs = long(WEIGHED + more)
    assert (cells_of(pairs), pairs.weight.tolist()) == (cells_of(long(WEIGHED)), PEOPLE)


@pytest.mark.parametrize("name", ["Total", "Sum", "Max", "All"])
def test_a_place_with_such_a_name_stays(name):
    pairs = long([[name if cell in ("s1", "d1") else cell for cell in row] for row in WEIGHED])
    assert (len(pairs.cost), cells_of(pairs)[name, name], pairs.weight.sum()) == (9, 3, 60)


def test_a_group_may_be_named_only_in_its_first_row_but_a_lone_gap_stops():
    assert cells_of(long([[row[0] * (at % 3 == 0), *row[1:]] for at, row in enumerate(WEIGHED)])) == cells_of(
        long(WEIGHED)
    )
    with pytest.raises(SitingError, match="lack the id"):
        long([*WEIGHED, ["s0", "", 5, 8]])


@pytest.mark.parametrize(
    ("weights", "unit", "total"),
    [
        (["12.345"] * 19 + ["950"], "auto", 235_505),
        (["850", "1.250"], "auto", 2100),
        (["12.345", "2.381"], "thousands", 14_726),
        (["12.345", "2.381"], "count", 14.726),
        ([40, -1, 60], "auto", 100),
    ],
)
def test_weights_are_read_as_counts(weights, unit, total):
    rows = [[site, f"d{at}", 3, weight] for site in "ab" for at, weight in enumerate(weights)]
    assert long(rows, unit=unit).weight.sum() == pytest.approx(total)


def test_weights_in_doubt_name_the_setting():
    with pytest.raises(SitingError, match="`demand_unit`"):
        long([["a", "x", "3", "12.345"], ["a", "y", "4", "2.381"]])


@pytest.mark.parametrize(
    ("cells", "costs"),
    [(["850", "1.250"], [850, 1250]), (["850", "1,250"], [850, 1250]), (["3", "1.250", "999"], [3, 1.25, NAN])],
)
def test_costs_in_thousands(cells, costs):
    np.testing.assert_array_equal(long(grid([cells])).cost, costs)


def checked_target(cutoff, unit=None, stated=""):
    check_cutoff(cutoff, np.array([0, 200, 0, 300, 900.0]), np.array([0, 0, 1, 1, 2]), unit, stated, Job())


def test_a_target_out_of_proportion_stops_until_the_unit_is_named():
    for cutoff in (240, 1200):
        checked_target(cutoff)
    for cutoff in (4, 14400):
        with pytest.raises(SitingError, match="`cost_unit`"):
            checked_target(cutoff)
        checked_target(cutoff, stated="points")
    for unit, stated in ((units()["s"], "min"), (None, "s")):
        with pytest.raises(SitingError, match="4 minutes are 240"):
            checked_target(4, unit, stated)


@pytest.mark.parametrize(
    "text",
    [
        "id,n,a,b,Total x,10,1,6,7 y,20,5,2,7 Total,30,6,8,14",
        "id,n,a,b,All x,10,1,6,3.5 y,20,5,2,3.5 All,15,3,4,3.5",
        "id,n,a,b x,10,1,6 Summe,10,1,6 y,20,5,2 Summe,20,5,2 ,30,6,8",
        "id,n,a,b x,10,1,6 y,20,5,2 Gesamt,30,,",
        "id,n,a,b,min,Lat,LON,Pop_2020 x,10,1,6,1,48.1,11.5,9 y,20,5,2,2,48.2,11.6,8",
        "id,n,name,a,b,remarks x,10,Elm,1,6, y,20,Oak,5,2,checked",
        "id,n,X,Y,a,b x,10,510000,4100000,1,6 y,20,512000,4100900,5,2",
    ],
)
def test_a_wide_table_has_only_its_sites_and_its_demand(text):
    pairs = wide(text, own=(0, 1))
    assert cells_of(pairs) == {("a", "x"): 1, ("b", "x"): 6, ("a", "y"): 5, ("b", "y"): 2}
    assert pairs.weight.tolist() == [10, 20]


def test_sites_may_be_called_x_and_y_or_total():
    assert wide("id,X,Y,Z p,1,6,4 q,5,2,3").site_ids == ["X", "Y", "Z"]
    assert wide("id,Shell,Esso,Total p,1,6,4 Sum,5,2,9 q,7,3,1")[:2] == (["Esso", "Shell", "Total"], ["p", "q", "Sum"])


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
        ("id,name,a x,Elm,1 y,3rd,2", "'name' holds 'Elm'"),
        ("id,,a x,3,1", "column 2 holds '3', but has no heading"),
        ("id,a,b x,1,5,2,5", "more cells than"),
        ("id,Population,a x,30,1", "'Population' seems to be no site"),
        ("id,x,y,dock p,0,900,1 q,700,0,2", "coordinates or sites"),
        ("id,a x,1 y,5 ,4", "lack the id"),
        ("id x", "no column for a site"),
        ("id,a", "no row with a demand id"),
        ("id,a x,-1.5 y,-7", "`unreachable_values`"),
    ],
)
def test_wide_refusals(text, message):
    with pytest.raises(SitingError, match=message):
        wide(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,a_1 x,1,2", "repeated heading"),
        ("id,a,b x,1", "end early"),
    ],
)
def test_wide_warnings(text, message):
    wide(text, job := Heard())
    assert message in job.said


def test_a_wide_table_read_as_a_long_one():
    with pytest.raises(SitingError, match="`matrix_layout` to wide"):
        long([["2.5", "x", 4], ["3", "y", 1], ["8", "z", 2]])


def test_one_end_of_a_plugins_table_implies_the_other():
    headings = ["FROM_ID", "TO_ID", "DURATION_H", "DIST_KM"]
    columns = columns_of(headings, ["TO_ID", "", "DIST_KM"], "table", Job())
    assert columns[:3] == ("TO_ID", "FROM_ID", "DIST_KM")
    assert columns.unit.name == "km"


@pytest.mark.parametrize(
    ("costs", "doubted"),
    [
        ([[0, 300, 80], [900, 0, 70]], True),
        ([[0, 300, 80], [310, 0, 70]], False),
        ([[35, 300, 80], [900, 9, 7]], False),
    ],
)
def test_qneat_may_take_two_places_with_one_id_for_one(costs, doubted):
    columns = columns_of(["origin_id", "destinatio", "total_cost"], [""] * 3, "table", Job())
    pairs = long([[site[1:], place[1:], cost] for site, place, cost in grid(costs)])
    with pytest.raises(SitingError, match="different ids") if doubted else nullcontext():
        check_shared_ids(columns, pairs)
