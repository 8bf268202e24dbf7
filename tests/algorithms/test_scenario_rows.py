"""Every kind of change as rows of a scenario layer, against a town in which it has been made."""

import pytest
from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer
from test_plan_actions import EAST, MIDDLE, WEST, by_plan, proposed, row, street

from helpers.layers import points, rows, table
from helpers.running import refusal, run
from helpers.what_if import keep_study, part

CALLS = {"CALLS_PER_HOUR": 3, "SERVICE_MINUTES": 20, "DAYS": 7, "RUNS": 2}
PLACES = {"West": WEST, "East": EAST, "New": MIDDLE}
ENGINE, LADDER, BY_DAY = ("engine", 4, None), ("ladder", 3, None), ("engine", 2, "Mon-Fri 7-19, Sat 8-12")
TODAY = {"West": [ENGINE], "East": [ENGINE, LADDER, BY_DAY]}
AFTER = {  # a new site comes first, as it does when two vehicles are equally near
    "build": {"New": [LADDER, BY_DAY]} | TODAY,
    "move": {"New": TODAY["East"], "West": TODAY["West"]},
    "close": {"East": TODAY["East"]},
    "merge": {"West": TODAY["West"] + TODAY["East"]},
    "merge anew": {"New": TODAY["West"] + TODAY["East"]},
    "add": TODAY | {"West": [ENGINE, LADDER]},
    "shift over": {"West": [ENGINE, LADDER], "East": [ENGINE, BY_DAY]},
    "peak": TODAY | {"West": [ENGINE, BY_DAY]},
}


def town(stations, **more):
    station, kind, crew, shift = zip(*((name, *one) for name, own in stations.items() for one in own))
    return street(
        EXISTING=points([PLACES[name] for name in stations], title=list(stations)),
        UNITS_FIELD=None,
        FLEET=table(station=station, type=kind, crew=crew, shift=shift),
        **more,
    )


def written(path, driver):
    """By a study that counts only the engines that are always on duty."""
    keep_study(**town(TODAY, VEHICLE_TYPE="engine"))
    spec = part("gui.whatif.project_spec").project_spec(QgsProject.instance())
    study = part("read.from_layers").read_layers(spec)
    scenarios, core = part("present.tables.scenarios"), part("read.plans.changes")
    draft = part("gui.whatif.scenario_rows").as_plan_rows([scenarios.Change(MIDDLE, "add")], study.crs, study.frame)
    study = part("read.plans.on_map").proposing(spec, study, draft)
    west, east = (study.problem.staffing.held(site) for site in study.problem.today)
    engine, ladder, by_day = east
    plans = {
        "build": core.Plan((0,), new_vehicles=((ladder, by_day),)),
        "move": core.Plan((0,), (1,), origins=(1,)),
        "close": core.Plan(closed=(0,)),
        "merge": core.Plan(closed=(1,), restaffed=((0, west + east),)),
        "merge anew": core.Plan((0,), (0, 1), origins=(0,), restaffed=((0, west + east),)),
        "add": core.Plan(restaffed=((0, (*west, ladder)),)),
        "shift over": core.Plan(restaffed=((0, (*west, ladder)), (1, (engine, by_day)))),
        "peak": core.Plan(restaffed=((0, (*west, by_day)),)),
    }
    content = scenarios.scenarios_table(study, plans)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    fields = content.fields()
    context = QgsProject.instance().transformContext()
    writer = QgsVectorFileWriter.create(str(path), fields, content.wkb_type, content.crs, context, options)
    writer.addFeatures(list(content.features(fields)))
    del writer
    return QgsVectorLayer(str(path), "options")


def through_the_store(layer):
    """Loaded from this layer as the panel does, and saved in a layer of the panel's own."""
    project = QgsProject.instance()
    store = part("gui.whatif.store").ScenarioStore(project)
    for name in AFTER:
        store.save(name, tuple(part("gui.whatif.store")._rows(layer, name).values()), layer.crs())
    return store.layer()


@pytest.mark.parametrize(("name", "driver"), [("a.gpkg", "GPKG"), ("a.shp", "ESRI Shapefile")])
def test_each_kind_gives_the_figures_of_the_town_that_it_makes(name, driver, tmp_path):
    QgsProject.instance().setFileName(str(tmp_path / "town.qgs"))
    layer = written(tmp_path / name, driver)
    layer = through_the_store(layer) if driver == "GPKG" else layer
    aim = {"DEMAND_GOAL": "force", "FORCE": 5, "HOURS": "Tue 8-12"}
    found = run("evaluatesites", **town(TODAY, **aim), PROPOSED=layer)
    made = {name: run("evaluatesites", **town(own, **aim)).summary["demand"]["after"] for name, own in AFTER.items()}
    assert by_plan(found) == made
    assert len(set(made.values())) > 3
    if driver == "GPKG":
        found = run("simulateresponse", **town(TODAY, **CALLS), PROPOSED=layer)
        for one in rows(found["SUMMARY"]):
            assert one["share"] == run("simulateresponse", **town(AFTER[one["plan"]], **CALLS))["SHARE"], one["plan"]


@pytest.mark.parametrize(
    ("types", "keys", "words"),
    [
        ("add ladder", {"VEHICLE_TYPE": "engine"}, "of the type ladder, but this run counts only engine"),
        ("add ladder(3, 7-19)", {"VEHICLE_TYPE": "ladder"}, "to their shift, such as 7-19"),
        ("add engine", {}, "takes those to be always free"),
    ],
)
def test_a_plan_of_vehicles_that_do_not_count_says_so(types, keys, words):
    found = run("evaluatesites", **town(TODAY, **keys), **proposed(row("a", "staff", WEST, types=types)))
    assert "nothing changes that this run counts" in found.log
    assert words in found.warnings
    assert "stays at" not in found.log
    assert "The change in" not in found.log


def test_a_simulation_says_so_too():
    idea = proposed(row("a", "staff", WEST, types="add ladder"))
    found = run("simulateresponse", **town(TODAY, VEHICLE_TYPE="engine", **CALLS), **idea)
    assert "of the type ladder, but this run counts only engine" in found.warnings
    assert "cannot be told apart" not in found.log


@pytest.mark.parametrize(("hours", "after"), [("", 27), ("8-18", 31), ("6-18", 27)])
def test_a_part_time_vehicle_counts_in_its_hours_only(hours, after):
    found = run("evaluatesites", **street(HOURS=hours), **proposed(row("a", "add", MIDDLE, types="(2, 7-19)")))
    assert by_plan(found) == {"a": after}
    assert rows(found["OUTPUT"])[0]["vehicles"] == "(2, 7-19)"


@pytest.mark.parametrize(
    ("types", "words"),
    [("remove ladder", "not there. The station has: engine(4)"), ("engine, add ladder", "Put add or remove before")],
)
def test_a_faulty_change_is_named(types, words):
    assert words in refusal("evaluatesites", **town(TODAY), **proposed(row("a", "staff", WEST, types=types)))
