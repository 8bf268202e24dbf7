"""A calibration of several classes of call and types of vehicle, against the distributions that made its records."""

import json
from statistics import NormalDist

import numpy as np
import pytest
from test_standards_table import NEVER_BUSY, card, standards

from helpers import ROOT
from helpers.layers import points, table
from helpers.running import TEMPORARY, refusal, run

STATIONS = np.array([(2000.0, 2000), (8000, 2500), (5000, 8000), (9000, 8500)])
NAMES = ["1", "2", "3", "4"]
BASES = {"engine": [0, 1, 2, 3], "ladder": [0]}
PACE = {"urgent": 1.0, "routine": 1.6}
DEVIATION = 0.2
RNG = np.random.default_rng(0)
PLACES = RNG.uniform(0, 10_000, (3000, 2))
CLASSES = RNG.choice(list(PACE), len(PLACES))
FLEET = {"station": ["1", "2", "3", "4", "1"], "type": ["engine"] * 4 + ["ladder"]}
BY_CLASS = {"CALL_CLASS_FIELD": "priority"}
BY_BOTH = {**BY_CLASS, "CALL_TYPE_FIELD": "unit_type"}


def typical(kind):
    """Each call's minutes, and the station that goes. A ladder is slower, and only one station has one."""
    km = np.linalg.norm(PLACES[:, None] - STATIONS[BASES[kind]], axis=2) / 1000
    pace = np.array([PACE[name] for name in CLASSES]) * (1.3 if kind == "ladder" else 1)
    return pace * (1.5 + 1.2 * km.min(axis=1)), np.array(BASES[kind])[km.argmin(axis=1)]


def truth(kind, name, minutes):
    chances = [NormalDist(0, DEVIATION).cdf(one) for one in np.log(minutes / typical(kind)[0])]
    return np.mean(chances, where=name == CLASSES)


def export(**more):
    """An engine and a ladder go to each call."""
    minutes, station = map(np.concatenate, zip(*map(typical, BASES)))
    columns = {
        "incident": np.tile(np.arange(len(PLACES)), 2),
        "priority": np.tile(CLASSES, 2),
        "unit_type": np.repeat(list(BASES), len(PLACES)),
        "station": np.array(NAMES)[station],
        "minutes": minutes * np.random.default_rng(1).lognormal(0, DEVIATION, len(minutes)),
    }
    return points(np.tile(PLACES, (2, 1)), **columns | more)


def stations(count=4):
    return {"EXISTING": points(STATIONS[:count], station=NAMES[:count]), "EXISTING_ID_FIELD": "station"}


def calibrate(path, **keys):
    fields = {"INCIDENT_ID_FIELD": "incident", "TIME_FIELD": "minutes", "STATION_FIELD": "station"}
    return run("calibrateresponse", **stations() | fields | {"INCIDENTS": export()} | keys, OUTPUT_CALIBRATION=path)


def planning(path, **keys):
    given = {"DEMAND": points(PLACES, priority=CLASSES), "FLEET": table(**FLEET), "CALIBRATION": path}
    return stations() | BY_CLASS | given | keys


