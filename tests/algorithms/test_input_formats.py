"""Files as they come."""

import zipfile

import pytest
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter, QgsVectorLayer

from helpers.layers import boxes, points
from helpers.reading import Reading, refused
from helpers.scene import PEOPLE, WEIGHTS, exact_today, local, moved, scene

LAYERS = ("AREA", "EXISTING", "ROUTES", "DEMAND")


def saved(layer, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.fileEncoding = "UTF-8"
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), QgsCoordinateTransformContext(), options)[0]
    return str(path)


def delimited(path, options):
    return QgsVectorLayer(
        f"{path.as_uri()}?type=csv&xField=lon&yField=lat&crs=EPSG:4326{options}", "table", "delimitedtext"
    )


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "zip", "geojson", "kml"])
def test_every_format_in_a_folder_with_spaces_and_accents(tmp_path, suffix):
    folder = tmp_path / "Feuerwehr Süd 消防"
    folder.mkdir()
    parameters = scene(crs="EPSG:4326" if suffix in ("geojson", "kml") else None)
    for key in LAYERS:
        parameters[key] = saved(parameters[key], folder / f"{key}.{suffix.replace('zip', 'shp')}")
        if suffix == "zip":
            with zipfile.ZipFile(folder / f"all {key}.zip", "w") as archive:
                for part in folder.glob(f"{key}.*"):
                    archive.write(part, part.name)
            parameters[key] = f"/vsizip/{folder}/all {key}.zip/{key}.shp"
    assert Reading(**parameters).today() == pytest.approx(exact_today(), rel=0.005)


@pytest.mark.parametrize(
    ("head", "separator", "options"),
    [("", ",", ""), ("\ufeff", ";", "&delimiter=;"), ("Census 2020\n", ";", "&delimiter=;&skipLines=1&detectTypes=no")],
)
def test_delimited_text(tmp_path, head, separator, options):
    places = [wkt[7:-1].split() for wkt in moved(PEOPLE, local(103.8, 1.35), "EPSG:4326")]
    rows = [separator.join([*place, f"{weight},0" if head else str(weight)]) for place, weight in zip(places, WEIGHTS)]
    path = tmp_path / "people.csv"
    path.write_text("\n".join([head + separator.join(["lon", "lat", "people"]), *rows[:9], "", *rows[9:], ""]), "utf-8")
    reading = Reading(**scene() | {"DEMAND": delimited(path, options)})
    assert reading.today()[2] == pytest.approx(exact_today()[2])
    assert not reading.warnings


def test_rows_that_qgis_drops_are_counted(tmp_path):
    path = tmp_path / "stations.csv"
    path.write_text("name,lon,lat\nA,103.8,1.35\nB,103.81 E,1.35\n")
    assert "1 row(s) of its file" in refused(**scene() | {"EXISTING": delimited(path, "")})
    path.write_text("name,lon,lat\nA,103.8,1.35\nB,unknown,unknown\n")
    calls = {"DEMAND": delimited(path, ""), "DEMAND_FIELD": None}
    assert "1 row(s) of its file" in Reading(**scene() | calls).warnings


@pytest.mark.parametrize(("saved_as", "cut"), [("people.shp", "people.dbf"), ("people.fgb", "people.fgb")])
def test_a_file_that_was_cut_short(tmp_path, saved_as, cut):
    path = saved(scene()["DEMAND"], tmp_path / saved_as)
    (tmp_path / cut).write_bytes((tmp_path / cut).read_bytes()[:-200])
    assert "only in part" in refused(**scene() | {"DEMAND": path})


def test_a_file_without_its_crs(tmp_path):
    path = saved(scene()["AREA"], tmp_path / "area.shp")
    (tmp_path / "area.prj").unlink()
    assert "has no CRS" in refused(AREA=path)


def test_singapores_files_as_published(shared_data):
    archive = shared_data / "as_saved" / "MP2019-boundray-zone-SVY21.zip"
    member = next(
        name for name in zipfile.ZipFile(archive).namelist() if name.endswith(".shp") and "with-sea" not in name
    )
    stations = f"{shared_data}/singapore.gpkg|layername=fire_stations"
    area = f"/vsizip/{archive}/{member}"
    reading = Reading(AREA=area, EXISTING=stations)
    assert reading.today()[0] == pytest.approx([784.891, 529.775], rel=0.002)
    table = delimited(shared_data / "as_saved" / "FireStations_transcribed.csv", "")
    assert Reading(AREA=area, EXISTING=table).today() == pytest.approx(reading.today(), rel=0.001)


def test_san_franciscos_files_as_published(shared_data):
    folder, clean = shared_data / "as_saved", f"{shared_data}/san_francisco.gpkg|layername="
    common = {"AREA": str(folder / "sf_neighborhoods.geojson"), "AREA_MINUTES": 2.5, "SITE_CELL": 200}
    tidy = Reading(**common, EXISTING=clean + "fire_stations", EXCLUDE=clean + "parks")
    raw = Reading(
        **common, EXISTING=str(folder / "current_fire_stations.geojson"), EXCLUDE=str(folder / "RPD_Parks.shp")
    )
    assert raw.today() == pytest.approx(tidy.today(), rel=0.001)
    assert len(raw.problem.candidates) == pytest.approx(len(tidy.problem.candidates), abs=2)
    assert "repaired 1" in raw.warnings


@pytest.mark.parametrize("subset", ["", "|subset=people > 0"])
def test_a_damaged_geopackage_with_or_without_a_filter(tmp_path, subset):
    file = tmp_path / "people.gpkg"
    saved(points([(x, x) for x in range(5000)], people=[1] * 5000), file)
    data = bytearray(file.read_bytes())
    start = len(data) // 4096 * 3 // 10 * 4096  # two pages among the features
    data[start : start + 8192] = bytes(8192)
    file.write_bytes(data)
    assert "only in part" in refused(AREA=boxes([(0, 0, 5000, 5000)]), DEMAND=f"{file}{subset}")
