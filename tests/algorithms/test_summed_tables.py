"""Travel tables whose totals have names that a place could have."""

import pytest
from qgis.core import QgsVectorLayer

from helpers.layers import table
from helpers.running import run

WIDE = {"MATRIX_LAYOUT": "wide", "DEMAND_ID_FIELD": "zone", "WEIGHT_FIELD": "n", "CUTOFF": 4, "COUNT": 1}


def reached(matrix):
    row = run("sitefrommatrix", MATRIX=matrix, **WIDE).summary["demand"]
    return row["total"], row["after"]


@pytest.mark.parametrize("label", ["Total Result", "City total", "All zones", "Citywide", "Stadt insgesamt"])
def test_a_row_that_adds_up_is_a_total(label):
    zones, costs = ["p", "q", "r", label], {"a": [1, 1, 9], "b": [9, 9, 2]}
    summed = {site: [*each, sum(each)] for site, each in costs.items()}
    assert reached(table(zone=zones, n=[10, 15, 35, 60], **summed)) == (60, 35)
    assert reached(table(zone=zones, n=[10, 15, 35, 60], a=[1, 1, 9, None], b=[9, 9, 2, None])) == (60, 35)
    assert reached(table(zone=zones, n=[10, 15, 35, 50], a=[1, 1, 9, 3], b=[9, 9, 2, 8])) == (110, 75)


def test_a_parish_may_weigh_as_much_as_the_rest():
    assert reached(table(zone=["p", "q", "All Saints"], n=[10, 20, 30], a=[1, 9, 3], b=[9, 2, 8])) == (60, 40)


@pytest.mark.parametrize("heading", ["min_time", "Closest", "Best time"])
def test_a_column_of_each_rows_least_is_no_site(heading):
    columns = {"zone": ["p", "q", "r"], "n": [10, 15, 35], "a": [1, 1, 9], "b": [9, 9, 2]}
    assert reached(table(**columns, **{heading: [1, 1, 2]})) == (60, 35)
    assert reached(table(**columns, **{heading: [3, 1, 2]})) == (60, 60)


def test_weights_in_delimited_text_keep_their_thousands(tmp_path):
    path = tmp_path / "times.csv"
    path.write_text("zone;n;a;b\np;850;1;9\nq;1.250;9;2\n")
    loaded = QgsVectorLayer(f"{path.as_uri()}?delimiter=;&geomType=none", "times", "delimitedtext")
    assert reached(loaded) == reached(path) == (2100, 1250)
