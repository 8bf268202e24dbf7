"""The what-if panel's session, without a window: against hand calculation and against evaluatesites."""

import threading

import numpy as np
import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from test_against_records import LISTED, MINUTES, calibrated
from test_plan_actions import EAST, HOMES, MIDDLE, WEST, street, travel

from helpers import SAMPLE
from helpers.layers import boxes, coordinates, points, rows, table
from helpers.running import TEMPORARY, keyed, run
from helpers.what_if import keep_study, part, settle


@pytest.fixture
def session(tmp_path):
    QgsProject.instance().setFileName(str(tmp_path / "town.qgs"))
    made = part("gui.whatif.session").Session(QgsProject.instance())
    yield made
    made.shut_down()


def opening(session, **values):
    keep_study(**values)
    settle(session)
    assert session.current, session.error


def do(session, gesture, name=None, *arguments):
    """A gesture, on the last marker of this name if it takes one."""
    marker = [one for one in session.layout.markers if one.name == name][-1:]
    session.edit(lambda layout: getattr(layout, gesture)(*marker, *arguments))
    return settle(session)


def after(session):
    return settle(session).summary[0].after


def evaluated(**more):
    """With all that the project keeps, as the dialog would open."""
    return run("evaluatesites", **part("host.project_study").kept_values(QgsProject.instance()), **more)


def test_gestures_and_undo_give_the_hand_worked_figures(session):
    opening(
        session,
        **street(),
        DISTRICTS=boxes([(0, -9, 4000, 9), (4000, -9, 8000, 9)], called=["Left", "Right"]),
        DISTRICT_FIELD="called",
    )
    assert (after(session), session.name, session.answer.figures.is_today) == (27, "", True)
    figures = do(session, "moved", "East", (4500, 0))
    assert (after(session), session.name) == (15, "Move East")
    assert [one[:3] for one in figures.districts] == [("Left", 3 / 7, 1), ("Right", 1, 8 / 24)]
    assert figures.remarks == ["Help comes later than today to 51.6% of the residents, by 1 min 30 s on average."]
    do(session, "added", None, (7500, 0))
    do(session, "toggled", "West")
    assert (after(session), session.name) == (28, "Add in Right, move East, close West")
    seen = []
    for step in (session.undo,) * 4 + (session.redo,) * 4:
        step()
        seen.append(after(session))
    assert seen == [31, 15, 27, 27, 15, 31, 28, 28]
    session.edit(lambda layout: layout.toggled(layout.markers[1]))  # opened again, it comes back from its move
    assert (after(session), session.name) == (24, "Add in Right, close West")


def test_a_station_takes_its_vehicles_along(session):
    fleet = table(station=["West", "East", "East"], type=["engine", "engine", "ladder"], crew=[4, 4, 3])
    opening(session, **street(UNITS_FIELD=None, FLEET=fleet, DEMAND_GOAL="force", FORCE=7))
    assert do(session, "moved", "East", (4500, 0)).summary[0].after == 12
    assert do(session, "staffed", "East", 1).summary[0].after == 0
    assert do(session, "staffed", "West", "engine, ladder(3)").summary[0].after == 3
    assert do(session, "staffed", "West", "ladder(") is None
    assert "holds 'ladder('" in session.error
    assert not session.can_save
    session.undo()
    assert (after(session), session.error) == (3, "")


def test_a_dragged_station_keeps_its_shifts_in_a_simulation(session):
    fleet = table(station=["West", "East", "East"], shift=[None, None, "7-19"])
    opening(session, **street(UNITS_FIELD=None, FLEET=fleet))
    do(session, "moved", "East", (4500, 0))
    session.save()
    study, calls = street(UNITS_FIELD=None, FLEET=fleet), {"CALLS_PER_HOUR": 2, "SERVICE_MINUTES": 30, "DAYS": 20}
    saved = {"PROPOSED": session.store.layer(), **part("gui.whatif.scenario_rows").KEYS}
    there = {"EXISTING": points([(4500, 0), WEST], title=["East", "West"])}
    assert len({run("simulateresponse", **study | keys, **calls)["SHARE"] for keys in (saved, there)}) == 1


def test_a_day_station_can_be_given_a_vehicle_for_the_night(session):
    opening(session, **street(UNITS_FIELD=None, FLEET=table(station=["West", "East"], shift=[None, "7-19"])))
    assert (after(session), do(session, "staffed", "East", 2).summary[0].after) == (3, 27)
    assert do(session, "staffed", "East", 1).is_today
    assert do(session, "staffed", "East", "(4, 7-19), (4, 19-7)").summary[0].after == 27


