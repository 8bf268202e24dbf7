"""BASEMAP lies beneath the maps, in its own style, and never shows the calls."""

import json
import threading

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsFillSymbol,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QCoreApplication

from helpers import ROOT
from helpers.dialogs import close_dialogs, dialog_of, press_run
from helpers.layers import boxes, points, raster
from helpers.maps import painted
from helpers.pdf import texts_in
from helpers.recovering import maps_in, patches_in
from helpers.running import refusal, run

CALLS = np.random.default_rng(5).uniform((100, 100), (5900, 3900), (80, 2))
GREEN = (0, 200, 0)


def town(**changes):
    usual = {"AREA": boxes([(0, 0, 6000, 4000)]), "EXISTING": points([(1000, 2000)]), "DEMAND": points(CALLS)}
    return usual | {"PROPOSED": points([(5000, 2000)]), "DEMAND_MINUTES": 4} | changes


def saved(layer, path, name):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = name
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), QgsProject.instance().transformContext(), options)
    return f"{path}|layername={name}"


def green(layer):
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple({"color": "0,200,0"})))
    return layer


def park():
    return boxes([(0, 0, 6000, 1000)], name="park")


def is_green(report):
    return 0x00C800 in {colour for colour, _, _ in patches_in(maps_in(report.read_text(encoding="utf-8"))[0])}


def in_project():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def test_it_shows_in_its_style_also_through_the_fills_and_is_credited(tmp_path):
    layer = green(park())
    metadata = layer.metadata()
    metadata.setRights(["© Parks Office"])
    layer.setMetadata(metadata)
    layer.selectAll()
    _, (change, *_) = painted(tmp_path, **town(BASEMAP=[layer], OUTPUT_PDF=tmp_path / "paper.pdf"))
    assert change.colour_at(1500, 500) == GREEN
    assert change.colour_at(1500, 3500) == (255, 255, 255)
    over_park, over_nothing = change.colour_at(5500, 500), change.colour_at(5500, 3500)
    assert over_park != GREEN and over_nothing[2] - over_park[2] > 70
    assert "© Parks Office" in texts_in((tmp_path / "paper.pdf").read_bytes())[0]
    assert layer.selectedFeatureCount() == 1


def test_a_file_comes_with_the_style_saved_beside_it_and_stays_in_a_study(tmp_path):
    address = saved(park(), tmp_path / "town.gpkg", "park")
    green(QgsVectorLayer(address, "park")).saveNamedStyle(str(tmp_path / "town.qml"))
    calls = saved(points(CALLS), tmp_path / "town.gpkg", "calls")
    study = tmp_path / "study.json"
    _, (first, *_) = painted(tmp_path, **town(DEMAND=calls, BASEMAP=[address], OUTPUT_STUDY=study))
    _, (again, *_) = painted(tmp_path, STUDY=study)
    assert first.colour_at(1500, 500) == again.colour_at(1500, 500) == GREEN


def test_a_study_keeps_no_filter_and_no_copy_and_finds_the_layer_in_the_project(tmp_path):
    address = saved(boxes([(0, 0, 6000, 1000)], owner=["Quill"]), tmp_path / "park.gpkg", "park")
    layer = QgsProject.instance().addMapLayer(green(QgsVectorLayer(f"{address}|subset=owner='Quill'", "park")))
    study = tmp_path / "study.json"
    run("evaluatesites", context=in_project(), **town(BASEMAP=[layer.id()], OUTPUT_STUDY=study))
    assert "Quill" not in study.read_text(encoding="utf-8")
    assert "features" not in json.loads(study.read_text(encoding="utf-8"))["values"]["BASEMAP"][0]
    _, (shown, *_) = painted(tmp_path, context=in_project(), STUDY=study)
    assert shown.colour_at(1500, 500) == GREEN
    assert QgsProject.instance().count() == 1
    QgsProject.instance().clear()
    results, (bare, *_) = painted(tmp_path, context=in_project(), STUDY=study)
    assert bare.map.basemap is None and "the maps do without it" in results.warnings


def test_a_study_keeps_no_key_of_tiles(tmp_path):
    tiles = QgsRasterLayer(f"type=xyz&url={tmp_path.as_uri()}/{{z}}/{{x}}/{{y}}.png&password=s3cret", "tiles", "wms")
    study = tmp_path / "study.json"
    run("evaluatesites", **town(BASEMAP=[tiles], OUTPUT_STUDY=study))
    text = study.read_text(encoding="utf-8")
    assert "type=xyz" in text and "s3cret" not in text


@pytest.mark.parametrize("template", [None, ROOT / "tests" / "releases" / "092c566" / "paper.qpt"])
def test_from_a_worker_thread(template, tmp_path):
    photo = QgsRasterLayer(str(raster(tmp_path / "photo.tif", np.arange(24).reshape(4, 6), 0, 4000, 1000)), "photo")
    given = town(BASEMAP=[green(park()), photo], LAYOUT_TEMPLATE=template, OUTPUT_PDF=tmp_path / "paper.pdf")
    found = []
    worker = threading.Thread(target=lambda: found.extend(painted(tmp_path, **given)[1]))
    worker.start()
    while worker.is_alive():
        QCoreApplication.processEvents()
        worker.join(0.01)
    assert found[0].colour_at(1500, 500) == GREEN
    assert max(found[0].colour_at(500, 3500)) < 20
    assert b"/Subtype /Image" in given["OUTPUT_PDF"].read_bytes()


