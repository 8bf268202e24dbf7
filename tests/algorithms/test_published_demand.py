"""Demand as it is published. A km takes a minute, and the station reaches 4 km."""

import math

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsVectorLayer

from helpers.layers import CRS, boxes, layer, points, raster
from helpers.running import TEMPORARY, refusal, run

NEAR, FAR = (0, 0, 2000, 1000), (6000, 0, 7000, 1000)


def town(**changes):
    return {
        "EXISTING": points([(0, 0)]),
        "AREA": boxes([(0, 0, 8000, 2000)]),
        "TIME_BASIS": "travel",
        "MINUTES_PER_KM": 1,
        "DEMAND_MINUTES": 4,
    } | changes


def figures(**changes):
    row = run("evaluatesites", **town(**changes)).summary["demand"]
    return pytest.approx((row["total"], row["before"]), rel=2e-3)


def custom(layer, field, options):
    row = ["1", "coverage", "4", field, "", options]
    given = {key: value for key, value in town().items() if key != "DEMAND_MINUTES"}
    (found,) = run("sitecustom", **given, LAYERS=[layer], OBJECTIVES=row, COUNT=1).summary.values()
    return pytest.approx((found["total"], found["before"]), rel=2e-3)


def test_thousands_and_a_censuses_codes_give_the_real_count():
    places = [(1000, 500), (2000, 500), (7000, 500)]
    assert figures(DEMAND=points(places, n=["850", "-1", "1.250"]), DEMAND_FIELD="n") == (2100, 850)
    doubtful = {"DEMAND": points(places, n=["1.111", "2.222", "4.444"]), "DEMAND_FIELD": "n"}
    assert "DEMAND_UNIT" in refusal("evaluatesites", **town(**doubtful))
    assert figures(**doubtful, DEMAND_UNIT="thousands") == (7777, 3333)
    assert figures(**doubtful, DEMAND_UNIT="count") == (7.777, 3.333)