def test_stations_of_one_name_each_move_with_their_own_vehicles(session):
    twins = points([WEST, EAST], title=["Main", "Main"], engines=[1, 2])
    opening(session, **street(EXISTING=twins, DEMAND_GOAL="backup"))
    for station, place in ((0, (-5000, 0)), (1, (1000, 0))):
        session.edit(lambda layout, at=station, to=place: layout.moved(layout.markers[at], to))
    assert after(session) == 3
    assert [(len(one.vehicles), one.origin) for one in session.layout.markers[2:]] == [(1, WEST), (2, EAST)]


def test_the_sample_town_by_road_equals_evaluatesites(session, tmp_path):
    (tmp_path / "town.gpkg").write_bytes((SAMPLE / "town.gpkg").read_bytes())
    names = {
        "AREA": "boundary",
        "EXISTING": "stations",
        "NETWORK": "roads",
        "DEMAND": "incidents",
        "DISTRICTS": "districts",
    }
    study = {key: QgsVectorLayer(f"{tmp_path / 'town.gpkg'}|layername={name}", name) for key, name in names.items()}
    roads = {"EXISTING": study["EXISTING"], "NETWORK": study["NETWORK"], "ROAD_PRESET": "osm", "TIME_BASIS": "travel"}
    records = {"INCIDENTS": study["DEMAND"], "TIME_FIELD": "travel_s", "TIME_UNIT": "seconds"}
    study["CALIBRATION"] = run("calibrateresponse", **roads, **records, OUTPUT_CALIBRATION=tmp_path / "c.json")[
        "OUTPUT_CALIBRATION"
    ]
    opening(
        session,
        **study | roads,
        EXISTING_ID_FIELD="name",
        UNITS_FIELD="engines",
        DEMAND_GOAL="expected",
        DEMAND_MINUTES=4,
    )
    x, y = session.layout.town.stations[0].place
    shown = {}
    for gestures in (
        [("moved", "Old Town", (x + 300, y + 2500))],
        [("toggled", "Harbour"), ("added", None, (x + 5000, y + 1500)), ("staffed", "Westfield", 3)],
        [("blocked", None, (x + 900, y), 400.0)],
    ):
        session.start_anew()
        for gesture in gestures:
            do(session, *gesture)
        shown[session.name] = session.answer.figures
        session.save()
    found = evaluated(OUTPUT_DISTRICTS=TEMPORARY)
    assert len({figures.summary[0].after for figures in shown.values()}) == 3
    for name, figures in shown.items():
        (summary,), districts = (
            [one for one in rows(found[key]) if one["plan"] == name] for key in ("SUMMARY", "OUTPUT_DISTRICTS")
        )
        assert (figures.summary[0].before, figures.summary[0].after) == pytest.approx(
            (summary["before"], summary["after"]), 1e-12
        )
        np.testing.assert_allclose(
            [one[1:3] for one in figures.districts], [(one["old_share"], one["share"]) for one in districts], 1e-12
        )


@pytest.mark.parametrize("more", [{"DEMAND_GOAL": "mean"}, {"CAPACITY": 17}, {"CLOSED": [WEST]}, {"FRICTION": True}])
def test_other_studies_equal_evaluatesites_too(session, more, tmp_path):
    more = (
        travel("friction", tmp_path) if "FRICTION" in more else {"CLOSED": points([WEST])} if "CLOSED" in more else more
    )
    opening(session, **street(**more))
    figures = do(session, "moved", "East", (4500, 0))
    session.save()
    summary = evaluated().summary["demand"]
    assert summary["before"] != summary["after"]
    assert (figures.summary[0].before, figures.summary[0].after) == pytest.approx((summary["before"], summary["after"]))


def test_a_study_with_an_unlisted_station_equals_evaluatesites(session, tmp_path):
    keys = calibrated(tmp_path, LISTED, MINUTES)[1]
    opening(session, **keys | {"CALIBRATION": str(keys["CALIBRATION"])}, DEMAND_MINUTES=4)
    for gesture in (("moved", "Unlisted 1", (3350, 3350)), ("toggled", "Unlisted 1")):
        assert do(session, *gesture).is_today and "only inferred from the records" in session.error
    figures = do(session, "moved", "1", (3350, 3350))
    session.save()
    summary = evaluated().summary["demand"]
    assert summary["before"] != summary["after"]
    assert (figures.summary[0].before, figures.summary[0].after) == pytest.approx((summary["before"], summary["after"]))


