import itertools

import numpy as np
import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer

from helpers.layers import boxes, coordinates, opened, points, rows, table
from helpers.running import TEMPORARY, refusal, run

FIELDS = {"SITE_FIELD": "origin", "DEMAND_ID_FIELD": "dest", "COST_FIELD": "cost", "WEIGHT_FIELD": "people"}
# Within 5, "01" reaches 30 people, "1" 70 and "007" 40. Nobody reaches the 5 of "9".
PAIRS = [
    *[("01", "01", 2.5, 10), ("01", "1", 5.0, 20), ("01", "2", 9.0, 30), ("1", "2", 1.5, 30), ("1", "3", 4.0, 40)],
    *[("007", "01", 3.0, 10), ("007", "2", 3.0, 30), ("007", "9", None, 5)],
]


def matrix(pairs=PAIRS):
    return table(**dict(zip(FIELDS.values(), zip(*pairs))))


def given(**parameters):
    return {"MATRIX": matrix(), "CUTOFF": 5, "COUNT": 1} | FIELDS | parameters


def chosen(results):
    return [row["site_id"] for row in rows(results["OUTPUT"])]


def figures(results):
    return tuple(results.summary["demand"][key] for key in ("total", "before", "after"))


@pytest.mark.parametrize(
    ("goal", "expected"), [("coverage", 875_247), ("mean", 2_848_268_129.7145104 / 955_113), ("worst", 7403.06)]
)
def test_spopt_answers(shared_data, goal, expected):
    path = shared_data / "spopt_sf" / "SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    fields = dict(zip(FIELDS, ("name", "DestinationName", "distance", "demand")))
    results = run("sitefrommatrix", MATRIX=path, CUTOFF=5000, COUNT=4, DEMAND_GOAL=goal, **fields)
    assert results.summary["demand"]["after"] == pytest.approx(expected, abs=0.005 if goal == "worst" else 1e-6)


def test_ids_keep_their_zeros_and_weights_count_once(tmp_path):
    results = run("sitefrommatrix", **given(COUNT=2, REPORT=tmp_path / "report.html"))
    assert chosen(results) == ["1", "01"]
    assert figures(results) == (105, 0, 100)
    assert not opened(results["OUTPUT"]).isSpatial()
    assert "unreachable from every site of MATRIX: 9" in results.warnings
    assert "95.2%" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_without_a_weight_each_demand_counts_one():
    assert figures(run("sitefrommatrix", **given(WEIGHT_FIELD=None, COUNT=2))) == (5, 0, 4)


def test_candidates_give_points_attributes_and_existing_stations():
    parcels = boxes([(0, 0, 2, 2), (10, 0, 12, 2), (20, 0, 22, 2)], code=["1", "01", "8"], open=[1, 0, 0], lot=[*"abc"])
    results = run("sitefrommatrix", **given(CANDIDATES=parcels, CANDIDATE_ID_FIELD="code", EXISTING_FIELD="open"))
    assert figures(results) == (105, 70, 100)
    assert coordinates(results["OUTPUT"]).tolist() == [[11, 1]]
    assert rows(results["OUTPUT"])[0]["lot"] == "b"
    assert "left out: 8" in results.warnings
    assert "cannot be chosen: 007" in results.warnings


def test_a_number_finds_its_id_with_zeros():
    results = run("sitefrommatrix", **given(CANDIDATES=points([(3, 4)], origin=[7]), EXISTING_IDS="01"))
    assert (chosen(results), figures(results)) == (["007"], (105, 30, 60))


@pytest.mark.parametrize("goal", ["coverage", "backup", "expected", "mean", "worst"])
@pytest.mark.parametrize("change", [{"COUNT": 2}, {"COUNT": 0, "MOVABLE": 1}, {"COUNT": 1, "CLOSE": 1}], ids=str)
def test_goals_moves_and_closures_match_enumeration(goal, change):
    rng = np.random.default_rng(3)
    cost, people = rng.uniform(1, 12, (8, 25)), rng.integers(1, 50, 25)
    pairs = [(f"s{site}", f"d{at}", cost[site, at], people[at]) for site in range(8) for at in range(25)]

    def value(sites):
        count, nearest = (cost[[*sites]] <= 5).sum(axis=0), cost[[*sites]].min(axis=0)
        shares = {
            "coverage": count >= 1,
            "backup": count >= 2,
            "expected": 1 - 0.3**count,
            "mean": nearest / people.sum(),
        }
        return nearest.max() if goal == "worst" else people @ shares[goal]

    size, most_new = 3 + change["COUNT"] - change.get("CLOSE", 0), change["COUNT"] + change.get("MOVABLE", 0)
    values = [
        value(sites)
        for sites in itertools.combinations(range(8), size)
        if 0 in sites and change["COUNT"] <= sum(site > 2 for site in sites) <= most_new
    ]
    stations = {"EXISTING_IDS": "s0, s1;s2", "FIXED_IDS": "s0", "OUTPUT_STATIONS": TEMPORARY}
    results = run("sitefrommatrix", **given(MATRIX=matrix(pairs), DEMAND_GOAL=goal, **stations, **change))
    best = min(values) if goal in ("mean", "worst") else max(values)
    assert figures(results)[1:] == pytest.approx((value(range(3)), best))
    assert rows(results["OUTPUT_STATIONS"])[0]["status"] == "existing"


