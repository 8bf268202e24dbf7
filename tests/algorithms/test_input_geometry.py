"""Untidy geometry gives the figures of tidy geometry."""

import numpy as np
import pytest
from qgis.core import QgsFeatureRequest, QgsProcessingContext, QgsProcessingFeatureSourceDefinition, QgsProject

from helpers.layers import boxes, layer, lines, points, table
from helpers.reading import Reading, refused

CELLS = {"SITE_CELL": 200, "DEMAND_CELL": 50}
SQUARE = "((0 0, 4000 0, 4000 4000, 0 4000, 0 0))"
BOW_TIE = "Polygon((5000 0, 7000 2000, 7000 0, 5000 2000, 5000 0))"


def square():
    return layer([f"Polygon{SQUARE}"])


def land(area, **more):
    return Reading(AREA=area, **CELLS, **more).demand("area").total


@pytest.mark.parametrize(
    ("wkts", "km2"),
    [
        (["PolygonZM((0 0 1 2, 4000 0 1 2, 4000 4000 9 2, 0 4000 1 2, 0 0 1 2))"], 16),
        (["Polygon((0 0, 0 4000, 4000 4000, 4000 0, 0 0))"], 16),
        (
            ["Polygon((0 0, 4000 0, 4000 4000, 0 4000, 0 0), (1000 1000, 2000 1000, 2000 2000, 1000 2000, 1000 1000))"],
            15,
        ),
        ([f"MultiPolygon({SQUARE}, ((5000 0, 6000 0, 6000 1000, 5000 1000, 5000 0)))"], 17),
        ([f"MultiPolygon({SQUARE}, ((3000 0, 5000 0, 5000 1000, 3000 1000, 3000 0)))"], 17),
        ([f"Polygon{SQUARE}", f"Polygon{SQUARE}", "Polygon((3000 0, 3000 1000, 5000 1000, 5000 0, 3000 0))"], 17),
        ([f"Polygon{SQUARE}", BOW_TIE], 18),
        ([f"Polygon{SQUARE}", None, "Polygon EMPTY", "Polygon((0 0, 9000 0, 0 0, 0 0))"], 16),
        (["CurvePolygon(CircularString(0 0, 4000 0, 0 0))"], 4 * np.pi),
        ([f"GeometryCollection(Polygon{SQUARE}, LineString(0 0, 9000 0))"], 16),
    ],
    ids=[
        "ZM",
        "clockwise",
        "hole",
        "parts",
        "overlapping parts",
        "overlaps",
        "bow tie",
        "empty",
        "curve",
        "collection",
    ],
)
def test_land_counts_once(wkts, km2):
    assert land(layer(wkts)) == pytest.approx(km2, rel=0.003)


def test_invalid_geometry_is_repaired_unless_processing_says_skip():
    area, checks = layer([f"Polygon{SQUARE}", BOW_TIE, None]), QgsFeatureRequest.InvalidGeometryCheck
    for check, km2, said in (
        (checks.GeometryAbortOnInvalid, 18, "repaired 1"),
        (checks.GeometrySkipInvalid, 16, "skipped 1"),
    ):
        context = QgsProcessingContext()
        context.setInvalidGeometryCheck(check)
        reading = Reading(context, AREA=area, **CELLS)
        assert reading.demand("area").total == pytest.approx(km2, rel=0.003)
        assert f"{said} feature(s) with invalid geometry" in reading.warnings
        assert "1 feature(s) with no geometry" in reading.warnings


def test_filters_and_selections():
    area = boxes([(0, 0, 1000, 1000), (2000, 0, 4000, 1000), (5000, 0, 9000, 1000)], n=[1, 2, 3])
    area.setSubsetString("n > 1")
    assert land(area) == pytest.approx(6)
    project, context = QgsProject(), QgsProcessingContext()
    project.addMapLayer(area)
    context.setProject(project)
    selected = QgsProcessingFeatureSourceDefinition(area.id(), True)
    assert "selection" in refused(context=context, AREA=selected)
    area.selectByExpression("n = 3")
    assert land(selected, context=context) == pytest.approx(4)


def test_water_is_neither_site_nor_land_but_calls_from_it_count():
    reading = Reading(
        AREA=square(), AREA_REMOVE=boxes([(0, 0, 1000, 4000)]), DEMAND=points([(500, 500)]), AREA_MINUTES=6, **CELLS
    )
    assert reading.demand("area").total == pytest.approx(12)
    assert reading.problem.candidates[:, 0].min() == 1100
    assert reading.demand().total == 1


def test_exclusions_bar_sites_but_keep_demand():
    reading = Reading(AREA=square(), EXCLUDE=boxes([(0, 0, 1000, 4000)]), **CELLS)
    assert reading.demand("area").total == pytest.approx(16)
    assert len(reading.problem.candidates) == 15 * 20


@pytest.mark.parametrize(
    ("wkt", "km"),
    [
        ("LineStringZ(100 100 0, 3100 3100 900)", 3 * 2**0.5),
        ("MultiLineString((0 1000, 3000 1000), (500 0, 500 0, 500 2000))", 5),
        ("CircularString(1000 2000, 2000 3000, 3000 2000)", np.pi),
        ("LineString(3000 500, 9000 500)", 6),
    ],
)
def test_routes_keep_their_length(wkt, km):
    assert Reading(AREA=square(), ROUTES=layer([wkt]), **CELLS).demand("routes").total == pytest.approx(km, rel=1e-4)