def test_a_standard_sets_the_target(session):
    opening(session, **street(STANDARD="nfpa_career", MINUTES_PER_KM=2, READY_MINUTES=3))
    assert do(session, "moved", "East", (4500, 0)).summary[0].after == 15  # 4 minutes of travel are 2 km


def test_a_table_of_standards_gives_a_line_for_each(session):
    listed = table(Name=["quick", "late"], clock=["travel", "alarm"], minutes=[4, 4], share=[0.9, 0.9])
    sites = points([(-1000, 0), (2900, 0), (6900, 500)])
    opening(session, **street(STANDARDS_TABLE=listed, MINUTES_PER_KM=2, READY_MINUTES=3, CANDIDATES=sites))
    quick, late = do(session, "moved", "East", (4500, 0)).summary
    assert quick.after == 15 > late.after  # 4 minutes are 2 km of travel, and 0.5 km from the alarm
    session.suggest()
    assert not session.error and len(session.draft) == 2


def test_the_worst_district_has_a_line_of_its_own(session):
    opening(session, **street(DISTRICTS=boxes([(0, -9, 4000, 9), (4000, -9, 8000, 9)]), FAIR_DISTRICTS=True))
    figures = do(session, "moved", "East", (4500, 0))
    np.testing.assert_allclose([one[1:3] for one in figures.objectives], [(27 / 31, 15 / 31), (3 / 7, 8 / 24)])
    assert figures.objectives[1].shown(8 / 24) == "33.3%"


def test_the_map_holds_the_times(session):
    opening(session, **street(AREA=boxes([(-1000, -500, 8000, 500)]), AREA_MINUTES=2))
    do(session, "moved", "East", (4500, 0))
    times = session.answer.times
    places = times.grid.centres(times.cells)
    for minutes, sites in ((times.before, [WEST, EAST]), (times.after, [WEST, (4500, 0)])):
        np.testing.assert_allclose(minutes, np.linalg.norm(places[:, None] - sites, axis=2).min(axis=1) / 1000)
    pixels, legend = times.change()
    assert [f"#{pixels[len(pixels) // 2, column] & 0xFFFFFF:06x}" for column in (1, -2)] == ["#000000", legend[3][0]]


@pytest.mark.parametrize("more", [{}, {"CAPACITY": 40}])
def test_a_suggestion_is_the_best_addition_to_the_scenario(session, more):
    opening(session, **street(CANDIDATES=points([(-1000, 0), (2900, 0), (6900, 500)]), **more))
    do(session, "toggled", "East")
    for place, reached in (((6900, 500), 27), ((2900, 0), 31)):
        session.suggest()
        assert (after(session), session.draft[-1].place) == (reached, place)
    session.suggest()
    assert (after(session), len(session.draft)) == (31, 3)
    assert "No further site would gain anything" in session.error


@pytest.mark.parametrize("key", ["OUTPUT", "OUTPUT_STATIONS"])
def test_a_search_result_becomes_a_scenario(session, key):
    study = street(units=(1, 2), CANDIDATES=points([(2000, 0), (3100, 0), (5100, 0)]), DEMAND_GOAL="backup")
    found = run("sitefacilities", **study, COUNT=1, MOVABLE=1, OUTPUT_STATIONS=TEMPORARY)
    opening(session, **study)
    QgsProject.instance().addMapLayer(found[key])
    assert part("gui.whatif.found_sites").result_layers(session.project) == [found[key]]
    session.take(found[key])
    assert after(session) == found.summary["demand"]["after"] > 24
    assert sorted(one.action for one in session.draft) == ["add", "close", "move"]


