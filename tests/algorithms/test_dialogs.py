"""The short dialogs, and the study that they keep in the project."""

import shutil
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QComboBox, QDialogButtonBox

from ant_siting_plugin.algorithms.gui.manual import Manual
from ant_siting_plugin.algorithms.spec.applying import idle_keys
from ant_siting_plugin.algorithms.spec.tasks import FIRST_SCREEN, TASKS
from helpers import SAMPLE
from helpers.dialogs import close_dialogs, dialog_of, press, press_run, said, shown
from helpers.layers import boxes, coordinates, lines, points, rows
from helpers.running import run


@pytest.fixture(autouse=True)
def _closed_afterwards():
    yield
    close_dialogs()


@pytest.fixture
def town(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "town")
    assert QgsProject.instance().read(str(folder / "town.qgz"))
    return folder


def layer(name):
    return QgsProject.instance().mapLayersByName(name)[0]


def added(one):
    return QgsProject.instance().addMapLayer(one)


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"antsiting:{name}")


def inputs_shown(dialog):
    return {key for key in shown(dialog) if not dialog.algorithm().parameterDefinition(key).isDestination()}


def unfolded(dialog):
    for box in dialog.findChildren(QgsCollapsibleGroupBoxBasic):
        box.setCollapsed(False)
    return dialog


def usual():
    return {"AREA": layer("boundary"), "EXISTING": layer("stations"), "DEMAND": layer("incidents")}


@pytest.mark.parametrize("name", FIRST_SCREEN)
def test_help_opens_the_manual_at_the_tools_own_section(name):
    dialog = dialog_of(name)
    dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).click()
    pages = dialog.findChild(Manual).pages
    assert pages.isVisible() and 0 <= pages.cursorRect().top() < pages.viewport().height()
    heading = "Write your own objectives" if name == "sitecustom" else algorithm(name).displayName()
    assert pages.textCursor().block().text() == heading


@pytest.mark.parametrize("name", FIRST_SCREEN)
def test_each_opens_short_in_words_and_with_no_layer_chosen(town, name):
    dialog, definitions = dialog_of(name), algorithm(name).parameterDefinitions()
    first = [one.name() for one in definitions if not (one.flags() & one.Flag.FlagAdvanced or one.isDestination())]
    assert first == ["STUDY", "STUDY_OVERRIDE", *FIRST_SCREEN[name]] and len(FIRST_SCREEN[name]) <= 12
    assert inputs_shown(dialog) <= set(first)
    assert not [box for box in dialog.findChildren(QgsCollapsibleGroupBoxBasic) if "Other settings" in box.title()]
    values = dialog.form.values()
    assert not [one.name() for one in definitions if one.type() in ("source", "raster") and values.get(one.name())]
    for one in (one for one in definitions if one.type() == "enum" and one.name() in values):
        combo = dialog.findChild(QComboBox, one.name())
        assert [combo.itemData(at) for at in range(combo.count())] == one.options()
        assert not {combo.itemText(at) for at in range(combo.count())} & set(one.options())
    hidden = idle_keys(TASKS[name], values) - {"LAYERS"}  # the rows of objectives stand for it
    assert shown(unfolded(dialog)) == values.keys() - hidden


def test_settings_appear_when_they_apply_and_a_hidden_one_has_no_part_in_the_run(town):
    dialog = unfolded(dialog_of("sitefacilities"))
    assert not shown(dialog) & {"ROAD_PRESET", "TURN_SECONDS", "SPEED_FIELD", "OUTPUT_ROADS", "BACKUP_COUNT", "JUMPS"}
    dialog.setParameters({"NETWORK": layer("roads"), "TURN_SECONDS": 7, "DEMAND_GOAL": "backup", "METHOD": "thesis"})
    assert shown(dialog) >= {"ROAD_PRESET", "TURN_SECONDS", "SPEED_FIELD", "OUTPUT_ROADS", "BACKUP_COUNT", "JUMPS"}
    assert dialog.createProcessingParameters()["TURN_SECONDS"] == 7
    dialog.findChild(QComboBox, "STANDARD").setCurrentIndex(1)
    dialog.form.wrappers["NETWORK"].setParameterValue(None, dialog.form.processing_context)
    assert not {"TURN_SECONDS", "DEMAND_MINUTES"} & (shown(dialog) | dialog.createProcessingParameters().keys())
    dialog.setParameters({"NETWORK": layer("roads")})
    assert dialog.createProcessingParameters()["TURN_SECONDS"] == 7