def test_a_text_file_is_read_as_it_was_typed_though_qgis_takes_it_for_decimals(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("x;y;n\n1000;500;850\n7000;500;1.250\n")
    people = QgsVectorLayer(f"{path.as_uri()}?delimiter=;&xField=x&yField=y&crs={CRS}", "people", "delimitedtext")
    assert figures(DEMAND=people, DEMAND_FIELD="n") == (2100, 850)
    assert custom(people, "n", "") == (2100, 850)


def test_a_density_is_multiplied_by_its_polygons_area():
    assert figures(DEMAND=boxes([NEAR, FAR], pop_km2=[100, 50]), DEMAND_FIELD="pop_km2") == (250, 200)
    unclear = {"DEMAND": boxes([NEAR, FAR], density=[100, 50]), "DEMAND_FIELD": "density"}
    assert "DEMAND_UNIT" in refusal("evaluatesites", **town(**unclear))
    assert figures(**unclear, DEMAND_UNIT="per_hectare") == (25_000, 20_000)
    assert figures(**unclear, DEMAND_UNIT="count") == (150, 100)
    assert custom(unclear["DEMAND"], "density", "unit=per_km2") == (250, 200)
    dots = {"DEMAND": points([(1000, 500)], pop_km2=[100]), "DEMAND_FIELD": "pop_km2"}
    assert "no area" in refusal("evaluatesites", **town(**dots))


def pixels(path, unit="", fill=0, data_type=gdal.GDT_Float64):
    """Pixels of a quarter of a km²: 40 in two near ones, and 10 in two far ones."""
    values = np.full((4, 16), fill, float)
    values[3, :2], values[3, -2:] = 40, 10
    made = raster(path, values, 0, 2000, 500, data_type=data_type)
    dataset = gdal.Open(made, gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType(unit)
    return made


def test_a_rasters_unit_says_whether_it_is_a_density(tmp_path):
    assert figures(DEMAND_RASTER=pixels(tmp_path / "a.tif", "people/km2")) == (25, 20)
    assert custom(pixels(tmp_path / "b.tif", "people/ha"), "", "") == (2500, 2000)
    assert figures(DEMAND_RASTER=pixels(tmp_path / "c_density.tif", "people")) == (100, 80)
    named = pixels(tmp_path / "population_density.tif")
    assert "DEMAND_RASTER_UNIT" in refusal("evaluatesites", **town(DEMAND_RASTER=named))
    assert figures(DEMAND_RASTER=named, DEMAND_RASTER_UNIT="per_km2") == (25, 20)
    assert figures(DEMAND_RASTER=named, DEMAND_RASTER_UNIT="count") == (100, 80)


def test_a_density_in_degrees_goes_by_each_pixels_area_on_the_ground(tmp_path):
    made = raster(tmp_path / "d.tif", np.full((10, 10), 100), 10, 60.1, 0.01, "EPSG:4326")
    # WGS 84's radii of curvature at this latitude
    across, along = 6394.23 * math.cos(math.radians(60.05)), 6383.50
    found = run(
        "evaluatesites",
        EXISTING=points([(10.05, 60.05)], "EPSG:4326"),
        DEMAND_RASTER=made,
        DEMAND_RASTER_UNIT="per_km2",
    )
    assert found.summary["demand"]["total"] == pytest.approx(100 * across * along * math.radians(0.1) ** 2, rel=1e-3)


@pytest.mark.parametrize(
    ("fill", "data_type"),
    [
        (2**31 - 1, gdal.GDT_Int32),
        (65535, gdal.GDT_UInt16),
        (65535, gdal.GDT_Float32),
        (255, gdal.GDT_Byte),
        (-32768, gdal.GDT_Int16),
        (-200, gdal.GDT_Float32),
        (99999, gdal.GDT_Float32),
        (9.96921e36, gdal.GDT_Float32),
    ],
)
def test_a_raster_that_has_lost_its_no_data_value_keeps_its_total(tmp_path, fill, data_type):
    assert figures(DEMAND_RASTER=pixels(tmp_path / "people.tif", "", fill, data_type)) == (100, 80)


def tracts(**columns):
    """The far tract has two parts, of which a quarter is in time."""
    return boxes([NEAR, (3000, 0, 3500, 1000), (6000, 0, 7500, 1000)], **{"GEOID": ["01", "02", "02"]} | columns)


def test_the_parts_of_a_zone_carry_its_count_once():
    given = {"DEMAND": tracts(POP=[3000, 1000, 1000]), "DEMAND_FIELD": "POP"}
    assert figures(**given, DEMAND_ID_FIELD="GEOID") == (4000, 3250)
    assert custom(given["DEMAND"], "POP", "id_field=GEOID") == (4000, 3250)
    message = refusal("evaluatesites", **town(**given))
    assert "'GEOID'" in message and "DEMAND_ID_FIELD" in message
    assert figures(**given, DEMAND_UNIT="count") == (5000, 4000)
    own = {"DEMAND": tracts(POP=[3000, 300, 700]), "DEMAND_FIELD": "POP"}
    assert figures(**own) == (4000, 3300)
    assert "clear DEMAND_ID_FIELD" in refusal("evaluatesites", **town(**own, DEMAND_ID_FIELD="GEOID"))


@pytest.mark.parametrize(
    ("heading", "ids"), [("LSOA21CD", "ab"), ("TRACTCE", (101, 102)), ("SA2_MAIN16", ("101021007", "101021008"))]
)
def test_a_repeated_count_is_found_under_any_censuss_id(heading, ids):
    zones = boxes([NEAR, FAR, (7000, 0, 8000, 1000)], **{heading: [ids[0], ids[1], ids[1]]}, POP=[30, 10, 10])
    assert heading in refusal("evaluatesites", **town(DEMAND=zones, DEMAND_FIELD="POP"))


def test_much_of_the_weight_with_no_place_stops_the_run():
    places = ["Point(1000 500)", None, "Point(7000 500)"]
    assert "90% of the weight" in refusal(
        "evaluatesites", **town(DEMAND=layer(places, n=[10, 900, 90]), DEMAND_FIELD="n")
    )
    assert figures(DEMAND=layer(places, n=[10, 2, 90]), DEMAND_FIELD="n") == (100, 10)


def test_a_zone_counts_once_in_a_station_count_a_load_a_forecast_and_a_study(tmp_path):
    zones = tracts(POP=[3000, 1000, 1000], later=[3000, 2000, 2000], calls=[30, 10, 10])
    given = town(DEMAND=zones, DEMAND_FIELD="POP", DEMAND_ID_FIELD="GEOID", DEMAND_CELL=100)
    counted = run("stationcount", **given, CURVE_COUNT=1, OUTPUT_STUDY=tmp_path / "counted.json")
    again = run("evaluatesites", STUDY=tmp_path / "counted.json", OUTPUT_STUDY=tmp_path / "again.json")
    once_more = run("stationcount", STUDY=tmp_path / "again.json")
    assert [one.summary["demand"]["total"] for one in (counted, again, once_more)] == pytest.approx([4000] * 3)
    assert "a load of 40 calls" in run("evaluatesites", **given, CAPACITY=100, LOAD_FIELD="calls").log
    phases = run("planphases", **given, PHASES=["", "1", "", "later", "", ""], SUMMARY=TEMPORARY)
    assert phases.summary["demand"]["total"] == pytest.approx(5000)


def test_a_row_of_totals_is_no_demand():
    places, people = [(1000, 500), (2000, 500), (7000, 500), (7500, 500)], [10, 20, 30, 60]
    assert figures(DEMAND=points(places, label=["a", "b", "c", "Total"], n=people), DEMAND_FIELD="n") == (60, 30)
    assert figures(DEMAND=points(places, label=["a", "b", "c", "d"], n=people), DEMAND_FIELD="n") == (120, 30)
    county = boxes([(0, 0, 4000, 100), (4000, 0, 8000, 100), (0, 0, 8000, 100)], n=[10, 30, 40])
    assert figures(DEMAND=county, DEMAND_FIELD="n", DEMAND_CELL=20) == (40, 10)


def test_without_an_area_a_failed_geocode_is_left_out_and_a_stray_call_stops_the_run():
    crs, calls = "EPSG:32633", [(501_000, 5_000_000), (503_000, 5_000_000)]
    given = town(AREA=None, EXISTING=points([(500_000, 5_000_000)], crs), DEMAND_GOAL="mean")
    found = run("evaluatesites", **given, DEMAND=points([*calls, (0, 0)], crs)).summary["demand"]
    assert found["before"] == pytest.approx(2, rel=1e-3)
    assert "AREA" in refusal("evaluatesites", **given, DEMAND=points([*calls, (50_300, 5_000_000)], crs))
