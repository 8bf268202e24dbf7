import numpy as np
import pytest
from osgeo import gdal

from helpers.layers import boxes, coordinates, lines, points, raster, rows
from helpers.running import TEMPORARY, refusal, run

STATION, ACROSS, IN_RIVER = (1025, 225), (3025, 225), (2025, 1025)
# Round the river's end, by way of its two corners.
DETOUR = 2 * (np.hypot(975, 2775) + 50 + np.hypot(975, 2775)) / 1000


def river(tmp_path, pace=2.0, nodata=-1, **options):
    """4 km square, with a river 50 m wide that ends 1 km short of the north edge."""
    values = np.full((80, 80), pace)
    values[20:, 40] = nodata
    return raster(tmp_path / "pace.tif", values, 0, 4000, 50, nodata=nodata, **options)


def given(surface, **parameters):
    layers = {"EXISTING": points([STATION]), "DEMAND": points([ACROSS, IN_RIVER, (25, 225)]), "FRICTION": surface}
    return layers | {"TIME_BASIS": "travel", "OUTPUT_DEMAND": TEMPORARY} | parameters


def evaluate(surface, **parameters):
    results = run("evaluatesites", **given(surface, **parameters))
    return [row["minutes"] for row in rows(results["OUTPUT_DEMAND"])], results


@pytest.mark.parametrize("form", [{}, {"nodata": np.nan}, {"nodata": 0, "data_type": gdal.GDT_Byte}], ids=str)
def test_vehicles_go_round_a_barrier(tmp_path, form):
    (across, in_river, near), results = evaluate(river(tmp_path, **form))
    assert DETOUR <= across <= 1.04 * DETOUR
    assert (in_river, near) == (None, pytest.approx(2))
    assert "(33.3%) is unreachable" in results.warnings


def test_a_raster_in_degrees(tmp_path):
    warped = str(tmp_path / "degrees.tif")
    gdal.Warp(warped, river(tmp_path), dstSRS="EPSG:4326", xRes=0.0002, yRes=0.0003)
    assert evaluate(warped)[0] == [pytest.approx(DETOUR, rel=0.05), None, pytest.approx(2, rel=0.05)]


def test_coarse_pixels_are_split(tmp_path):
    surface = raster(tmp_path / "coarse.tif", [[1, 3]], 0, 2000, 2000)
    assert evaluate(surface, DEMAND=points([ACROSS]))[0] == pytest.approx([0.975 + 3 * 1.025], rel=0.02)


def test_no_grid_site_is_on_a_barrier(tmp_path):
    layers = {"AREA": boxes([(1500, 0, 2500, 1000)]), "FRICTION": river(tmp_path), "DEMAND": points([(1995, 525)])}
    results = run("sitefacilities", COUNT=1, SITE_CELL=50, DEMAND_GOAL="mean", **layers)
    assert coordinates(results["OUTPUT"]).tolist() == [[1975, 525]]
    assert "20 of 400 candidates are ruled out" in results.log


def test_coarse_cells_are_warned_of(tmp_path):
    assert "thin barriers" in evaluate(river(tmp_path), FRICTION_CELL=200)[1].warnings


@pytest.mark.parametrize(
    ("value", "unit", "minutes"),
    [(50, "kmh", 1.2), (50, "minutes_per_km", 50), (25, "mph", 60 / 40.2336), (0.002, "minutes_per_metre", 2)],
)
def test_an_unlikely_surface_stops_until_its_unit_is_given(tmp_path, value, unit, minutes):
    surface = river(tmp_path, pace=value)
    assert "FRICTION_UNIT" in refusal("evaluatesites", **given(surface))
    assert evaluate(surface, FRICTION_UNIT=unit)[0][2] == pytest.approx(minutes, rel=1e-4)


def test_a_station_off_the_surface_is_not_dropped(tmp_path):
    stations = points([STATION, (-900, 0)])
    assert "Extend the raster" in refusal("evaluatesites", **given(river(tmp_path), EXISTING=stations))


def test_refusals(tmp_path):
    assert "0 or less" in refusal("evaluatesites", **given(river(tmp_path, pace=0)))
    assert "Set FRICTION_CELL to" in refusal("evaluatesites", **given(river(tmp_path), FRICTION_CELL=0.01))
    assert "Clear one" in refusal("evaluatesites", **given(river(tmp_path), NETWORK=lines([[STATION, ACROSS]])))


def test_demand_on_any_edge_of_the_raster_is_reached(tmp_path):
    surface = raster(tmp_path / "even.tif", np.full((20, 20), 2), 0, 2000, 100)
    edges = points([(0, 1050), (2000, 1050), (1050, 0), (1050, 2000), (2001, 1050)])
    minutes, _ = evaluate(surface, EXISTING=points([(1050, 1050)]), DEMAND=edges)
    assert minutes == [*(pytest.approx(time, abs=1e-3) for time in (2.1, 1.9, 2.1, 1.9)), None]
