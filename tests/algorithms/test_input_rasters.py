"""A raster's total is kept, however the raster is stored."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsRasterLayer, QgsRasterRange

from helpers.layers import boxes, layer, points, raster
from helpers.reading import Reading, refused

COUNTS = np.arange(1.0, 101).reshape(10, 10)


def area():
    return boxes([(0, 0, 3000, 3000)])


def read(path, **more):
    return Reading(**{"AREA": area(), "DEMAND_RASTER": path, "SITE_CELL": 200, "DEMAND_CELL": 50} | more)


def centre_of(demand):
    return np.average(demand.places, axis=0, weights=demand.weight)


def edited(path, edit):
    dataset = gdal.Open(path, gdal.GA_Update)
    edit(dataset)
    dataset.FlushCache()
    return path


@pytest.mark.parametrize("cell", [20, 70, 300, 1000])
def test_total_and_centre_are_kept_on_any_grid(tmp_path, cell):
    demand = read(raster(tmp_path / "a.tif", COUNTS, 0, 3000, 300), SITE_CELL=cell, DEMAND_CELL=cell).demand()
    x, y = np.meshgrid(np.arange(150, 3000, 300), np.arange(2850, 0, -300))
    assert demand.total == pytest.approx(5050, rel=1e-12)
    assert centre_of(demand) == pytest.approx(
        [np.average(x, weights=COUNTS), np.average(y, weights=COUNTS)], abs=cell / 5
    )


@pytest.mark.parametrize(
    ("affine", "stored"),
    [((0, 300, 0, 0, 0, 300), COUNTS[::-1]), ((3000, 0, -300, 3000, -300, 0), np.rot90(COUNTS))],
    ids=["south up", "turned"],
)
def test_orientation_changes_nothing(tmp_path, affine, stored):
    upright = read(raster(tmp_path / "a.tif", COUNTS, 0, 3000, 300)).demand()
    other = read(edited(raster(tmp_path / "b.tif", stored, 0, 0, 1), lambda dataset: dataset.SetGeoTransform(affine)))
    assert np.array_equal(other.demand().places, upright.places)
    assert other.demand().weight == pytest.approx(upright.weight)


def test_a_tilted_raster_keeps_its_total(tmp_path):
    path = edited(
        raster(tmp_path / "a.tif", COUNTS, 0, 0, 1), lambda it: it.SetGeoTransform((300, 160, 120, 1900, 120, -160))
    )
    assert read(path, AREA=boxes([(0, 0, 4000, 4000)])).demand().total == pytest.approx(5050)


def test_no_data_nan_integers_scale_and_offset(tmp_path):
    holed = np.where(COUNTS == 100, -9999, COUNTS)
    assert read(
        raster(tmp_path / "a.tif", np.where(holed < 0, np.nan, holed), 0, 3000, 300)
    ).demand().total == pytest.approx(4950)
    path = raster(tmp_path / "b.tif", holed, 0, 3000, 300, nodata=-9999, data_type=gdal.GDT_Int16)
    edited(path, lambda it: (it.GetRasterBand(1).SetScale(0.5), it.GetRasterBand(1).SetOffset(2)))
    assert read(path).demand().total == pytest.approx(4950 / 2 + 2 * 99)


def test_undeclared_no_data_is_refused_until_the_layer_declares_it(tmp_path):
    path = raster(tmp_path / "a.tif", np.where(COUNTS == 100, -17.3, COUNTS), 0, 3000, 300, data_type=gdal.GDT_Float32)
    assert "no-data value" in refused(AREA=area(), DEMAND_RASTER=path)
    declared = QgsRasterLayer(path)
    declared.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-17.3, -17.3)])
    assert read(declared).demand().total == pytest.approx(4950)


def test_a_raster_that_is_no_file(tmp_path):
    path = raster(tmp_path / "a.tif", np.where(COUNTS == 100, -1, COUNTS), 0, 3000, 300, nodata=-1)
    grid = "crs=EPSG:3414&extent=0,0,3000,3000&width=10&height=10"
    doubled = QgsRasterLayer(f'?{grid}&formula="a@1"*2&a:uri={path}&a:provider=gdal', "doubled", "virtualraster")
    demand = read(doubled).demand()
    assert demand.total == pytest.approx(2 * 4950)
    assert centre_of(demand) == pytest.approx(centre_of(read(path).demand()))


def test_several_bands(tmp_path):
    bands = [raster(tmp_path / f"{times}.tif", COUNTS * times, 0, 3000, 300) for times in (1, 2)]
    path = str(tmp_path / "both.vrt")
    gdal.BuildVRT(path, bands, separate=True).FlushCache()
    first, second = read(path, DEMAND_BAND=1), read(path, DEMAND_BAND=2)
    assert (first.demand().total, second.demand().total) == pytest.approx((5050, 10100))
    assert "2 bands. Choose the one to read as DEMAND_BAND" in refused(AREA=area(), DEMAND_RASTER=path)
    assert not second.warnings
    assert "no band 3" in refused(AREA=area(), DEMAND_RASTER=path, DEMAND_BAND=3)


def test_a_pixel_on_an_inland_border_is_shared_and_one_on_a_coast_is_not(tmp_path):
    triangle = layer(["Polygon((130 170, 2900 100, 1500 2800, 130 170))"])
    inland = read(raster(tmp_path / "a.tif", np.full((30, 30), 9.0), -3000, 6000, 300), AREA=triangle)
    assert inland.demand().total == pytest.approx(next(triangle.getFeatures()).geometry().area() / 1e4, rel=0.01)
    assert "outside it is left out" in inland.log
    coast = read(raster(tmp_path / "b.tif", np.pad(COUNTS, 2), -600, 3600, 300), AREA=boxes([(250, 250, 2750, 2750)]))
    assert coast.demand().total == pytest.approx(5050)


def test_partial_overlap_is_reported(tmp_path):
    reading = read(raster(tmp_path / "a.tif", COUNTS, 1500, 3000, 300))
    assert reading.demand().total == pytest.approx(COUNTS[:, :5].sum())
    assert "covers only 50%" in reading.warnings


def test_only_the_window_of_a_huge_raster_is_read(tmp_path):
    path = str(tmp_path / "huge.vrt")
    small = raster(tmp_path / "a.tif", COUNTS, 0, 3000, 300)
    gdal.BuildVRT(path, [small], outputBounds=(-3e7, -3e7, 3e7, 3e7)).FlushCache()  # 40 billion pixels
    assert read(path).demand().total == pytest.approx(5050)


def test_a_raster_in_degrees_across_the_antimeridian(tmp_path):
    world = np.zeros((10, 7200))
    world[5, [0, 1, -1, 3000]] = 1, 20, 300, 4000
    path = raster(tmp_path / "world.tif", world, -180, -16.5, 0.05, "EPSG:4326")
    halves = boxes([(179.9, -16.9, 180, -16.7), (-180, -16.9, -179.9, -16.7)], "EPSG:4326")
    assert Reading(AREA=halves, DEMAND_RASTER=path).demand().total == pytest.approx(321)


def test_features_and_a_raster_add_up_also_without_an_area(tmp_path):
    path, spot = raster(tmp_path / "a.tif", COUNTS, 0, 3000, 300), points([(10, 10)])
    assert read(path, DEMAND=spot).demand().total == pytest.approx(5051)
    assert Reading(CANDIDATES=spot, DEMAND_RASTER=path).demand().total == pytest.approx(5050)


def test_rasters_that_cannot_serve(tmp_path):
    cases = {
        "has no CRS": raster(tmp_path / "a.tif", COUNTS, 0, 3000, 300, crs=None),
        "nowhere near": raster(tmp_path / "b.tif", COUNTS, 2, 48, 0.01, "EPSG:4326"),
        "only zeros": raster(tmp_path / "c.tif", 0 * COUNTS, 0, 3000, 300),
        "cannot open": str(tmp_path / "missing.tif"),
    }
    for cause, path in cases.items():
        assert cause in refused(AREA=area(), DEMAND_RASTER=path)


def test_any_value_but_zero_bars_a_site(tmp_path):
    path = raster(tmp_path / "a.tif", [[0, 2, -9], [-1, np.nan, 0.5]], 0, 2000, 1000, nodata=-9)
    reading = Reading(AREA=area(), EXCLUDE_RASTER=path, SITE_CELL=1000)
    allowed = {(500, 2500), (1500, 2500), (2500, 2500), (500, 1500), (2500, 1500), (1500, 500)}
    assert set(map(tuple, reading.problem.candidates)) == allowed
    assert "does not reach 3" in reading.warnings


def test_site_values_come_from_the_pixel_and_no_data_is_no_site(tmp_path):
    path = raster(tmp_path / "a.tif", [[1, 2], [np.nan, 4]], 0, 3000, 1500)
    reading = Reading(AREA=area(), SITE_VALUE_RASTER=path, SITE_CELL=1500)
    values = dict(zip(map(tuple, reading.problem.candidates), reading.problem.objectives[-1].values))
    assert values == {(750, 2250): 1, (2250, 2250): 2, (2250, 750): 4}
    assert "has no value" in reading.warnings


def test_what_whole_border_pixels_add_is_said(tmp_path):
    reading = read(raster(tmp_path / "coarse.tif", np.full((2, 2), 100), 0, 4000, 2000))
    assert reading.demand().total == pytest.approx(400)
    assert "they would give 175 less" in reading.warnings  # the area holds 9 of 16 km²


def test_a_raster_that_runs_on_far_beyond_the_candidates_is_warned_of(tmp_path):
    path = raster(tmp_path / "wide.tif", np.ones((1, 80)), 0, 1000, 1000)
    reading = Reading(CANDIDATES=points([(500, 500)]), DEMAND_RASTER=path, SITE_CELL=500, DEMAND_CELL=500)
    assert f"{80 - reading.demand().total:.0f} lies over 50 km" in reading.warnings
