"""A result that goes into a GeoPackage, a database or a workbook leaves all else in it."""

import contextlib
import shutil
import sqlite3
import zipfile

import pytest
from osgeo import gdal, ogr
from qgis.core import QgsProcessingContext, QgsProcessingUtils, QgsVectorLayer
from strip_town import strip

from helpers.layers import CRS, points, raster, rows, table
from helpers.on_disk import contents, saved, table_in
from helpers.running import Log, refusal, run

TWO_SITES = [(8000, 1000), (5000, 1000)]
SHARED = ["gpkg", "sqlite", "spatialite", "xlsx", "ods"]


def town(**changes):
    return strip(**{"DEMAND_CELL": 200} | changes)


def with_tables(folder, kind, *names):
    path = folder / f"study.{kind.replace('spatialite', 'sqlite')}"
    driver = ogr.GetDriverByName("SQLite" if kind == "spatialite" else kind)
    dataset = driver.CreateDataSource(str(path), ["SPATIALITE=YES"] * (kind == "spatialite"))
    for name in names:
        layer = dataset.CreateLayer(name, geom_type=ogr.wkbPoint)
        layer.CreateField(ogr.FieldDefn("hydrants", ogr.OFTInteger))
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["hydrants"] = len(name)
        layer.CreateFeature(feature)
    return path


def tables(path):
    dataset = ogr.Open(str(path))
    counts = {layer.GetName(): layer.GetFeatureCount() for layer in dataset}
    return {name: count for name, count in counts.items() if name not in ("layer_styles", "sqlite_sequence")}


@pytest.mark.parametrize("kind", SHARED)
@pytest.mark.parametrize(
    ("names", "own"), [(["roads"], "study"), (["roads", "wells"], "study"), (["study", "wells"], "study_2")]
)
def test_a_plain_name_adds_a_table_and_a_second_run_replaces_it(tmp_path, kind, names, own):
    path = with_tables(tmp_path, kind, *names)
    for count in (1, 2):
        found = run("evaluatesites", OUTPUT=path, **town(PROPOSED=points(TWO_SITES[:count])))
        assert tables(path) == dict.fromkeys(names, 1) | {own: count}
        assert [row["site"] for row in rows(found["OUTPUT"])] == [1, 2][:count]
    assert [rows(f"{path}|layername={name}")[0]["hydrants"] for name in names] == list(map(len, names))


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "db", "xlsx", "ods"])
@pytest.mark.parametrize(("key", "count"), [("OUTPUT", 2), ("SUMMARY", 3)])
def test_a_lone_earlier_result_is_replaced_even_if_it_was_renamed(tmp_path, suffix, key, count):
    first, path = tmp_path / f"first.{suffix}", tmp_path / f"Plan B.{suffix}"
    run("evaluatesites", **{key: first}, **town())
    first.rename(path)
    for _ in range(2):
        found = run("evaluatesites", **{key: path}, **town(PROPOSED=points(TWO_SITES)))
        assert len(rows(found[key])) == count
        assert set(tables(path)) <= {"Plan B"}


def test_a_database_that_is_not_spatial_keeps_its_tables_and_gets_coordinates(tmp_path):
    path = tmp_path / "roster.sqlite"
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE crews AS SELECT 4 AS people")
    for count in (1, 2):
        found = run("evaluatesites", OUTPUT=path, **town(PROPOSED=points(TWO_SITES[:count])))
    assert tables(path) == {"crews": 1, "roster": 2}
    assert [(row["x"], row["y"], row["crs"]) for row in rows(found["OUTPUT"])] == [(*xy, CRS) for xy in TWO_SITES]


def test_a_raster_joins_a_geopackage_and_a_layer_joins_a_raster(tmp_path):
    path, heights = tmp_path / "study.gpkg", raster(tmp_path / "heights.tif", [[1.5, 2.5]], 0, 2000, 1000)
    gdal.Translate(str(path), heights, outputType=gdal.GDT_Float32, creationOptions=["RASTER_TABLE=heights"])
    run("evaluatesites", OUTPUT=path, **town())
    for ready, context in ((1, QgsProcessingContext()), (2, QgsProcessingContext())):
        found = run("evaluatesites", context=context, OUTPUT_TIME_AFTER=path, **town(READY_MINUTES=ready))
        minutes = QgsProcessingUtils.mapLayerFromString(found["OUTPUT_TIME_AFTER"], context)
        assert minutes.dataProvider().bandStatistics(1).minimumValue == pytest.approx(ready + 0.02**0.5)
    assert [name.rpartition(":")[2] for name, _ in gdal.Open(str(path)).GetSubDatasets()] == ["heights", "study_2"]
    assert gdal.Open(f"GPKG:{path}:heights").ReadAsArray().tolist() == [[1.5, 2.5]]
    assert tables(path) == {"study": 1}


@pytest.mark.parametrize(("key", "kind"), [("REPORT", "gpkg"), ("OUTPUT_STUDY", "xlsx"), ("OUTPUT", "gml")])
def test_a_file_whose_tables_cannot_be_kept_is_refused(tmp_path, key, kind):
    path = with_tables(tmp_path, kind, "roads", "wells")
    before = contents(tmp_path)
    assert "all that it holds: roads, wells" in refusal("evaluatesites", **{key: path}, **town())
    assert contents(tmp_path) == before