def test_records_within_50_m_are_one_station_whatever_their_order():
    places, names = [(1000, 1000), (1030, 1000), (1070, 1000), (1000, 1000), (3000, 3000)], list("abcae")
    for order in ([0, 1, 2, 3, 4], [4, 3, 2, 1, 0]):
        stations = points([places[at] for at in order], title=[names[at] for at in order], engines=[2] * 5)
        reading = Reading(AREA=square(), EXISTING=stations, EXISTING_ID_FIELD="title", UNITS_FIELD="engines")
        found = dict(zip(reading.study.stations.names, reading.problem.existing.units))
        assert found == {"b": 6, "e": 2}  # the exact copy of a is no further vehicle
        assert "are one station" in reading.log


def test_stations_and_parcels_as_outlines():
    bent = "Polygon((0 0, 900 0, 900 100, 100 100, 100 900, 0 900, 0 0))"  # its centroid lies outside it
    reading = Reading(AREA=square(), EXISTING=boxes([(1990, 1990, 2010, 2010)]), CANDIDATES=layer([bent]))
    assert reading.problem.existing.places.tolist() == [[2000, 2000]]
    assert 0 < reading.problem.candidates.min() < 100


def test_candidates_obey_the_area_and_the_exclusions():
    sites = points([(500, 500), (1500, 500), (2500, 500), (4500, 500), (3000, 500)], plot=list("abcde"))
    masks = {
        "EXCLUDE": boxes([(0, 0, 1000, 1000), (3000, 0, 3100, 900)]),
        "AREA_REMOVE": boxes([(2000, 0, 2600, 1000)]),
    }
    assert Reading(AREA=square(), CANDIDATES=sites, **masks).study.candidates.attributes == [["b"]]


def test_points_keep_their_place_and_a_multipoint_shares_its_weight():
    people = layer(["MultiPoint((10.5 20.25), (4000 7))", "MultiPoint((1 2))"], n=[10, 3])
    demand = Reading(AREA=square(), DEMAND=people, DEMAND_FIELD="n").demand()
    assert dict(zip(map(tuple, demand.places), demand.weight)) == {(10.5, 20.25): 5, (4000, 7): 5, (1, 2): 3}


def test_no_polygon_is_too_small_or_thin_to_count():
    shapes = boxes(
        [(1, 1, 3, 3), (0, 1001, 4000, 1003), (2000, 2000, 3000, 3000), (2500, 2000, 3500, 3000)], n=[1, 20, 300, 4000]
    )
    source = Reading(AREA=square(), DEMAND=shapes, DEMAND_FIELD="n", **CELLS).study.sources["demand"]
    demand, feature = source.demand, source.feature_of_row
    assert np.bincount(feature, demand.weight) == pytest.approx([1, 20, 300, 4000])
    assert demand.weight[(feature == 1) & (demand.places[:, 0] < 1000)].sum() == pytest.approx(5, rel=0.01)


def test_land_thinner_than_a_cell_is_reported():
    assert "SITE_CELL" in refused(AREA=boxes([(0, 0, 9000, 10)]), **CELLS)
    assert "too thin" in Reading(AREA=boxes([(0, 0, 1000, 1000), (0, 2000, 9000, 2020)]), **CELLS).warnings


@pytest.mark.parametrize(
    "people",
    [
        lambda: points([(100, 100), (4100, 100), (4200, 100), (9000, 100)], n=[25] * 4),
        lambda: lines([[(3000, 510), (7000, 510)]], n=[100]),
        lambda: boxes([(3000, 0, 7000, 1000)], n=[100]),
    ],
    ids=["points", "line", "polygon"],
)
def test_demand_outside_the_area_is_left_out_and_told(people):
    reading = Reading(AREA=square(), DEMAND=people(), DEMAND_FIELD="n", **CELLS)
    assert reading.demand().total == pytest.approx(25)
    assert "75 of 100 (75.0%) lies outside" in reading.warnings


def test_without_an_area_all_demand_counts():
    people = boxes([(3000, 0, 7000, 1000), (-9000, 0, -8000, 10)], n=[100, 1])
    assert Reading(CANDIDATES=points([(0, 0)]), DEMAND=people, DEMAND_FIELD="n").demand().total == pytest.approx(101)


def test_empty_layers():
    for key, kind in (("AREA", "Polygon"), ("ROUTES", "LineString"), ("DEMAND", "Point"), ("CANDIDATES", "Point")):
        assert f"{key} (layer) has no features" in refused(**{"AREA": square(), key: layer([], kind=kind)})
    for key, kind in (("EXISTING", "Point"), ("EXCLUDE", "Polygon"), ("AREA_REMOVE", "Polygon")):
        reading = Reading(AREA=square(), **CELLS, **{key: layer([], kind=kind)})
        assert f"{key} (layer) has no features" in reading.warnings
        assert len(reading.problem.candidates) == 400


def test_the_wrong_kind_of_layer():
    assert "polygons" in refused(AREA=points([(0, 0)]))
    assert "Delimited Text" in refused(AREA=square(), EXISTING=table(x=[1.0], y=[2.0]))


def test_islets_smaller_than_a_cell_share_their_count_by_area():
    islets = "MultiPolygon(((1 1, 6 1, 6 6, 1 6, 1 1)), ((3001 1, 3016 1, 3016 6, 3001 6, 3001 1)))"
    demand = Reading(AREA=square(), DEMAND=layer([islets], people=[100]), DEMAND_FIELD="people", **CELLS).demand()
    assert demand.weight == pytest.approx([25, 75])
    assert demand.places[:, 0] == pytest.approx([3.5, 3008.5], abs=2.5)


def test_remote_demand_without_a_study_area_is_warned_of():
    sites, calls = points([(103.8, 1.3)], "EPSG:4326"), points([(104.5, 1.3), (103.85, 1.35)], "EPSG:4326")
    assert "1 feature(s) lie over 50 km from CANDIDATES" in Reading(CANDIDATES=sites, DEMAND=calls).warnings