def test_it_gives_what_a_script_gives_to_the_last_digit(town):
    values = usual() | {"COUNT": 2, "CANDIDATES": layer("parcels"), "MINUTES_PER_KM": 1.23456789, "DEMAND_GOAL": "mean"}
    values |= {"SITE_VALUE_FIELD": "cost", "SITE_VALUE_GOAL": "cost", "BUDGET": 3e9, "SITE_VALUE_IMPORTANCE": 0}
    dialog = dialog_of("sitefacilities", **values, SUMMARY=str(town / "s.gpkg"), OUTPUT=str(town / "o.gpkg"))
    assert dialog.createProcessingParameters()["BUDGET"] == 3e9
    results, expected = press_run(dialog), run("sitefacilities", **values)
    assert results["LAMBDA"] == expected["LAMBDA"]
    assert rows(town / "s.gpkg")[0]["after"] == expected.summary["demand"]["after"]
    assert (coordinates(town / "o.gpkg") == coordinates(expected["OUTPUT"])).all()


def test_a_run_fills_the_next_dialog_also_after_the_project_has_moved(town):
    calibrate = dialog_of("calibrateresponse", STANDARD_MINUTES=5)
    press(calibrate, "useLayers")
    calibration = Path(press_run(calibrate)["OUTPUT_CALIBRATION"])
    kept = shutil.copy(calibration, town.parent / "kept.json")
    layer("stations").selectByExpression("name = 'Harbour'")
    closed = QgsProcessingFeatureSourceDefinition(layer("stations").id(), True)
    first = press_run(dialog_of("evaluatesites", DEMAND=layer("incidents"), CLOSED=closed))
    assert QgsProject.instance().write()
    close_dialogs()
    QgsProject.instance().clear()
    calibration.unlink()
    assert QgsProject.instance().read(str(town.rename(town.with_name("moved")) / "town.qgz"))
    layer("stations").selectByExpression("name = 'Harbour'")
    again = dialog_of("evaluatesites")
    assert "project's study" in said(again, "studyBar") and not said(again, "studyProblem")
    values = {"EXISTING": layer("stations"), "DEMAND": layer("incidents"), "NETWORK": layer("roads"), "CLOSED": closed}
    values |= {"ROAD_PRESET": "osm", "CALIBRATION": kept, "DEMAND_MINUTES": 5}
    again.setParameters({"SUMMARY": str(town.parent / "s.gpkg")})
    assert press_run(again)["LAMBDA"] == first["LAMBDA"]
    assert rows(town.parent / "s.gpkg")[0]["after"] == run("evaluatesites", **values).summary["demand"]["after"]
    assert not dialog_of("simulateresponse").form.values()["DISPATCHED_FIELD"]  # its demand is not the export


def test_a_run_that_fails_keeps_nothing_and_starting_afresh_takes_a_run(town):
    assert press_run(dialog_of("evaluatesites", **usual(), DEMAND_MINUTES=0.5)) is None
    assert not dialog_of("sitefacilities").form.values()["AREA"]
    assert press_run(dialog_of("sitefacilities", **usual(), COUNT=1, CANDIDATES=layer("parcels")))
    dialog = dialog_of("evaluatesites")
    press(dialog, "newStudy")
    assert not dialog.form.values()["AREA"] and dialog_of("sitefacilities").form.values()["COUNT"] == 1
    dialog.setParameters({"EXISTING": layer("stations"), "DEMAND": layer("incidents")})
    assert press_run(dialog)
    assert [dialog_of("sitefacilities").form.values()[key] for key in ("COUNT", "AREA")] == [6, None]