@pytest.mark.parametrize("kind", SHARED)
@pytest.mark.parametrize("others", [[], ["roads"]], ids=["new", "there"])
def test_named_tables_and_sheets(tmp_path, kind, others):
    path = with_tables(tmp_path, kind, *others)
    if not others:
        path.unlink(missing_ok=True)
    named = {"SUMMARY": f"ogr:dbname='{path}' table=\"R&D summary\"", "OUTPUT": table_in(path, "Sites")}
    for count in (1, 2):
        proposed = points(TWO_SITES[:count], note=["=1<2", "Ж"][:count])
        found = run("evaluatesites", **named, **town(PROPOSED=proposed))
        assert [(row["site"], row["note"]) for row in rows(found["OUTPUT"])] == [(1, "=1<2"), (2, "Ж")][:count]
        assert (found.summary["demand"]["total"], found.summary["demand"]["before"]) == (150, 30)
    assert [rows(f"{path}|layername={name}")[0]["hydrants"] for name in others] == [5] * len(others)
    assert kind in ("xlsx", "ods") or QgsVectorLayer(found["OUTPUT"]).crs().authid() == CRS


@pytest.mark.parametrize(
    ("kind", "part", "old", "new"),
    [
        ("xlsx", "xl/worksheets/sheet1.xml", b"<v>5</v>", b"<f>2+3</f><v>5</v>"),
        ("ods", "content.xml", b'office:value="5"', b'table:formula="of:=2+3" office:value="5"'),
    ],
)
def test_other_sheets_keep_their_formulas_and_pictures(tmp_path, kind, part, old, new):
    path = with_tables(tmp_path, kind, "roads")
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:
        for name, data in (parts | {part: parts[part].replace(old, new), "media/crest.png": b"crest"}).items():
            book.writestr(name, data)
    for output in (path, table_in(path, "summary"), table_in(path, "summary")):
        run("evaluatesites", SUMMARY=output, **town())
    with zipfile.ZipFile(path) as book:
        assert new in book.read(part)
        assert book.read("media/crest.png") == b"crest"
    assert tables(path) == {"roads": 1, "study": 3, "summary": 3}


@pytest.mark.parametrize(
    ("key", "output", "cause"),
    [
        ("OUTPUT", "{}/a.dxf", "as a '.dxf' file"),
        ("SUMMARY", "{}/a.gpx", "as a '.gpx' file"),
        ("OUTPUT", "{}/a.mif", "as a '.mif' file"),
        ("OUTPUT_TIME_AFTER", "{}/a.mrf", "'.mrf' file cannot hold"),
        ("SUMMARY", "ogr:dbname='{}/a.xlsx' table=\"2024/25\"", "a sheet cannot be named"),
        ("SUMMARY", "ogr:dbname='{}/a.gpkg' table=\"gpkg_sum\"", "gpkg"),
        ("SUMMARY", "{}/locked.xlsx", "has a password"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_work(tmp_path, key, output, cause):
    (tmp_path / "locked.xlsx").write_bytes(b"\xd0\xcf\x11\xe0 an encrypted workbook")
    before, log = contents(tmp_path), Log()
    message = refusal("evaluatesites", feedback=log, **{key: output.format(tmp_path)}, **town())
    assert cause in message
    assert "has room" not in message or "locked" in output
    assert not any("Existing stations" in line for line in log.lines)
    assert contents(tmp_path) == before


def test_a_chance_without_a_target_is_refused_before_the_search(tmp_path):
    log, given = Log(), town(PROPOSED=None, ROUTES=None, AREA_MINUTES=None, DEMAND_MINUTES=0, DEMAND_GOAL="mean")
    assert "needs a target" in refusal("sitefacilities", feedback=log, OUTPUT_CHANCE=tmp_path / "a.tif", **given)
    assert "Searching" not in log.lines


def test_a_raster_of_one_band_cannot_hold_two_plans(tmp_path):
    plans = town(PROPOSED=points(TWO_SITES, option=["a", "b"]), PLAN_FIELD="option")
    assert "a band for each plan" in refusal("evaluatesites", OUTPUT_TIME_AFTER=tmp_path / "a.asc", **plans)


def test_an_input_in_a_workbook_is_spared(tmp_path):
    book = saved(table(station=["West"], crew=[4]), tmp_path / "book.xlsx", "fleet")
    assert "also FLEET" in refusal("evaluatesites", SUMMARY=table_in(book, "fleet"), **town(FLEET=book))
    run("evaluatesites", SUMMARY=table_in(book, "summary"), **town(FLEET=book))
    assert tables(book) == {"fleet": 1, "summary": 3}


def test_no_table_is_touched_without_room_to_take_the_change_back(tmp_path, monkeypatch):
    path = with_tables(tmp_path, "gpkg", "roads")
    run("evaluatesites", OUTPUT=path, **town())
    before, usage = contents(tmp_path), shutil.disk_usage(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=60_000))
    assert "has room" in refusal("evaluatesites", OUTPUT=path, **town(PROPOSED=points(TWO_SITES)))
    assert contents(tmp_path) == before
