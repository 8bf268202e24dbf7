"""ACTION_FIELD against hand calculation, and against separate runs with CLOSED, UNITS_FIELD and BARRIERS."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY

from helpers.layers import boxes, layer, lines, points, raster, rows, table
from helpers.running import TEMPORARY, refusal, run

WEST, EAST, MIDDLE = (0, 0), (6000, 0), (3000, 0)
HOMES, PEOPLE = [(500, 0), (1500, 0), (3200, 0), (5000, 0), (7000, 0)], [1, 2, 4, 8, 16]
KEYS = {
    "PLAN_FIELD": "plan",
    "ACTION_FIELD": "action",
    "PROPOSED_UNITS_FIELD": "units",
    "PROPOSED_TYPES_FIELD": "types",
    "BARRIER_RADIUS_FIELD": "radius",
}


def street(units=(1, 1), **more):
    """A minute a km and a target of 2 minutes, so each station reaches 2 km."""
    return {
        "EXISTING": points([WEST, EAST], name="stations", title=["West", "East"], engines=units),
        "EXISTING_ID_FIELD": "title",
        "UNITS_FIELD": "engines",
        "DEMAND": points(HOMES, people=PEOPLE),
        "DEMAND_FIELD": "people",
        "DEMAND_MINUTES": 2,
        "READY_MINUTES": 0,
        "MINUTES_PER_KM": 1,
    } | more


def row(plan, action, place, units=None, types=None, radius=None):
    return {"plan": plan, "action": action, "place": place, "units": units, "types": types, "radius": radius}


def proposed(*given):
    columns = {name: [one[name] for one in given] for name in given[0]}
    return {"PROPOSED": points(columns.pop("place"), name="ideas", **columns), **KEYS}


def by_plan(found, field="after"):
    return {one["plan"]: one[field] for one in rows(found["SUMMARY"]) if one["objective"] == "demand"}


IDEAS = (
    row("add", None, MIDDLE),
    row("Move east", " Close ", (6030, 40), units=7),
    row("move  EAST", "ADD", (4500, 0), units=2),
    row("close", "close", WEST),
    row("staff", "staff", EAST, units=2),
    row("staff", "staff", WEST, units=0),
    row("flood", "Barrier", (5500, 0), radius=100),
)


def test_each_row_acts_in_its_own_plan():
    found = run("evaluatesites", **street(), **proposed(*IDEAS), OUTPUT_STATIONS=TEMPORARY)
    assert by_plan(found) == {"add": 31, "close": 24, "flood": 19, "Move east": 15, "staff": 24}
    assert set(by_plan(found, "before").values()) == {27}
    assert by_plan(found, "level") == {"add": 1, "close": 0, "flood": 0, "Move east": 0, "staff": 0}
    closed = {(one["plan"], one["station"]) for one in rows(found["OUTPUT_STATIONS"]) if one["status"] == "closed"}
    assert closed == {("close", "West"), ("Move east", "East")}
    assert sorted(one["plan"] for one in rows(found["OUTPUT"])) == ["Move east", "add"]
    twice = run("evaluatesites", **street(DEMAND_GOAL="backup"), **proposed(*IDEAS))
    assert by_plan(twice) == {"add": 10, "close": 0, "flood": 0, "Move east": 12, "staff": 24}


def travel(kind, folder):
    if kind == "network":  # a street, and a way round by the north
        paths = [[(x, 0), (x + 1000, 0)] for x in range(-1000, 8000, 1000)] + [[(4000, 0), (5000, 700), (6000, 0)]]
        return {"NETWORK": lines(paths), "DEFAULT_SPEED": 60}
    if kind == "friction":
        return {"FRICTION": raster(folder / "pace.tif", np.ones((20, 100)), -1025, 1025, 100)}
    return {"SCATTER": 0.3} if kind == "scatter" else {}


def disc(place, metres):
    return QgsGeometry.fromPointXY(QgsPointXY(*place)).buffer(metres, 16).asWkt()


WALL = "Polygon((900 -50, 950 -50, 950 50, 900 50, 900 -50))"  # of today


def separately():
    """The plans of IDEAS, with the keys that know no actions."""
    return {
        "add": {"PROPOSED": points([MIDDLE])},
        "close": {"CLOSED": points([WEST])},
        "Move east": {"CLOSED": points([EAST]), "PROPOSED": points([(4500, 0)], n=[2]), "PROPOSED_UNITS_FIELD": "n"},
        "staff": {"EXISTING": street(units=(0, 2))["EXISTING"]},
        "flood": {"BARRIERS": layer([WALL, disc((5500, 0), 100)])},
    }


@pytest.mark.parametrize(
    ("kind", "goal"),
    [("straight", goal) for goal in ("coverage", "expected", "force", "mean", "worst", "survival", "capacity")]
    + [("network", "mean"), ("network", "backup"), ("friction", "mean"), ("scatter", "expected")],
)
def test_each_plan_equals_a_run_of_its_own(kind, goal, tmp_path):
    aim = {"capacity": {"CAPACITY": 20}, "force": {"DEMAND_GOAL": goal, "FORCE": 8}}.get(goal, {"DEMAND_GOAL": goal})
    aim |= {"HANDLING_MINUTES": 1, "TIME_BASIS": "travel"} if goal == "survival" else {}
    study = street(**travel(kind, tmp_path), **aim, BARRIERS=layer([WALL]), OUTPUT_DEMAND=TEMPORARY)
    found = run("evaluatesites", **study, **proposed(*IDEAS))
    today = run("evaluatesites", **study).summary["demand"]["after"]
    assert list(by_plan(found, "before").values()) == pytest.approx([today] * 5)
    for name, keys in separately().items():
        alone = run("evaluatesites", **study | keys)
        assert by_plan(found)[name] == pytest.approx(alone.summary["demand"]["after"]), name
        minutes = [one["minutes"] for one in rows(found["OUTPUT_DEMAND"]) if one["plan"] == name]
        assert minutes == pytest.approx([one["minutes"] for one in rows(alone["OUTPUT_DEMAND"])]), name


def test_the_scale_is_one_whatever_the_plans_are_called():
    study = street(DEMAND_GOAL="mean", CANDIDATES=points(HOMES))
    renamed = [one | {"plan": "z" if one["plan"] == "add" else one["plan"]} for one in IDEAS]
    first, second = (run("evaluatesites", **study, **proposed(*ideas)) for ideas in (IDEAS, renamed))
    assert 0 < by_plan(first, "level")["add"] == by_plan(second, "level")["z"]


def test_simulated_plans_equal_runs_of_their_own(tmp_path):
    calls = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30, "DAYS": 20, "RUNS": 2, "OUTPUT_STATIONS": TEMPORARY}
    study = street(**travel("network", tmp_path), **calls, BARRIERS=layer([WALL]))
    found = rows(run("simulateresponse", **study, **proposed(*IDEAS))["OUTPUT_STATIONS"])
    for name, keys in separately().items():
        alone = rows(run("simulateresponse", **study | keys)["OUTPUT_STATIONS"])
        assert [one["calls"] for one in found if one["plan"] == name] == [one["calls"] for one in alone], name
    lone = proposed(IDEAS[-1]) | {"PLAN_FIELD": None}
    shares = [run("simulateresponse", **study | keys)["SHARE"] for keys in (lone, separately()["flood"], {})]
    assert shares[0] == shares[1] < shares[2]


@pytest.mark.parametrize("kind", ["straight", "network"])
def test_every_output_takes_plans_that_add_nothing(kind, tmp_path):
    keys = ("ALTERNATIVES", "AREA_GAPS", "FIRST_DUE", "STANDARDS", "TIES", "ROADS", "STATIONS")
    outputs = {f"OUTPUT_{key}": TEMPORARY for key in keys} | {"REPORT": tmp_path / "report.html"}
    study = street(**travel(kind, tmp_path), AREA=boxes([(-1000, -900, 8000, 900)]), DEMAND_GOAL="mean")
    found = run("evaluatesites", **study, **proposed(*IDEAS[4:]), **outputs)
    assert (sorted(by_plan(found)), rows(found["OUTPUT"])) == (["flood", "staff"], [])
    assert "flood: With the plan's barriers, " in found.log
    assert "staff: With 1 vehicle moved, " in found.log
    assert "staff: Help comes later than today to 3 residents (9.7%)" in found.log
    assert "not measured from today" not in found.log
    first_due = {(one["plan"], one["station"]) for one in rows(found["OUTPUT_FIRST_DUE"]) if one["km2"]}
    assert ("flood", "West") in first_due
    assert ("staff", "West") not in first_due


@pytest.mark.parametrize(
    "parcels",
    [
        lambda **ids: points([(2000, 0), MIDDLE], **ids),
        lambda **ids: layer(["Polygon((0 9, 9000 9, 9000 -900, 8900 0, 0 9))", disc(MIDDLE, 3)], **ids),
    ],
)
def test_a_site_is_called_by_the_parcel_under_it(parcels):
    ideas = points([MIDDLE, (4000, -800)], title=["Plan A", "Plan A"])
    found = run("evaluatesites", **street(CANDIDATES=parcels(parcel=["P1", "P2"])), PROPOSED=ideas, PLAN_FIELD="title")
    assert {one["site"]: one["place"] for one in rows(found["OUTPUT"])} == {1: "parcel P2", 2: "2.2 km west of East"}


def test_staffing_by_type():
    fleet = table(station=["West", "East"], type=["ladder", "engine"], crew=[3, 4])
    study = street(UNITS_FIELD=None, FLEET=fleet, DEMAND_GOAL="force", FORCE=7)
    ideas = row("a", "staff", EAST, types="Engine, ladder(3)"), row("b", "staff", WEST, 2), row("c", "staff", WEST, 3)
    assert by_plan(run("evaluatesites", **study, **proposed(*ideas))) == {"a": 24, "b": 0, "c": 3}


@pytest.mark.parametrize(
    ("shape", "radius", "reached"),
    [
        (lambda **columns: lines([[(5500, -50), (5500, 50)]], **columns), None, 19),
        (lambda **columns: lines([[(5500, 80), (5600, 80)]], **columns), None, 27),
        (lambda **columns: lines([[(5500, 80), (5600, 80)]], **columns), "0.1 km", 19),
        (lambda **columns: boxes([(6900, -50, 7100, 50)], **columns), None, 11),
    ],
)
def test_barriers_of_every_shape(shape, radius, reached):
    keys = {"ACTION_FIELD": "does", "BARRIER_RADIUS_FIELD": "r"}
    found = run("evaluatesites", **street(), PROPOSED=shape(does=["barrier"], r=[radius]), **keys)
    assert (found.summary["demand"]["before"], found.summary["demand"]["after"]) == (27, reached)
    assert ("barriers cut off 16 people (51.6%)" in found.warnings) == (reached == 11)


@pytest.mark.parametrize(
    ("ideas", "words"),
    [
        (
            [row("a", "add", MIDDLE), row("a", "sell", WEST)],
            "feature(s) 2 have an unknown action in ACTION_FIELD: 'sell'",
        ),
        ([row("a", "add", MIDDLE), row("a", "move", WEST)], "feature(s) 2 would move a station, but do not say which"),
        ([row("a", "close", (5700, 0))], "The nearest to the first is 'East', 300 m away"),
        ([row("a", "close", EAST), row("a", "staff", EAST, 2)], "feature(s) 1, 2 both close and staff"),
        ([row("a", "staff", EAST, 1), row("a", "staff", EAST, 2)], "feature(s) 1, 2 each staff the station 'East'"),
        ([row("a", "staff", EAST)], "no vehicles are given"),
        ([row("a", "staff", EAST, 1.5)], "feature(s) 1 have 1.5 in PROPOSED_UNITS_FIELD"),
        ([row("a", "staff", EAST, types="3")], "feature 1, holds the number 3"),
        ([row("a", "add", MIDDLE, 3, "engine")], "list another number of vehicles"),
        ([row("a", "barrier", MIDDLE)], "points with no radius"),
        ([row("a", "barrier", MIDDLE, radius=-5)], "have -5 in BARRIER_RADIUS_FIELD"),
        ([row("a", "add", MIDDLE), row(" ", "close", EAST)], "feature(s) 2. Name each"),
    ],
)
def test_a_faulty_row_is_named(ideas, words):
    assert words in refusal("evaluatesites", **street(), **proposed(*ideas))


def test_keys_that_do_not_fit_together():
    staffing = proposed(row("a", "staff", EAST, 2))
    assert "which CLOSED closes" in refusal("evaluatesites", **street(), **staffing, CLOSED=points([EAST]))
    assert "ACTION_FIELD needs PROPOSED" in refusal("evaluatesites", **street(), ACTION_FIELD="does")
    road = lines([[WEST, EAST]], does=["add"])
    assert "are lines" in refusal("evaluatesites", **street(), PROPOSED=road, ACTION_FIELD="does")
    forgotten = run("evaluatesites", **street(), PROPOSED=staffing["PROPOSED"])
    assert forgotten.summary == run("evaluatesites", **street(), **staffing).summary
