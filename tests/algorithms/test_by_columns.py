"""Reading a file by columns gives what reading it feature by feature gives, however dirty it is."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsVectorLayer

from ant_siting.parsing import Column, as_texts
from ant_siting.runtime import Job, SitingError
from ant_siting.travel.tables.costs import Reading
from ant_siting.travel.tables.pairs import pairs_of
from ant_siting.travel.tables.wide import as_columns, wide_pairs
from ant_siting_plugin.algorithms.gis import EVERY_FIELD, by_gdal, load, loading, table_columns, whole_rows
from ant_siting_plugin.algorithms.host import Layer, Text
from helpers.files import write_layer

pytestmark = pytest.mark.skipif(not by_gdal.streams_columns(), reason="needs GDAL 3.6")

NAMES = [Text(name) for name in ("site", "demand", "cost", "people")]
ODD_IDS = ["", " 1 ", "01", "1.0", "Total", "site", "demand", "Zoë", '"a,b"', "1.2E+11", "x" * 300]
ODD_NUMBERS = ["", "0", "-1", "-3.5", "999", "99999", "1e12", "inf", "n/a", "far", '"2,5"', "1.250", " 4 "]


def dirty(rng, rows, ids):
    """As lines. The first few columns hold `ids`."""
    for _ in range(rng.integers(3)):
        row, at = rng.integers(1, len(rows)), rng.integers(len(rows[0]))
        rows[row][at] = rng.choice(ODD_IDS if at < ids else ODD_NUMBERS)
    extra = [rows[0], [""] * len(rows[0]), rows[1], rows[1][:-1], ["Total"] * ids + ["500"] * (len(rows[0]) - ids)]
    rows += [extra[at] for at in rng.choice(len(extra), rng.integers(3))]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def both_ways(path):
    layer = QgsVectorLayer(str(path), "table")
    return Layer("MATRIX", layer, origin=layer, is_whole=True), Layer("MATRIX", layer)


def saved(tmp_path, text, form):
    path = tmp_path / f"{len(list(tmp_path.glob('*.csv')))}.csv"
    path.write_text(text, "utf-8")
    if form == "csv":
        return path
    typed = gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(path.with_suffix(".gpkg")), typed).FlushCache()
    return path.with_suffix(".gpkg")


def outcome(read, layer):
    reading = Reading("table", Job())
    try:
        pairs = read(layer, reading)
    except SitingError as error:
        return str(error)
    return repr([np.asarray(part).tolist() for part in pairs]), reading.job.warnings


def long(layer, reading):
    table = table_columns(layer, reading.job, NAMES, ids=2)
    assert isinstance(table[2], Column) == layer.is_whole
    return pairs_of(table, NAMES, NAMES, reading)


def wide(layer, reading):
    sheet = whole_rows(layer, reading.job, NAMES[1::2])
    table = sheet.columns()
    assert bool(table) == layer.is_whole
    table = table or as_columns(sheet.headings, sheet.rows, sheet.named[0], reading)
    return wide_pairs(sheet.headings, table, sheet.named, reading)


@pytest.mark.parametrize("form", ["csv", "gpkg"])
@pytest.mark.parametrize("read", [long, wide])
def test_a_dirty_table_gives_the_same_pairs_warnings_and_refusals(tmp_path, monkeypatch, read, form):
    monkeypatch.setattr(by_gdal, "_MOST_FIELDS", 3)
    rng, refused = np.random.default_rng(5), []
    for _ in range(25):
        costs = rng.uniform(1, 20, (6, 4)).round(1).tolist()
        rows = [["demand", "people", *"ABCD"], *([at, 10 + at, *row] for at, row in enumerate(costs))]
        if read is long:
            rows = [NAMES, *([site, row[0], cost, row[1]] for row in rows[1:] for site, cost in zip("ABCD", row[2:]))]
        path = saved(tmp_path, dirty(rng, rows, 2 if read is long else 1), form)
        quick, plain = (outcome(read, layer) for layer in both_ways(path))
        assert quick == plain
        refused.append(isinstance(quick, str))
    assert any(refused) and not all(refused)


def test_a_geopackage_of_many_batches_with_gaps_or_of_many_fields(tmp_path):
    path = saved(tmp_path, "site,note,demand\nA,x,7\n", "gpkg")
    count = 3 * by_gdal._BATCH
    with closing(sqlite3.connect(path)) as file:
        file.executemany('INSERT INTO "0" (site, demand) VALUES (?, ?)', ((f"s{at}", at) for at in range(count)))
        for gap in (0, 1):
            file.execute('DELETE FROM "0" WHERE fid = ?', [gap * 70_000])
            file.commit()
            expected = file.execute('SELECT site, demand FROM "0"').fetchall()
            assert list(zip(*by_gdal.whole_table(both_ways(path)[0], [1, 3], Job()))) == expected
    path = saved(tmp_path, ",".join(f"s{at}" for at in range(300)) + "\n" + ",".join(map(str, range(300))), "gpkg")
    assert [cells[0] for cells in by_gdal.whole_table(both_ways(path)[0], range(1, 301), Job())] == list(range(300))


def test_what_qgis_changes_in_a_file_is_read_from_qgis(tmp_path):
    path = tmp_path / "table.csv"

    def sites(data, encoding="UTF-8", subset=""):
        path.write_bytes(b"site,demand\n" + data)
        quick, plain = both_ways(path)
        quick.origin.setProviderEncoding(encoding)
        quick.origin.setSubsetString(subset)
        found, expected = (as_texts(table_columns(one, Job(), NAMES[:2], ids=2)[0]) for one in (quick, plain))
        assert found == expected
        return found

    assert sites("Zoë,1\n".encode("cp1252"), "windows-1252") == ["Zoë"]
    assert sites(b"A,1\nB,2\n", subset="site = 'B'") == ["B"]
    assert len(sites("A,1\n\N{BYTE ORDER MARK}site,demand\n".encode())) == 2


def test_lines_with_all_their_fields(tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "_MANY_ROWS", 0)
    path, rng = tmp_path / "roads.gpkg", np.random.default_rng(1)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    write_layer(file, "roads", rng.uniform(0, 900, (9, 3, 2)), 32631, {"speed": rng.uniform(20, 50, 9)})
    file.ExecuteSQL("UPDATE roads SET geom = NULL WHERE fid = 2")
    file.ExecuteSQL("UPDATE roads SET speed = NULL WHERE fid = 4")
    file = None
    layers, jobs = both_ways(path), (Job(), Job())
    assert by_gdal.whole_layer(layers[0], [0, 1], Job(), dates=False)
    quick, plain = (load(layer, job, fields=EVERY_FIELD) for layer, job in zip(layers, jobs))
    assert quick.columns == plain.columns and quick.left_out == plain.left_out == [2]
    assert all(map(np.array_equal, quick.lines, plain.lines)) and jobs[0].warnings == jobs[1].warnings