def test_a_layer_or_a_field_that_has_gone_is_named():
    calls = added(points([(900, 0)], people=[3]))
    roads, stations = added(lines([[(0, 0), (900, 0)]])), added(points([(0, 0)]))
    assert press_run(dialog_of("evaluatesites", EXISTING=stations, DEMAND=calls, DEMAND_FIELD="people", NETWORK=roads))
    QgsProject.instance().removeMapLayer(roads)
    calls.dataProvider().renameAttributes({0: "residents"})
    calls.updateFields()
    problem = said(dialog_of("sitefacilities"), "studyProblem")
    assert "Roads to travel on" in problem and "Demand weight" in problem


def test_a_study_file_fills_it_and_brings_its_layers(town):
    values = {key: one.source() for key, one in usual().items()} | {
        "PROPOSED": points([(499000, 4908000)], "EPSG:32627")
    }
    expected = run("evaluatesites", **values, DEMAND_MINUTES=4, OUTPUT_STUDY=town / "a.json")
    count = QgsProject.instance().count()
    dialog = dialog_of("evaluatesites", STUDY=str(town / "a.json"))
    assert QgsProject.instance().count() == count + 1 and dialog.form.values()["AREA"] == layer("boundary").id()
    assert press_run(dialog)["LAMBDA"] == expected["LAMBDA"] > 0
    run("evaluatesites", **values, CAPACITY=900, OUTPUT_STUDY=town / "b.json")
    assert "CAPACITY" in said(dialog_of("comparemethods", STUDY=str(town / "b.json")), "studyUnused")
    (town / "a.json").write_text("{}")
    assert "no study file" in said(dialog_of("evaluatesites", STUDY=str(town / "a.json")), "studyProblem")


def test_layers_are_offered_only_where_name_and_geometry_fit_one_alone():
    for one in (points([(0, 0)], name="roads"), boxes([(0, 0, 9, 9)], name="<b>Wards</b> 2024", ward_name=["a"])):
        added(one)
    for name in ("Fire stations", "Police stations"):
        added(points([(0, 0)], name=name))
    dialog = dialog_of("sitefacilities")
    assert said(dialog, "offer").splitlines()[1:] == ["<b>Wards</b> 2024 → Districts to report on"]
    press(dialog, "useLayers")
    assert dialog.form.values()["DISTRICT_FIELD"] == "ward_name" and not said(dialog, "offer")


def test_parcels_are_offered_where_sites_are_sought(town):
    offers = {name: said(dialog_of(name), "offer") for name in ("planphases", "stationcount", "placevehicles")}
    assert ["parcels" in offer for offer in offers.values()] == [True, True, False]


def test_choosing_a_layer_chooses_its_plain_fields_but_a_script_does_not(town):
    assert dialog_of("calibrateresponse", NETWORK=layer("roads")).form.values()["ROAD_PRESET"] == "none"
    dialog = dialog_of("calibrateresponse")
    for key, name in (("NETWORK", "roads"), ("INCIDENTS", "dispatch")):
        dialog.form.wrappers[key].setParameterValue(layer(name), dialog.form.processing_context)
    values = dialog.form.values()
    expected = {"ROAD_PRESET": "osm", "ARRIVED_FIELD": "On Scene", "INCIDENT_ID_FIELD": "Incident No"}
    assert values.items() >= expected.items()


def test_a_row_keeps_its_layer_when_rows_and_layers_come_and_go(town):
    table = [2, "coverage", 4, "", "", "name=calls", 1, "mean", "", "population", 2, "name=people"]
    layers = [layer("districts").id(), layer("incidents").id()]
    values = {"AREA": layer("boundary"), "EXISTING": layer("stations"), "CANDIDATES": layer("parcels"), "COUNT": 1}
    dialog = dialog_of("sitecustom", **values, LAYERS=layers, OBJECTIVES=table)
    assert press_run(dialog)["LAMBDA"] == run("sitecustom", **values, LAYERS=layers, OBJECTIVES=table)["LAMBDA"]
    added(QgsVectorLayer(layer("parcels").source(), "a first layer"))
    again = dialog_of("sitecustom")
    again.form.objectives.rows[0].remove.click()
    again.form.objectives.add.click()
    again.form.objectives.rows[1].layer.setLayer(layer("routes"))
    now = again.createProcessingParameters()
    assert now["LAYERS"] == [layer("districts").id(), layer("routes").id()]
    assert now["OBJECTIVES"] == ["1", "mean", "", "population", "2", "name=people", "2", "coverage", "6", "", "", ""]


