"""Distances are ground distances in any CRS, and a wrong CRS is named."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProject, QgsUnitTypes

from helpers.layers import boxes, layer, points
from helpers.reading import Reading, refused
from helpers.scene import AREA, STATIONS, exact_today, local, moved, scene

DEGREES, MERCATOR = "EPSG:4326", "EPSG:3857"
SAN_FRANCISCO = (-122.4, 37.8)


@pytest.mark.parametrize(
    ("at", "crs"),
    [
        pytest.param((103.8, 1.35), None, id="no EPSG code"),
        pytest.param((103.8, 1.35), DEGREES, id="degrees"),
        pytest.param((103.8, 1.35), MERCATOR, id="Mercator at the equator"),
        pytest.param((25, 60), MERCATOR, id="Mercator at 60 N"),
        pytest.param(SAN_FRANCISCO, "EPSG:2227", id="US feet"),
        pytest.param(SAN_FRANCISCO, ("EPSG:2227", DEGREES, "EPSG:4269", MERCATOR), id="US feet and degrees"),
        pytest.param(SAN_FRANCISCO, ("EPSG:26910", DEGREES, "EPSG:2227", MERCATOR), id="each its own"),
        pytest.param((12, 50), ("EPSG:32632", "EPSG:32633", "EPSG:32633", "EPSG:32632"), id="UTM border"),
        pytest.param((24, 10), "EPSG:32632", id="far outside its UTM zone"),
        pytest.param((180, -16.8), DEGREES, id="antimeridian"),
        pytest.param((180, -16.8), ("EPSG:32760", DEGREES, DEGREES, MERCATOR), id="antimeridian from UTM"),
        pytest.param((180, -16.8), MERCATOR, id="antimeridian in Mercator"),
        pytest.param((15, 50), ("EPSG:5513", DEGREES, "EPSG:5514", DEGREES), id="axes south and west"),
        pytest.param((15.6, 78.2), DEGREES, id="far north"),
        pytest.param((0, -90), None, id="at the pole"),
    ],
)
def test_any_crs_gives_the_exact_figures(at, crs):
    reading = Reading(**scene(at, crs))
    assert reading.today() == pytest.approx(exact_today(), rel=0.005)
    assert not reading.warnings


def test_an_area_split_at_the_antimeridian():
    halves = boxes([(179.95, -16.85, 180, -16.75), (-180, -16.85, -179.95, -16.75)], DEGREES)
    elsewhere = boxes([(9.95, -16.85, 10.05, -16.75)], DEGREES)
    totals = [Reading(AREA=area).demand("area").total for area in (halves, elsewhere)]
    assert totals[0] == pytest.approx(totals[1], rel=0.002)


def test_a_true_crs_is_kept_and_sites_lie_on_its_multiples():
    study = Reading(**scene(crs="EPSG:3414")).study
    assert study.frame.crs.authid() == "EPSG:3414"
    assert (study.problem.candidates % 400 == 200).all()


def test_the_project_changes_nothing():
    project, context = QgsProject(), QgsProcessingContext()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:2227"))
    project.setEllipsoid("PARAMETER:3396190:3376200")
    project.setDistanceUnits(QgsUnitTypes.DistanceUnit.DistanceMiles)
    context.setProject(project)
    parameters = scene(crs=DEGREES)
    assert np.array_equal(Reading(context, **parameters).today(), Reading(**parameters).today())


@pytest.mark.parametrize("key", ["AREA", "EXISTING"])
def test_no_crs(key):
    wkts = [AREA] if key == "AREA" else STATIONS
    assert f"{key} (bare) has no CRS" in refused(**scene() | {key: layer(wkts, None, "bare")})


@pytest.mark.parametrize("at", [(103.8, 1.35), (8.5, 47.4)])
def test_swapped_longitude_and_latitude(at):
    message = refused(**scene(at) | {"EXISTING": points([at[::-1]], DEGREES, "stations")})
    assert "EXISTING (stations)" in message
    assert "swapped" in message


def test_metres_labelled_as_degrees():
    assert "not degrees" in refused(AREA=layer([AREA], DEGREES))


@pytest.mark.parametrize("key", ["EXISTING", "DEMAND", "CANDIDATES", "EXCLUDE", "AREA_REMOVE"])
def test_a_layer_nowhere_near(key):
    far = boxes([(2, 48, 2.1, 48.1)], DEGREES, "paris", people=[1])
    assert f"{key} (paris) lies nowhere near AREA" in refused(**scene(crs="EPSG:3414") | {key: far})


def test_one_station_at_null_island_stops_the_run():
    stations = layer([*moved(STATIONS, local(103.8, 1.35), DEGREES), "Point(0 0)"], DEGREES)
    assert "EXISTING (layer): feature(s) 3 have no usable place" in refused(
        **scene(crs="EPSG:3414") | {"EXISTING": stations}
    )


def test_an_exclusion_as_large_as_a_hemisphere():
    everywhere = Reading(**scene()).problem.candidates
    left = Reading(**scene(), EXCLUDE=boxes([(-180, 1.35, 180, 90)], DEGREES)).problem.candidates
    assert np.array_equal(left, everywhere[everywhere[:, 1] < 0])
