"""A format without geometry keeps a result's coordinates, and a full disk leaves a whole file."""

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsProcessingException
from strip_town import strip

from helpers.layers import CRS, layer, points, rows
from helpers.on_disk import contents
from helpers.running import run


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "ods"])
def test_points_and_shapes_keep_their_coordinates(tmp_path, suffix):
    files = {key: tmp_path / f"{key}.{suffix}" for key in ("OUTPUT", "OUTPUT_STATIONS", "OUTPUT_FIRST_DUE")}
    found = run("evaluatesites", **files, **strip(PROPOSED=points([(8000.125, 0)], x=[103.7]), DEMAND_CELL=200))
    (site,) = rows(found["OUTPUT"])
    assert (float(site["x"]), float(site["y"]), site["crs"], float(site["x_2"])) == (8000.125, 0, CRS, 103.7)
    assert [float(row["x"]) for row in rows(found["OUTPUT_STATIONS"])] == [1000, 8000.125]
    areas = rows(found["OUTPUT_FIRST_DUE"])
    assert sum(QgsGeometry.fromWkt(row["WKT"]).area() for row in areas) == pytest.approx(10_000 * 2000)
    assert {row["crs"] for row in areas} == {CRS}


def test_an_outline_too_long_for_a_cell_goes_on_in_the_next(tmp_path):
    edge = ", ".join(f"{x} {500 + x % 2}" for x in range(1000, 6000))
    zone = layer([f"Polygon (({edge}, 5999 0, 1000 0, 1000 500))"], people=[9])
    found = run("evaluatesites", OUTPUT_DEMAND=tmp_path / "a.xlsx", **strip(DEMAND=zone, DEMAND_CELL=200))
    (row,) = rows(found["OUTPUT_DEMAND"])
    assert len(row["WKT"]) == 32_767
    assert QgsGeometry.fromWkt(row["WKT"] + row["WKT_2"]).area() == pytest.approx(4999 * 500.5)


def read(path):
    if path.suffix == ".sql":
        return path.read_bytes()
    if path.stem == "minutes":
        return np.round(gdal.Open(str(path)).ReadAsArray(), 3).tolist()
    dataset = ogr.Open(str(path))
    return [feature.items() for feature in dataset.GetLayer(0)]


@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.sqlite", "a.csv", "a.tab", "a.sql", "a.ods", "minutes.gpkg", "minutes.asc", "minutes.img"]
)
def test_with_any_room_left_the_file_is_whole_or_untouched(tmp_path, name):
    resource = pytest.importorskip("resource")
    key, path = "OUTPUT_TIME_AFTER" if "minutes" in name else "OUTPUT_DEMAND", tmp_path / name
    given = strip(DEMAND=points([(30 * x, x) for x in range(300)]), DEMAND_FIELD=None, DEMAND_CELL=200, ROUTES=None)
    run("evaluatesites", **given, **{key: path})
    whole, limits, outcomes = read(path), resource.getrlimit(resource.RLIMIT_FSIZE), set()
    size = max(map(len, contents(tmp_path).values()))
    for room in (size // 2, size - 5000, size - 8, size + 5000, 2 * size + 200_000):
        before = contents(tmp_path)
        resource.setrlimit(resource.RLIMIT_FSIZE, (max(room, 1000), limits[1]))
        try:
            run("evaluatesites", **given, **{key: path})
            outcomes.add("written")
        except QgsProcessingException as error:
            outcomes.add("stopped" if "has room" in str(error) and contents(tmp_path) == before else str(error))
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert {file.name for file in tmp_path.iterdir()} == set(before)
        assert read(path) == whole
    assert outcomes == {"written", "stopped"}