def test_saved_scenarios_survive_the_project_and_replace_only_by_name(session, tmp_path):
    project = session.project
    (tmp_path / "town scenarios.gpkg").write_text("the user's own")
    opening(session, **street())
    for place in (MIDDLE, (3100, 0)):
        session.start_anew()
        do(session, "added", None, place)
        session.save()
    assert session.is_saved
    do(session, "toggled", "West")
    assert not session.replaces
    session.load("Add a station")
    do(session, "staffed", "East", 0)
    assert session.replaces
    session.save()
    saved = [(one["fid"], one["plan"], one["action"], one["units"]) for one in rows(session.store.layer())]
    assert saved == [
        (1, "Add a station", "add", None),
        (2, "Add a station (2)", "add", None),
        (3, "Add a station", "staff", 0),
    ]
    assert (tmp_path / "town scenarios.gpkg").read_text() == "the user's own"

    assert project.write()
    project.clear()
    assert (session.has_study, session.draft, session.answer, session.saved_names) == (False, (), None, [])
    assert project.read(str(tmp_path / "town.qgs"))
    opening(session, **street())  # its layers were in memory
    layer = session.store.layer()
    choices = layer.editorWidgetSetup(layer.fields().lookupField("action")).config()["map"]
    assert [action for one in choices for action in one.values()] == ["add", "move", "close", "staff", "barrier"]
    assert session.saved_names == ["Add a station", "Add a station (2)"]
    session.load("Add a station")
    assert after(session) == 15


def test_saving_joins_the_users_edits_and_refuses_a_filter(session):
    opening(session, **street())
    do(session, "added", None, MIDDLE)
    session.save()
    layer = session.store.layer()
    layer.startEditing()
    do(session, "toggled", "West")
    session.save()
    assert (layer.featureCount(), layer.dataProvider().featureCount()) == (3, 1)
    layer.rollBack()
    settle(session)
    assert session.saved_names == ["Add a station"]
    layer.setSubsetString("action = 'close'")
    session.save()
    assert "Clear the filter" in session.error


def test_it_follows_the_study_and_its_layers(session):
    assert (settle(session), session.has_study) == (None, False)
    study = street()
    opening(session, **study)
    do(session, "toggled", "West")
    keep_study(DEMAND_MINUTES=3)
    assert after(session) == 28
    study["DEMAND"].startEditing()
    study["DEMAND"].changeAttributeValue(5, 0, 100)
    assert after(session) == 112
    study["DEMAND"].rollBack()
    study["DEMAND"].selectByIds([1, 4])
    keep_study(DEMAND=QgsProcessingFeatureSourceDefinition(study["DEMAND"].id(), True))
    assert after(session) == 8
    study["DEMAND"].selectByIds([1, 3])
    assert after(session) == 4
    keep_study(DEMAND=points(HOMES), DEMAND_FIELD=None, EXISTING=reprojected(study["EXISTING"]))
    assert after(session) == 3
    assert [one.kind for one in session.layout.markers] == ["closed", "open"]
    keep_study(EXISTING=points([EAST], title=["East"], engines=[1]))
    assert settle(session) is None
    assert "none of EXISTING is within 100 m" in keyed(session.error)
    assert do(session, "toggled", "close? West").is_today
    session.project.removeMapLayers([one.id() for one in session.project.mapLayersByName("points")])
    assert settle(session) is None
    assert "is no longer in the project" in session.error


def reprojected(stations):
    import processing

    found = processing.run("native:reprojectlayer", {"INPUT": stations, "TARGET_CRS": "EPSG:4326", "OUTPUT": TEMPORARY})
    assert coordinates(found["OUTPUT"]).max() < 180
    return found["OUTPUT"]


def test_slow_work_can_be_overtaken_or_cancelled(session, monkeypatch):
    opening(session, **street())
    engine, go, threads = part("gui.whatif.engine").Engine, threading.Event(), set()
    answer, shown = engine.answer, []

    def deaf(self, draft, standard, stop):
        threads.add(threading.current_thread())
        go.wait(60)
        return answer(self, draft, standard, threading.Event())

    monkeypatch.setattr(engine, "answer", deaf)
    session.changed.connect(lambda: shown.append(session.answer and session.answer.figures.summary[0].after))
    session.edit(lambda layout: layout.added(MIDDLE))
    session.edit(lambda layout: layout.toggled(layout.markers[1]))
    assert not session.current
    go.set()
    assert (after(session), set(shown)) == (15, {27, 15})
    go.clear()
    session.undo()
    session.cancel()
    go.set()
    assert (settle(session), session.error) == (None, "Cancelled.")
    session.retry()
    assert after(session) == 31
    assert threading.main_thread() not in threads