def test_from_the_dialog(tmp_path):
    project = QgsProject.instance()
    given = {key: project.addMapLayer(one) if isinstance(one, QgsVectorLayer) else one for key, one in town().items()}
    beneath = project.addMapLayer(green(park()))
    try:
        dialog = dialog_of("evaluatesites")
        dialog.form.setParameters(given | {"BASEMAP": [beneath.id()], "REPORT": str(tmp_path / "report.html")})
        press_run(dialog)
        (kept,) = dialog_of("sitefacilities").form.values()["BASEMAP"]
        assert QgsProcessingUtils.mapLayerFromString(kept, in_project()) is beneath
    finally:
        close_dialogs()
    assert is_green(tmp_path / "report.html")


def test_from_a_model(tmp_path):
    import processing

    step = QgsProcessingModelChildAlgorithm("antsiting:evaluatesites")
    step.setChildId("step")
    values = town()
    for key, value in values.items():
        step.addParameterSources(key, [Source.fromStaticValue(value)])
    step.addParameterSources("BASEMAP", [Source.fromModelParameter("beneath")])
    output = QgsProcessingModelOutput("report")
    output.setChildId("step")
    output.setChildOutputName("REPORT")
    step.setModelOutputs({"report": output})
    model = QgsProcessingModelAlgorithm("with a basemap")
    model.addModelParameter(QgsProcessingParameterMapLayer("beneath"), QgsProcessingModelParameter("beneath"))
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    (key,) = [one.name() for one in model.destinationParameterDefinitions()]
    processing.run(model, {"beneath": green(park()), key: str(tmp_path / "report.html")})
    assert is_green(tmp_path / "report.html")


@pytest.mark.parametrize("way", ["itself", "filtered", "first layer", "virtual", "vrt"])
def test_the_demands_own_source_is_refused(way, tmp_path):
    path = tmp_path / "calls.gpkg"
    address = saved(points(CALLS, n=list(range(len(CALLS)))), path, "calls")
    demand = QgsVectorLayer(address, "calls")
    (tmp_path / "view.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="view"><SrcDataSource>{path}</SrcDataSource>'
        "<SrcLayer>calls</SrcLayer></OGRVRTLayer></OGRVRTDataSource>"
    )
    basemap = {
        "itself": lambda: demand,
        "filtered": lambda: QgsVectorLayer(f"{address}|subset=n<3", "some"),
        "first layer": lambda: str(path),
        "virtual": lambda: QgsVectorLayer(f"?layer=ogr:{path}:t&query=select * from t", "query", "virtual"),
        "vrt": lambda: str(tmp_path / "view.vrt"),
    }[way]()
    said = refusal("evaluatesites", **town(DEMAND=demand, BASEMAP=[basemap], REPORT=tmp_path / "report.html"))
    assert "reads the same data as DEMAND" in said


@pytest.mark.parametrize("name", ["calls.shp", "calls.tif"])
def test_so_is_a_plain_file(name, tmp_path):
    path = str(tmp_path / name)
    given = {"DEMAND": path}
    if name.endswith("tif"):
        given = {"DEMAND": None, "DEMAND_RASTER": str(raster(path, np.ones((4, 6)), 0, 4000, 1000))}
    else:
        gdal.VectorTranslate(path, saved(points(CALLS), tmp_path / "calls.gpkg", "calls").partition("|")[0])
    own = (QgsRasterLayer if name.endswith("tif") else QgsVectorLayer)(path, "own")
    said = refusal("evaluatesites", **town(**given, BASEMAP=[own], REPORT=tmp_path / "report.html"))
    assert "reads the same data as DEMAND" in said


@pytest.mark.parametrize("name", ["evaluatesites", "reviewperformance"])
def test_a_copy_of_the_calls_is_left_out(name, tmp_path):
    given = town()
    if name == "reviewperformance":
        given = {"EXISTING": given["EXISTING"], "INCIDENTS": points(CALLS, t=[9] * len(CALLS)), "TIME_FIELD": "t"}
    copy = boxes(np.hstack([CALLS - 30, CALLS + 30])[::4], name="copy")
    results, maps = painted(tmp_path, name, **given, BASEMAP=[copy, park()])
    assert maps and all([one.name() for one in shown.map.basemap.layers] == ["park"] for shown in maps)
    assert "BASEMAP (copy) lies on the calls" in results.warnings


def test_a_layer_with_no_crs_is_refused(tmp_path):
    given = town(BASEMAP=[boxes([(0, 0, 9, 9)], None)], REPORT=tmp_path / "report.html")
    assert "Set its CRS" in refusal("evaluatesites", **given)