def test_a_row_whose_layer_has_gone_leaves_the_others_and_keeps_its_weight(town):
    table = [2, "coverage", 4, "", "", "name=calls", 1, "mean", "", "population", 2, "name=people"]
    layers, source = [layer("districts").id(), layer("incidents").id()], layer("districts").source()
    values = {"EXISTING": layer("stations"), "CANDIDATES": layer("parcels"), "COUNT": 1}
    assert press_run(dialog_of("sitecustom", **values, LAYERS=layers, OBJECTIVES=table))
    close_dialogs()
    QgsProject.instance().removeMapLayer(layers[0])
    dialog = dialog_of("sitecustom")
    assert "no longer there" in said(dialog, "studyProblem")
    calls, people = dialog.form.objectives.rows
    assert (calls.chosen_layer(), people.chosen_layer()) == (layer("incidents"), None)
    people.layer.setLayer(added(QgsVectorLayer(source, "wards")))
    people.layer.activated.emit(people.layer.currentIndex())
    assert people.cells()[2] == "population"


def test_a_selection_that_has_gone_is_named(town):
    layer("stations").selectByExpression("name = 'Harbour'")
    closed = QgsProcessingFeatureSourceDefinition(layer("stations").id(), True)
    assert press_run(dialog_of("evaluatesites", **usual(), CLOSED=closed))
    assert not said(dialog_of("evaluatesites"), "studyProblem")
    layer("stations").removeSelection()
    assert "takes its whole layer" in said(dialog_of("evaluatesites"), "studyProblem")


def test_a_dialog_that_was_left_open_changes_only_what_was_changed_in_it(town):
    assert press_run(dialog_of("evaluatesites", **usual()))
    earlier = dialog_of("evaluatesites")
    assert press_run(dialog_of("evaluatesites", NETWORK=layer("roads"), DEMAND_MINUTES=7))
    for minutes in (5, 6):
        earlier.setParameters({"DEMAND_MINUTES": minutes})
        assert press_run(earlier)
        values = dialog_of("sitefacilities").form.values()
        assert (values["NETWORK"], values["DEMAND_MINUTES"]) == (layer("roads").id(), minutes)


@pytest.mark.parametrize(("own", "count"), [(True, None), (False, 0)])
def test_vehicles_get_new_stations_only_where_they_were_offered_some(town, own, count):
    parcels = {"CANDIDATES": added(points(coordinates(layer("incidents"))[:3], "EPSG:32627"))}
    calls = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30, "DAYS": 3, "RUNS": 2}
    assert press_run(dialog_of("placevehicles", **usual(), **calls, **(parcels if own else {})))
    assert press_run(dialog_of("sitefacilities", **parcels, COUNT=1))
    assert dialog_of("placevehicles").form.values()["COUNT"] == count


@pytest.mark.parametrize(("basis", "minutes"), [("response", 7), ("travel", 4)])
def test_calibrating_under_a_standard_keeps_the_users_own_target(town, basis, minutes):
    values = usual() | {
        "DEMAND_MINUTES": 7,
        "TIME_BASIS": basis,
        "STANDARD": "nfpa_career",
        "EXISTING_ID_FIELD": "name",
    }
    assert press_run(dialog_of("evaluatesites", **values))
    calibrate = dialog_of("calibrateresponse")
    press(calibrate, "useLayers")
    assert calibrate.form.values()["STANDARD_MINUTES"] == minutes and press_run(calibrate)
    assert dialog_of("evaluatesites").form.values()["DEMAND_MINUTES"] == 7