def test_a_count_repeats_the_vehicles_that_were_typed(session):
    fleet = table(station=["West", "East", "East"], type=["engine", "engine", "ladder"])
    opening(session, **street(UNITS_FIELD=None, FLEET=fleet, CREW=3, DEMAND_GOAL="force", FORCE=7))
    do(session, "staffed", "East", "tanker")
    do(session, "staffed", "East", 2)
    assert (session.draft[0].vehicles, after(session)) == ("tanker(3), tanker(3)", 0)
    for vehicles in ("", 1):
        do(session, "staffed", "East", vehicles)
    assert do(session, "staffed", "East", 2).is_today


def test_an_empty_result_is_not_offered_and_the_others_name_their_group(session):
    found, project = part("gui.whatif.found_sites"), session.project
    sites = run("sitefacilities", **street(), CANDIDATES=points([MIDDLE]), COUNT=1)["OUTPUT"]
    project.layerTreeRoot().addGroup("Run 1").addLayer(project.addMapLayer(sites, False))
    project.addMapLayer(run("evaluatesites", **street())["OUTPUT"])
    assert [found.title_of(one, project) for one in found.result_layers(project)] == [f"Run 1 ▸ {sites.name()}"]


def test_an_evaluation_s_new_sites_do_not_pass_for_its_scenarios(session):
    opening(session, **street())
    do(session, "added", None, MIDDLE)
    do(session, "toggled", "West")
    session.save()
    session.project.addMapLayer(evaluated()["OUTPUT"])
    assert part("gui.whatif.found_sites").option_layers(session.project) == [session.store.layer()]


def test_a_site_s_cost_plays_no_part(session):
    costs = {"CANDIDATES": points([MIDDLE], price=[5]), "SITE_VALUE_FIELD": "price", "SITE_VALUE_GOAL": "cost"}
    opening(session, **street(**costs))
    session.suggest()
    assert (after(session), session.draft[0].place) == (31, MIDDLE)


@pytest.mark.parametrize("entry", ["sitecustom:OBJECTIVES", "sitefrommatrix:MATRIX"])
def test_a_study_by_a_table_is_refused(session, entry):
    tables = {"OBJECTIVES": ["1", "mean", "", "", "", ""], "MATRIX": table(site=["a"], place=["b"], minutes=[1])}
    key = entry.partition(":")[2]
    keep_study(AREA=boxes([(0, 0, 900, 900)]), **{entry: tables[key]})
    assert settle(session) is None
    assert f"cannot take {key}" in keyed(session.error)


def test_a_suggestion_on_a_sample_of_calls_shows_its_gain_on_calls_to_come(session):
    calls, plots = np.random.default_rng(4).uniform(0, 10_000, (2, 150, 2))
    opening(session, EXISTING=points([(2000, 2000)]), DEMAND=points(calls), DEMAND_MINUTES=3, CANDIDATES=points(plots))
    session.suggest()
    settle(session)
    [line] = session.answer.figures.objectives
    assert 0 < line.gain < 100 * (line.after - line.before) - 1 and line.change.endswith("on calls to come")
    session.save()
    assert 100 * evaluated().summary["demand"]["gain"] / 150 == pytest.approx(line.gain, abs=0.1)
    assert session.store.load(session.name, session.layout.town.crs) == session.draft
    x, y = session.draft[0].place
    [near] = do(session, "moved", "new 1", (x + 30, y)).objectives
    assert near.optimism == pytest.approx(line.optimism, rel=0.2) and not session.notice
    [far] = do(session, "moved", "new 1", (x - 1500, y)).objectives
    assert not far.optimism and "not corrected" in session.notice


@pytest.mark.parametrize(("key", "change"), [("OUTPUT", {"MOVABLE": 1}), ("OUTPUT_STATIONS", {"COUNT": 0, "CLOSE": 6})])
def test_a_scenario_from_a_search_keeps_its_correction(session, key, change):
    calls, plots = np.random.default_rng(4).uniform(0, 10_000, (2, 150, 2))
    study = {"EXISTING": points(plots[:20]), "DEMAND": points(calls), "DEMAND_MINUTES": 2.5}
    found = run("sitefacilities", **study, **change, CANDIDATES=points(plots[20:]), OUTPUT_STATIONS=TEMPORARY)
    row = found.summary["demand"]
    assert row["gain"] < row["after"] - row["before"]
    opening(session, **study)
    session.take(found[key])
    assert settle(session).objectives[0].gain == pytest.approx(100 * row["gain"] / 150, abs=0.1)
    session.save()
    assert evaluated().summary["demand"]["gain"] == pytest.approx(row["gain"])
