"""An ambulance service from its keys to its outputs, on one street where every time can be worked out by hand."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from helpers import SAMPLE
from helpers.dialogs import dialog_of, shown
from helpers.layers import lines, points, raster, rows, table
from helpers.running import TEMPORARY, refusal, run

# The station is at 0, a km takes a minute, and the turnout takes one.
STREET = {"MINUTES_PER_KM": 1, "ARRIVALS": "replay", "RECEIVED_FIELD": "received", "OUTPUT_DEMAND": TEMPORARY}
CLASSES = {"CALL_CLASS_FIELD": "priority"}


def stamp(minute):
    return None if minute is None else f"{datetime(2024, 5, 6, 8) + timedelta(minutes=minute):%Y-%m-%d %H:%M:%S}"


def street(km, received, **columns):
    calls = points([(1000 * one, 0) for one in km], received=list(map(stamp, received)), **columns)
    return {"EXISTING": points([(0, 0)], station=["Depot"]), "DEMAND": calls, **STREET}


def hospitals():
    return {"HOSPITALS": points([(6000, 0), (-30_000, 0)], hospital=["General", "Far"])}


def standards(*targets, clock="alarm"):
    names = ["urgent", "routine"]
    return table(minutes=targets, share=[0.9] * 2, clock=[clock] * 2, **{"class": names})


def column(found, name="minutes", output="OUTPUT_DEMAND"):
    return [row[name] for row in rows(found[output])]


def queue(**keys):
    """A routine call and then an urgent one wait while the only vehicle is on scene until minute 12."""
    given = street([1, 1, 1], [0, 1, 2], priority=["routine", "routine", "urgent"], scene=[10.0] * 3)
    return given | CLASSES | {"SCENE_FIELD": "scene"} | keys


@pytest.mark.parametrize(
    ("keys", "minutes"),
    [
        ({"PRIORITY_ORDER": "Urgent, routine"}, [2, 27, 13]),
        ({"PRIORITY_ORDER": "urgent,routine", "CALL_CLASSES": "urgent"}, [2, 27, 13]),
        ({"PRIORITY_ORDER": "arrest,urgent,routine,transfer"}, [2, 27, 13]),
        ({"PRIORITY_ORDER": "urgent,routine", "CALL_CLASSES": "urgent", "HANDLING_MINUTES": 2}, [4, 29, 15]),
        ({"STANDARDS_TABLE": (8, 20)}, [2, 27, 13]),
        ({"STANDARDS_TABLE": (20, 8)}, [2, 14, 26]),
        ({}, [2, 14, 26]),
    ],
)
def test_waiting_calls_go_by_the_given_order_or_else_by_their_targets(keys, minutes):
    targets = keys.get("STANDARDS_TABLE")
    found = run("simulateresponse", **queue(**keys) | {"STANDARDS_TABLE": targets and standards(*targets)})
    assert column(found) == pytest.approx(minutes, abs=1e-3)
    assert ("PRIORITY_ORDER" in found.warnings) == (not keys)


def test_each_class_has_its_own_figures_also_under_one_target():
    found = run("simulateresponse", **queue(PRIORITY_ORDER="urgent,routine", DEMAND_MINUTES=15))
    assert column(found, "class", "SUMMARY") == [None, "routine", "urgent"]
    assert column(found, "share", "SUMMARY") == pytest.approx([2 / 3, 0.5, 1])
    assert column(found, "mean", "SUMMARY") == pytest.approx([14, 14.5, 13], abs=1e-3)
    assert "Class routine: 50.0% in time" in found.log


def test_a_class_that_the_order_lacks_or_misspells_is_not_passed_over():
    assert "No call has the class 'urgnet'" in refusal("simulateresponse", **queue(PRIORITY_ORDER="urgnet,routine"))
    assert "lacks urgent" in refusal(
        "simulateresponse", **queue(PRIORITY_ORDER="routine", STANDARDS_TABLE=standards(8, 20))
    )
    assert "Give PRIORITY_ORDER" in refusal("simulateresponse", **queue(DIVERT=True))
    assert "lacks routine" in run("simulateresponse", **queue(PRIORITY_ORDER="urgent")).warnings


# The first patient is reached at 3, leaves at 13, is at the hospital at 17 and handed over at 37. Home is 6 km away.
CARE = {
    "minutes and flags": {"scene": [10, 5], "went": [1, 0], "hand": [20, 20]},
    "clock text and words": {"scene": ["00:10:00", "00:05:00"], "went": ["Ja", "Nein"], "hand": ["20:00", ""]},
    "outcomes": {"scene": [10, 5], "went": ["Code 3 Transport", "Patient Declined Transport"], "hand": [20, 20]},
    "a hospital's name": {"scene": [10, 5], "went": ["Notre Dame", None], "hand": [20, None]},
    "stamps": {"scene": [stamp(15), None], "went": [stamp(24), None], "hand": [stamp(24), None]},
}


def journey(way="minutes and flags", **keys):
    later = {"arrived": [stamp(5), stamp(60)], "cleared": [stamp(44), stamp(65)]}
    fields = {"SCENE_FIELD": "scene", "TRANSPORT_FIELD": "went", "HANDOVER_FIELD": "hand"}
    fields |= {"ARRIVED_FIELD": "arrived", "CLEARED_FIELD": "cleared"}
    return street([2, 5], [0, 30], **CARE[way], **later) | hospitals() | fields | keys


@pytest.mark.parametrize("way", CARE)
def test_a_job_runs_from_the_scene_through_the_handover_and_home(way):
    found = run("simulateresponse", **journey(way))
    home = (0, 0) if way == "stamps" else (6, 5)  # the stamp of being free again comes after any drive home
    assert column(found) == pytest.approx([3, 37 + home[0] - 30 + 1 + 5], abs=0.01)
    assert column(found, "hospital") == ["General", None]
    (summary,) = rows(found["SUMMARY"])
    assert (1440 * summary["busy"], 1440 * summary["at_hosp"]) == pytest.approx((37 + 6 + 5 + sum(home), 20), abs=0.01)


@pytest.mark.parametrize(
    ("keys", "second", "from_station"),
    [
        ({"HANDOVER_ADDED": 10}, 29, 1),
        ({"ROUTINE_FACTOR": 1.5}, 19 + 2 + 3, 1),
        ({"DISPATCH_FROM": "anywhere"}, 37 - 30 + 1, 0.5),
        ({"HOSPITALS": None, "HANDOVER_ADDED": 10}, 44 + 10 - 30 + 6, 1),
    ],
)
def test_each_key_changes_the_next_calls_time_by_its_own_amount(keys, second, from_station):
    found = run("simulateresponse", **journey(**keys))
    assert (*column(found), found["FROM_STATION"]) == pytest.approx((3, second, from_station), abs=0.01)


def test_a_job_that_is_replayed_from_its_stamps_is_as_long_as_it_was():
    stamps = {"arrived": [stamp(3)], "left": [stamp(13)], "there": [stamp(17)], "free": [stamp(43)]}
    fields = {"ARRIVED_FIELD": "arrived", "SCENE_FIELD": "left", "HANDOVER_FIELD": "there", "CLEARED_FIELD": "free"}
    (summary,) = rows(run("simulateresponse", **street([2], [0], **stamps), **hospitals(), **fields)["SUMMARY"])
    assert 1440 * summary["busy"] == pytest.approx(43, abs=0.01)


@pytest.mark.parametrize("size", [60, 1])
def test_times_on_scene_and_at_hospital_are_read_in_seconds_if_they_cannot_be_minutes(size):
    given = street([2, 5], [0, 30], scene=[10 * size, 5 * size], hand=[20 * size, None]) | hospitals()
    found = run("simulateresponse", **given, SCENE_FIELD="scene", HANDOVER_FIELD="hand", TIME_UNIT="seconds")
    assert column(found) == pytest.approx([3, 19], abs=0.01) and "TIME_UNIT" not in found.warnings


def test_a_hospital_off_the_roads_is_named(tmp_path):
    roads = {"NETWORK": lines([[(0, 0), (9000, 0)]]), "DEFAULT_SPEED": 60, "MINUTES_PER_KM": None}
    three = points([(6000, 0), (9000, 0), (2000, 3000)], hospital=["General", "Farther", "Campus"])
    found = run("simulateresponse", **journey(HOSPITALS=three, **roads), REPORT=tmp_path / "r.html")
    assert "cannot be reached in the model: Campus" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Campus" in found.warnings and "Farther" not in found.warnings


def test_a_vehicle_is_diverted_by_the_order_of_the_targets():
    """At minute 3 it is 2 km out. It is at the urgent call at 4, home at 12, and at the first call at 17."""
    given = street([4, 3], [0, 3], priority=["routine", "urgent"], scene=[5.0, 5.0]) | CLASSES
    found = run("simulateresponse", **given, SCENE_FIELD="scene", STANDARDS_TABLE=standards(8, 20), DIVERT=True)
    assert column(found) == pytest.approx([17, 1], abs=1e-3)


def test_a_standard_for_the_mean_is_told_by_its_mean_and_held_against_the_records(tmp_path):
    km, received = [1, 3] * 20, np.arange(0, 4000, 100).tolist()
    given = street(km, received, arrived=[stamp(minute + 2 + far) for minute, far in zip(received, km)])
    given |= {"STANDARDS_TABLE": table(minutes=[3.5, 9], share=["mean", "0.9"], clock=["alarm"] * 2)}
    given |= {"ARRIVED_FIELD": "arrived", "DISPATCHED_FIELD": "received", "SERVICE_MINUTES": 1}
    found = run("simulateresponse", **given, REPORT=tmp_path / "r.html")
    assert column(found, "rec_mean", "SUMMARY") == pytest.approx([4, 4])
    assert "show 4 minutes on average, where the simulation of today has 3 minutes" in found.log
    assert "in the model only" in found.log and "Every standard is met" not in found.log
    assert "50.0%" not in found.log and "The mean time to" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_what_if_is_set_beside_the_service_as_it_is_and_not_beside_the_records():
    found = run("simulateresponse", **journey(HANDOVER_ADDED=10, DEMAND_MINUTES=20))
    assert "With handovers 10 min longer, today's vehicles go from 100% to 50.0% in time." in found.log
    assert found["RECORDED_SHARE"] is None
    assert len(column(run("simulateresponse", **journey(GROWTH=1.5)))) == 3


def test_the_stamps_of_nemsis_are_found_by_themselves_and_a_study_keeps_them(tmp_path):
    minutes = {"06": (5, 60), "09": (15, None), "11": (24, None), "13": (44, 65)}
    columns = {f"eTimes.{code}": [stamp(one) or "7701001" for one in own] for code, own in minutes.items()}
    given = (
        street([2, 5], [0, 30], **columns) | hospitals() | {"ARRIVED_FIELD": "eTimes.06", "CLEARED_FIELD": "eTimes.13"}
    )
    found = run("simulateresponse", **given, OUTPUT_STUDY=tmp_path / "study.json")
    again = run("simulateresponse", STUDY=tmp_path / "study.json", OUTPUT_DEMAND=TEMPORARY)
    assert column(found) == pytest.approx([3, 13], abs=0.01)
    assert rows(again["OUTPUT_DEMAND"]) == rows(found["OUTPUT_DEMAND"])


@pytest.mark.parametrize(
    ("keys", "minutes"),
    [
        ({}, [3, 3]),
        ({"HANDLING_MINUTES": 2.5}, [5.5, 5.5]),
        ({"HANDLING_MINUTES": 2.5, "ROUTINE_CLASSES": "routine", "ROUTINE_FACTOR": 2}, [5.5, 7.5]),
        ({"HANDLING_MINUTES": 2.5, "clock": "call"}, [5.5, 5.5]),
        ({"HANDLING_MINUTES": 2.5, "clock": "alarm"}, [3, 3]),
        ({"clock": "call"}, [4, 7]),
        ({"clock": "travel", "ROUTINE_CLASSES": "routine", "ROUTINE_FACTOR": 2}, [2, 4]),
    ],
)
def test_handling_and_turnout_count_once_on_the_clocks_that_hold_them(keys, minutes):
    stamps = {"sent": [stamp(1), stamp(104)], "arrived": [stamp(6), stamp(112)]}
    given = street([2, 2], [0, 100], priority=["urgent", "routine"], **stamps) | CLASSES | keys
    clock = given.pop("clock", None)
    given |= {"DISPATCHED_FIELD": "sent", "ARRIVED_FIELD": "arrived", "SCENE_MINUTES": 1, "RUNS": 1}
    found = run("simulateresponse", **given, STANDARDS_TABLE=clock and standards(8, 20, clock=clock))
    assert column(found) == pytest.approx(minutes, abs=1e-3)
    recorded = [6, 12] if (clock or ("HANDLING_MINUTES" in keys and "call")) == "call" else [5, 8]
    assert column(found, "rec_min") == ([None, None] if clock == "travel" else pytest.approx(recorded))


def test_speeds_that_a_calibration_has_learnt_are_not_slowed_again(tmp_path):
    rng = np.random.default_rng(0)
    km, is_urgent = rng.uniform(0.5, 6, 600), np.arange(600) % 2 == 0
    minutes = 1 + km * np.where(is_urgent, 1, 1.5) * rng.lognormal(0, 0.05, 600)
    priority = np.where(is_urgent, "urgent", "routine").tolist()
    given = street(km, range(0, 60_000, 100), priority=priority, took=minutes, sent=["Depot"] * 600)
    shared = {"EXISTING": given["EXISTING"], "STANDARDS_TABLE": standards(5, 7), **CLASSES}
    records = {"INCIDENTS": given["DEMAND"], "TIME_FIELD": "took", "STATION_FIELD": "sent"}
    run("calibrateresponse", **shared, **records, OUTPUT_CALIBRATION=tmp_path / "times.json")
    given |= shared | {"CALIBRATION": tmp_path / "times.json", "MINUTES_PER_KM": None, "SCENE_MINUTES": 1}
    found = run("simulateresponse", **given, ROUTINE_CLASSES="routine", ROUTINE_FACTOR=1.5, DISPATCH_FROM="anywhere")
    assert column(found, "mean", "SUMMARY") == pytest.approx([minutes[::2].mean(), minutes[1::2].mean()], rel=0.02)


def test_a_calibrated_clock_from_the_alarm_holds_none_of_the_scatter_of_call_handling(tmp_path):
    rng = np.random.default_rng(0)
    km, received, handling = rng.uniform(0.5, 6, 600), np.arange(0, 60_000, 100), rng.lognormal(0.5, 0.7, 600)
    took = 1 + km * rng.lognormal(0, 0.05, 600)
    stamps = {"sent": list(map(stamp, received + handling)), "arrived": list(map(stamp, received + handling + took))}
    given = street(km, received.tolist(), went=["Depot"] * 600, **stamps) | {"MINUTES_PER_KM": None}
    fields = {"RECEIVED_FIELD": "received", "DISPATCHED_FIELD": "sent", "ARRIVED_FIELD": "arrived"}
    records = {"EXISTING": given["EXISTING"], "INCIDENTS": given["DEMAND"], "STATION_FIELD": "went", **fields}
    run("calibrateresponse", **records, OUTPUT_CALIBRATION=tmp_path / "times.json")
    rules = table(minutes=[7.5, 7.5], share=[0.9] * 2, clock=["call", "alarm"])
    given |= fields | {"CALIBRATION": tmp_path / "times.json", "STANDARDS_TABLE": rules, "SERVICE_MINUTES": 1}
    shares = column(run("simulateresponse", **given), "share", "SUMMARY")
    assert shares == pytest.approx([np.mean(handling + took <= 7.5), np.mean(took <= 7.5)], abs=0.025)


def two_ends(**keys):
    """Three calls in four are at the east station, which has no vehicle."""
    given = {"EXISTING": points([(0, 0), (9000, 0)], station=["West", "East"]), "EXISTING_ID_FIELD": "station"}
    given |= {"DEMAND": points([(100, 0), (8900, 0)], calls=[1, 3]), "DEMAND_FIELD": "calls", "DEMAND_MINUTES": 4}
    return given | {"CALLS_PER_HOUR": 0.2, "SERVICE_MINUTES": 0.1, "OUTPUT_POSTS": TEMPORARY} | keys


@pytest.mark.parametrize(("home", "move_up"), [("West", "cover"), ("roving", "none"), (None, "none")])
def test_a_vehicle_that_moves_up_or_has_no_home_waits_where_it_covers_most(home, move_up, tmp_path):
    given = two_ends(FLEET=table(station=[home], type=["ambulance"]), MOVE_UP=move_up, REPORT=tmp_path / "r.html")
    found = run("simulateresponse", **given)
    assert found["SHARE"] == pytest.approx(0.75, abs=0.02)
    assert [(row["free"], row["station"], row["cover"]) for row in rows(found["OUTPUT_POSTS"])] == [(1, "East", 0.75)]
    assert "Posts to fill first" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_closing_a_post_takes_its_cover_away():
    found = run("simulateresponse", **two_ends(FLEET=table(station=["roving"]), CLOSED=points([(9000, 0)])))
    assert (found["OLD_SHARE"], found["SHARE"]) == pytest.approx((0.75, 0.25), abs=0.02)


def test_an_on_call_crew_keeps_its_turnout_and_its_chances_under_a_plan():
    fleet = table(station=["East"], type=["pump"], Turnout=[2.5], Availability=["8-20: 20%; 0.8"])
    added = points([(9000, 0)], action=["staff"], vehicles=["add ladder"])
    given = two_ends(FLEET=fleet, WHEN_BUSY="lost", VEHICLE_TYPE="pump", MINUTES_PER_KM=1, OUTPUT_POSTS=None)
    found = run("simulateresponse", **given, PROPOSED=added, ACTION_FIELD="action", PROPOSED_TYPES_FIELD="vehicles")
    assert (found["OLD_SHARE"], found["SHARE"]) == pytest.approx((0.375, 0.375), abs=0.02)
    assert found["MEAN_MINUTES"] == pytest.approx(2.5 + 0.75 * 0.1 + 0.25 * 8.9, abs=0.15)


def test_a_turnout_in_seconds_stops_a_simulation_and_no_tool_that_has_no_use_for_it():
    given = two_ends(FLEET=table(station=["East"], turnout=[90]))
    assert "turnout in minutes" in refusal("simulateresponse", **given)
    own = {key: given[key] for key in ("EXISTING", "FLEET", "DEMAND", "DEMAND_FIELD", "DEMAND_MINUTES")}
    found = run("evaluatesites", **own)
    assert found.summary["demand"]["before"] == 3 and "Only a simulation" in found.warnings


def test_a_replay_fits_the_share_out_of_service_unless_it_is_given(tmp_path):
    sent = np.where(np.random.default_rng(1).random(600) < 0.25, "East", "West").tolist()
    given = street([1] * 600, range(0, 72_000, 120), sent=sent) | {"STATION_FIELD": "sent", "SERVICE_MINUTES": 0.1}
    given |= {"EXISTING": two_ends()["EXISTING"], "WHEN_BUSY": "lost", "RUNS": 2}
    found = run("simulateresponse", **given)
    assert found["OUT_OF_SERVICE"] == pytest.approx(sent.count("East") / 600, abs=0.02) and "fitted" in found.log
    assert run("simulateresponse", **given, MOVE_UP="cover")["OUT_OF_SERVICE"] == found["OUT_OF_SERVICE"]
    drawn = run("simulateresponse", **given | {"ARRIVALS": "random"})
    assert drawn["OUT_OF_SERVICE"] == found["OUT_OF_SERVICE"]
    assert drawn["NEAREST_AWAY"] == pytest.approx(sent.count("East") / 600, abs=0.03)
    assert run("simulateresponse", **given, OUT_OF_SERVICE=0, OUTPUT_STUDY=tmp_path / "s.json")["NEAREST_AWAY"] == 0
    assert run("simulateresponse", STUDY=tmp_path / "s.json")["OUT_OF_SERVICE"] == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"SCENE_FIELD": None}, "HOSPITALS needs SCENE_FIELD or SCENE_MINUTES"),
        ({"SCENE_FIELD": "arrived"}, "the stamp at which the vehicle left"),
        ({"HOSPITALS": None, "CLEARED_FIELD": None}, "nowhere to take them"),
        ({"DIVERT": True}, "DIVERT needs CALL_CLASS_FIELD"),
        ({"GROWTH": 0.2}, "a fifth more calls as 1.2"),
        ({"SCENE_MINUTES": 10, "SERVICE_MINUTES": 50}, "Clear one"),
    ],
)
def test_what_cannot_count_is_refused(keys, words):
    assert words in refusal("simulateresponse", **journey(**keys))


def test_hospitals_work_on_a_friction_surface_and_dispatch_from_the_road_is_refused(tmp_path):
    surface = raster(tmp_path / "friction.tif", np.ones((5, 45)), -2100, 500, 200)
    given = journey(FRICTION=surface, MINUTES_PER_KM=None, HOSPITALS=points([(6000, 0)]))
    assert column(run("simulateresponse", **given)) == pytest.approx([3, 19], abs=0.3)
    assert "on its way" in refusal("simulateresponse", **given, DISPATCH_FROM="anywhere")


def test_the_dialog_recognises_the_later_stamps_and_leaves_the_absence_to_be_fitted():
    dialog = dialog_of("simulateresponse", OUT_OF_SERVICE=None)
    assert not shown(dialog) & {"PRIORITY_ORDER", "SCENE_FIELD"}
    dialog.form.wrappers["DEMAND"].setParameterValue(str(SAMPLE / "ambulance.csv"), dialog.form.processing_context)
    values = dialog.form.parameters()
    assert (values["SCENE_FIELD"], values["HANDOVER_FIELD"]) == ("Left Scene", "At Hospital")
    assert values["OUT_OF_SERVICE"] is None and "PRIORITY_ORDER" in values