def saved(path, title="", separator=",", decimal=".", encoding="utf-8"):
    cells = [FIELDS.values(), *PAIRS[:3], [""] * 4, *PAIRS[3:]]
    lines = (separator.join("" if cell is None else str(cell).replace(".", decimal) for cell in row) for row in cells)
    path.write_text(title + "\r\n".join(lines) + "\r\n\r\n", encoding=encoding)
    return path


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"separator": ";", "decimal": ",", "encoding": "utf-8-sig"},
        {"title": "Travel times, 2024\n\n", "separator": ";"},
        {"title": "Travel times,,,\n"},
        {"title": "sep=;\n", "separator": ";"},
    ],
    ids=str,
)
def test_tables_as_spreadsheets_save_them(tmp_path, form):
    results = run("sitefrommatrix", **given(MATRIX=saved(tmp_path / "tid på väg.csv", **form), COUNT=2))
    assert (chosen(results), figures(results)) == (["1", "01"], (105, 0, 100))


@pytest.mark.parametrize(("cost", "people"), [("4,5", "2.381"), ("4.5", "2,381")])
def test_the_costs_show_which_mark_groups_thousands(cost, people):
    pairs = [("a", "x", cost, people), ("a", "y", "9", "950")]
    assert figures(run("sitefrommatrix", **given(MATRIX=matrix(pairs)))) == (3331, 0, 2381)


def test_zeros_survive_delimited_text_that_was_loaded_as_numbers(tmp_path):
    layer = QgsVectorLayer(saved(tmp_path / "od.csv").as_uri() + "?type=csv&geomType=none", "od", "delimitedtext")
    assert layer.fields().field("origin").isNumeric()
    assert chosen(run("sitefrommatrix", **given(MATRIX=layer, COUNT=2))) == ["1", "01"]
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("origin = 7")
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert chosen(run("sitefrommatrix", **given(MATRIX=selection))) == ["007"]
    QgsProject.instance().removeMapLayer(layer)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"CUTOFF": None}, "CUTOFF is empty"),
        ({"CUTOFF": 0.1}, "costs run from 1.5 to 9"),
        ({"COUNT": 4}, "only 3 candidates"),
        ({"CLOSE": 1}, "EXISTING_IDS"),
        ({"EXISTING_IDS": "01,99"}, "'99', which is no site"),
        ({"COST_FIELD": "minutes"}, "has no field 'minutes'"),
        ({"COST_FIELD": "dest"}, "repeat a field"),
        ({"MATRIX": [("1", "3", -1.7, 40)]}, "cannot be negative"),
        ({"MATRIX": [("01", "3", 1.0, 41)]}, "'3' both 40 and 41"),
        ({"MATRIX": [("01", "4", 1.0, -17)]}, "is negative in 1 row"),
        ({"CANDIDATES": ["a", "b"]}, "holds a, b, but the sites of MATRIX are"),
        ({"CANDIDATES": ["1", "1"]}, "more than once"),
    ],
    ids=str,
)
def test_refusals(parameters, message):
    makers = {
        "MATRIX": lambda more: matrix(PAIRS + more),
        "CANDIDATES": lambda ids: points([(0, 0), (9, 9)], origin=ids),
    }
    parameters = {key: makers[key](value) if key in makers else value for key, value in parameters.items()}
    assert message in refusal("sitefrommatrix", **given(**parameters))


def test_a_station_of_the_table_may_have_several_vehicles():
    backup = given(DEMAND_GOAL="backup", EXISTING_IDS="01")
    assert figures(run("sitefrommatrix", **backup))[1] == 0
    assert figures(run("sitefrommatrix", **backup, EXISTING_UNITS="01 = 2"))[1] == 30
    assert "as in 03=2" in refusal("sitefrommatrix", **backup, EXISTING_UNITS="2")
    assert "no existing station" in refusal("sitefrommatrix", **backup, EXISTING_UNITS="007=2")


@pytest.mark.parametrize(
    ("start", "separator", "encoding"), [("\n\n", ",", "utf-8"), ("\n", ";", "utf-8"), ("", "\t", "utf-16")]
)
def test_a_file_that_gdal_cannot_open(tmp_path, start, separator, encoding):
    text = "origin,dest,cost,people\n01,a,1,10\n02,b,2,20\n".replace(",", separator)
    (tmp_path / "my times.csv").write_text(start + text, encoding=encoding)
    results = run("sitefrommatrix", **given(MATRIX=tmp_path / "my times.csv"))
    assert (chosen(results), figures(results)) == (["02"], (30, 0, 20))


def test_ids_in_another_encoding_are_warned_of(tmp_path):
    (tmp_path / "times.csv").write_text("origin,dest,cost,people\nSüd,a,1,10\nSöd,b,2,20\n", encoding="cp1252")
    assert "Save it as UTF-8" in run("sitefrommatrix", **given(MATRIX=tmp_path / "times.csv")).warnings


def test_a_huge_target_stops_only_a_goal_that_it_decides():
    near = matrix([("a", "p", 1.0, 1), ("a", "q", 3.0, 1), ("b", "p", 4.0, 1), ("b", "q", 2.0, 1)])
    results = run("sitefrommatrix", **given(MATRIX=near, CUTOFF=9999, DEMAND_GOAL="mean"))
    assert (chosen(results), figures(results)[2]) == (["a"], 2)
    assert "CUTOFF is 9999" in refusal("sitefrommatrix", **given(MATRIX=near, CUTOFF=9999))