def share(found):
    row = found.summary["demand"]
    return row["after"] / row["total"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("groups")
    choices = {"all": {}, "engines": {"CALL_CLASSES": "urgent", "VEHICLE_TYPE": "engine"}}
    choices["unplaced engines"] = {**choices["engines"], "STATION_FIELD": None}
    choices["seen ladders"] = {"CALL_CLASSES": "urgent", "VEHICLE_TYPE": "Ladder"}
    choices["based ladders"] = {**choices["seen ladders"], "STATION_FIELD": None, "FLEET": table(**FLEET)}
    for name, keys in choices.items():
        calibrate(folder / f"{name}.json", **BY_BOTH, **keys)
    return {name: folder / f"{name}.json" for name in choices}


@pytest.mark.parametrize("name", PACE)
@pytest.mark.parametrize(("kind", "minutes"), [("engine", 5), ("ladder", 11)])
def test_a_run_gets_the_model_of_its_class_and_type(files, name, kind, minutes):
    found = run("evaluatesites", **planning(files["all"], CALL_CLASSES=name, VEHICLE_TYPE=kind, DEMAND_MINUTES=minutes))
    assert share(found) == pytest.approx(truth(kind, name, minutes), abs=0.02)
    assert f"the first {kind} at calls of class {name}" in found.log and "Do not rely" not in found.log


@pytest.mark.parametrize("tool", ["evaluatesites", "simulateresponse"])
def test_each_row_of_the_standards_gets_its_own_model(tool, tmp_path):
    asked = [("urgent", "engine", 5), ("routine", "engine", 8), ("urgent", "ladder", 11)]
    rows = standards([(f"{a} {b}", a, "", b, "", "", "alarm", str(minutes), "90%") for a, b, minutes in asked])
    assert "Do not rely" not in calibrate(tmp_path / "c.json", **BY_BOTH, STANDARDS_TABLE=rows).warnings
    given = planning(tmp_path / "c.json", STANDARDS_TABLE=rows, OUTPUT_SCORECARD=TEMPORARY)
    found = card(run(tool, **given, **(NEVER_BUSY if tool == "simulateresponse" else {})), "share")
    for name, kind, minutes in asked:
        assert np.ravel(found[f"{name} {kind}"]) == pytest.approx([truth(kind, name, minutes)], abs=0.03)


def test_each_custom_objective_gets_its_types_model_and_its_own_turnouts(tmp_path):
    """Engines leave station 2 two minutes late. The ladder's model, which comes first, knows nothing of that."""
    urgent = CLASSES == "urgent"
    travel, station = map(np.concatenate, zip(*map(typical, BASES)))
    turnout = np.where(station == 1, 3.0, 1.0)
    minutes = turnout + travel * np.random.default_rng(3).lognormal(0, DEVIATION, len(travel))
    keys = {"INCIDENTS": export(minutes=minutes, turnout=turnout), "READY_FIELD": "turnout", "CALL_CLASSES": "urgent"}
    calibrate(tmp_path / "c.json", **BY_BOTH, **keys)
    given = stations() | {"FLEET": table(**FLEET), "CALIBRATION": tmp_path / "c.json", "COUNT": 1}
    cells = [
        1,
        "coverage",
        12,
        "",
        "",
        "name=ladder; type=ladder",
        1,
        "coverage",
        6,
        "",
        "",
        "name=engine; type=engine",
    ]
    found = run("sitecustom", **given, CANDIDATES=points([(0, 0)]), LAYERS=[points(PLACES[urgent])], OBJECTIVES=cells)
    for (kind, limit), own in zip({"engine": 6, "ladder": 12}.items(), np.split(minutes, 2)):
        assert found.summary[kind]["before"] / urgent.sum() == pytest.approx(np.mean(own[urgent] <= limit), abs=0.03)


@pytest.mark.parametrize(
    "keys",
    [
        {"CALL_CLASSES": "routine", "VEHICLE_TYPE": "engine"},
        {"VEHICLE_TYPE": "engine"},
        {"CALL_CLASSES": "urgent", "VEHICLE_TYPE": "ladder"},
        {"CALL_CLASSES": "urgent"},
    ],
)
def test_it_is_refused_for_other_classes_and_types(files, keys):
    message = refusal("evaluatesites", **planning(files["engines"], **keys))
    assert "only of: the first engine at calls of class urgent" in message and "calibrate again" in message


def test_a_run_that_knows_no_classes_or_types_is_told_whose_times_it_has(files):
    urgent = points(PLACES[CLASSES == "urgent"])
    found = run("evaluatesites", **stations(), DEMAND=urgent, CALIBRATION=files["engines"], DEMAND_MINUTES=5)
    assert share(found) == pytest.approx(truth("engine", "urgent", 5), abs=0.02)
    assert "the first engine at calls of class urgent" in found.log


def test_a_types_model_counts_from_the_stations_that_have_it(files):
    keys = {"CALL_CLASSES": "urgent", "VEHICLE_TYPE": "ladder", "DEMAND_MINUTES": 11}
    for name in ("based ladders", "seen ladders"):
        found = run("evaluatesites", **planning(files[name], **keys))
        assert share(found) == pytest.approx(truth("ladder", "urgent", 11), abs=0.02)
    fewer = keys | {"VEHICLE_TYPE": "engine", "FLEET": table(station=NAMES, type=["engine"] * 2 + ["ladder"] * 2)}
    assert "did not know which stations" in refusal("evaluatesites", **planning(files["unplaced engines"], **fewer))
    everywhere = planning(files["seen ladders"], CALL_CLASSES="urgent", FLEET=None)
    assert "these stations did not have: 2, 3, 4" in refusal("evaluatesites", **everywhere)


@pytest.mark.parametrize(("keys", "remedy"), [({}, "CALL_CLASS_FIELD"), (BY_CLASS, "CALL_CLASSES")])
def test_a_blend_is_not_trusted_and_names_what_separates_it(keys, remedy, tmp_path):
    calibrate(tmp_path / "c.json", **keys)
    verdict = json.loads((tmp_path / "c.json").read_text(encoding="utf-8"))["verdict"]
    assert verdict.startswith("Do not rely") and "'priority', 'routine' takes" in verdict and remedy in verdict
    assert verdict.partition(" over a like way")[0] in run("evaluatesites", **planning(tmp_path / "c.json")).warnings


def test_columns_that_separate_nothing_or_are_no_class_leave_the_verdict(tmp_path):
    urgent = CLASSES == "urgent"
    minutes = typical("engine")[0][urgent] * np.random.default_rng(2).lognormal(0, DEVIATION, urgent.sum())
    labels = {"priority": np.arange(len(minutes)) % 3, "met_target": np.where(minutes < 4, "yes", "no")}
    calls = points(PLACES[urgent], minutes=minutes, **labels)
    found = run("calibrateresponse", **stations(), INCIDENTS=calls, TIME_FIELD="minutes")
    assert "blends" not in found.log


def test_calls_from_a_missing_station_are_still_reached_and_every_document_names_it(tmp_path):
    keys = {"CALL_CLASSES": "urgent", "VEHICLE_TYPE": "engine", **stations(3)}
    made = calibrate(tmp_path / "c.json", **BY_BOTH, **keys, REPORT=tmp_path / "c.html")
    count = np.count_nonzero(CLASSES == "urgent")
    assert f"Of {count:,} recorded incidents" in made.log
    given = planning(tmp_path / "c.json", **keys, DEMAND_MINUTES=4, FLEET=table(station=NAMES[:3], type=["engine"] * 3))
    found = run("evaluatesites", **given, REPORT=tmp_path / "r.html")
    assert share(found) == pytest.approx(truth("engine", "urgent", 4), abs=0.02)
    assert f"learnt from {count:,} recorded incidents" in found.log
    run("simulateresponse", **given, **NEVER_BUSY, REPORT=tmp_path / "s.html")
    for text in (found.warnings, *((tmp_path / name).read_text(encoding="utf-8") for name in ("r.html", "s.html"))):
        assert f"lacks: 4 ({np.count_nonzero(typical('engine')[1] == 3):,})" in text


def test_a_file_that_knows_no_classes_is_refused_for_some_of_them_and_keeps_its_figures():
    path = ROOT / "tests" / "install" / "formats" / "calibration-1.json"
    said = refusal("evaluatesites", **planning(path, CALL_CLASSES="urgent", VEHICLE_TYPE="engine"))
    assert "knows no classes" in said and "CALL_CLASS_FIELD" in said
    found = run("evaluatesites", **planning(path, VEHICLE_TYPE="engine"))
    plain = run("evaluatesites", **stations(), DEMAND=points(PLACES), CALIBRATION=path)
    assert share(found) == pytest.approx(share(plain))
    assert "knows no types" in found.warnings and not plain.warnings


def test_san_francisco_from_its_raw_export(shared_data, tmp_path):
    """Its records have 86.7% of 3,885 first engines at urgent calls within 4 minutes of travel."""
    city = f"{shared_data / 'san_francisco.gpkg'}|layername="
    calls = f"delimitedtext://{(shared_data / 'sf_runs.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    keys = {"EXISTING": city + "fire_stations", "NETWORK": city + "roads", "TIME_BASIS": "travel"}
    keys |= {"INCIDENT_ID_FIELD": "Call Number", "CALL_SIGN_FIELD": "Unit ID", "CALL_TYPE_FIELD": "Unit Type"}
    keys |= {"CALL_CLASS_FIELD": "Final Priority", "CALL_CLASSES": "3", "VEHICLE_TYPE": "ENGINE"}
    stamps = {"RECEIVED": "Received", "DISPATCHED": "Dispatch", "ENROUTE": "Response", "ARRIVED": "On Scene"}
    keys |= {f"{key}_FIELD": f"{name} DtTm" for key, name in stamps.items()}
    made = run("calibrateresponse", **keys, INCIDENTS=calls, STANDARD_MINUTES=4, OUTPUT_CALIBRATION=tmp_path / "c.json")
    assert "Of 3,885 recorded incidents, 86.7% arrived" in made.log
    found = run("evaluatesites", **keys, DEMAND=calls, DEMAND_MINUTES=4, CALIBRATION=tmp_path / "c.json")
    assert share(found) == pytest.approx(0.867, abs=0.02)
    assert "35 (104), 51 (30)" in found.warnings


@pytest.mark.parametrize("choice", [{"CALL_CLASSES": "urgent"}, {"VEHICLE_TYPE": "engine"}])
def test_a_blend_by_a_column_that_nobody_gave_never_stands_for_a_part(choice, tmp_path):
    path = tmp_path / "c.json"
    each_its_own_call = {"INCIDENT_ID_FIELD": None, "STATION_FIELD": None}
    calibrate(path, **each_its_own_call)
    assert "has no model of" in refusal("evaluatesites", **planning(path, **choice))
    assert "Do not rely" in run("evaluatesites", **planning(path)).warnings
