"""MOVED_FROM_FIELD against a run in which the station stands at its new place today."""

import pytest
from test_plan_actions import EAST, MIDDLE, WEST, by_plan, proposed, row, street, travel

from helpers.layers import points, rows, table
from helpers.running import TEMPORARY, refusal, run

THERE = (4500, 0)


def moving(*given):
    """Each is a row, and the station that it names."""
    return proposed(*(one | {"from": name} for one, name in given)) | {"MOVED_FROM_FIELD": "from"}


def town(**more):
    fleet = table(
        station=["West", "East", "East", "East"],
        type=["engine", "engine", "ladder", "engine"],
        crew=[4, 5, 3, 2],
        shift=[None, None, None, "7-19"],
    )
    return street(UNITS_FIELD=None, FLEET=fleet) | more


def moved_already():
    return {"EXISTING": points([THERE, WEST], title=["East", "West"])}


@pytest.mark.parametrize("kind", ["straight", "network", "friction", "scatter"])
@pytest.mark.parametrize(
    "aim",
    [{"DEMAND_GOAL": "force", "FORCE": 10, "HOURS": "8-12"}, {"DEMAND_GOAL": "mean", "VEHICLE_TYPE": "ladder"}],
    ids=["force", "ladder"],
)
def test_a_station_brings_its_vehicles(kind, aim, tmp_path):
    study = town(**aim, **travel(kind, tmp_path))
    found = run("evaluatesites", **study, **moving((row("a", "Move", THERE), "east"))).summary["demand"]
    assert found["after"] == pytest.approx(run("evaluatesites", **study | moved_already()).summary["demand"]["after"])
    assert found["after"] not in (found["before"], 0)


def test_it_keeps_its_shifts_in_a_simulation():
    study = town(CALLS_PER_HOUR=4, SERVICE_MINUTES=30, DAYS=20, RUNS=2)
    plans = (
        moving((row("a", "move", THERE), "East")),
        moved_already(),
        proposed(row("a", "close", EAST), row("a", "add", THERE, 3)),
    )
    moved, there, always_on_duty = (run("simulateresponse", **study | keys)["SHARE"] for keys in plans)
    assert moved == there < always_on_duty


def test_its_row_may_give_it_other_vehicles():
    ideas = (
        (row("own", "move", THERE), "East"),
        (row("one", "move", THERE, units=1), "West"),
        (row("none", "move", THERE, types="0"), "East"),
        (row("listed", "move", THERE, types="engine(9)"), "East"),
        (row("new", "add", THERE, units=2), None),
    )
    found = run("evaluatesites", **town(DEMAND_GOAL="force", FORCE=8), **moving(*ideas))
    assert by_plan(found) == {"own": 12, "one": 24, "none": 0, "listed": 12, "new": 28}
    assert {one["plan"]: (one["moved_from"], one["moved_km"], one["vehicles"]) for one in rows(found["OUTPUT"])} == {
        "own": ("East", 1.5, "engine(5), ladder(3)"),
        "one": ("West", 4.5, "engine(4)"),
        "none": ("East", 1.5, "0"),
        "listed": ("East", 1.5, "engine(9)"),
        "new": (None, None, "engine(4), engine(4)"),
    }


@pytest.mark.parametrize(("name", "said"), [("East", "Station East"), ("Fire Station #33", "Fire Station #33")])
def test_a_move_is_reported_as_one(name, said, tmp_path):
    study = street(EXISTING=points([WEST, EAST], title=["West", name], engines=[1, 1]))
    outputs = {"OUTPUT_STATIONS": TEMPORARY, "REPORT": tmp_path / "a.html"}
    found = run("evaluatesites", **study, **moving((row("a", "move", THERE), name)), **outputs)
    assert "With 1 station moved, " in found.log
    assert f"a: {said} moves 1.5 km to site 1." in found.log
    assert [one["status"] for one in rows(found["OUTPUT_STATIONS"])] == ["existing", "vacated", "moved"]
    assert f"a: Move {said} by 1.5 km, to a site" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_row_that_closes_it_says_which_station_is_meant():
    ideas = moving((row("a", "close", EAST), "the old one"), (row("a", "move", THERE), "The old one"))
    assert by_plan(run("evaluatesites", **street(units=(1, 2), DEMAND_GOAL="backup"), **ideas)) == {"a": 12}


def test_the_sites_of_a_search_repeat_its_figures():
    study = street(units=(1, 2), CANDIDATES=points([(2000, 0), (3100, 0), (5100, 0)]), DEMAND_GOAL="backup")
    found = run("sitefacilities", **study, COUNT=1, MOVABLE=1)
    again = run("evaluatesites", **study, PROPOSED=found["OUTPUT"], MOVED_FROM_FIELD="moved_from")
    assert again.summary["demand"]["after"] == found.summary["demand"]["after"] > 24
    assert "With 1 new station and 1 station moved, " in again.log
    assert run("evaluatesites", **study, PROPOSED=found["OUTPUT"]).summary == again.summary


@pytest.mark.parametrize(
    ("ideas", "words"),
    [
        ([(row("a", "move", THERE), "Est")], "would move the station 'Est', but today's are: West, East"),
        ([(row("a", "move", THERE), "East"), (row("a", None, MIDDLE), "East")], "1, 2 move the station 'East' to more"),
        ([(row("a", "move", THERE), "East"), (row("a", "staff", EAST, 2), None)], "1, 2 both close and staff"),
    ],
)
def test_a_faulty_move_is_named(ideas, words):
    assert words in refusal("evaluatesites", **street(), **moving(*ideas))


@pytest.mark.parametrize("name", ["evaluatesites", "simulateresponse"])
@pytest.mark.parametrize("idea", [(row("a", "staff", EAST, 2), None), (row("a", "move", THERE, 2), "East")])
def test_a_count_of_vehicles_is_refused_where_they_have_shifts(name, idea):
    calls = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30} if name == "simulateresponse" else {"HOURS": "22-6"}
    assert "its own have shifts" in refusal(name, **town(**calls), **moving(idea))


def test_a_name_of_two_stations_is_refused():
    study = street(EXISTING=points([WEST, EAST], title=["Main", "Main"], engines=[1, 2]))
    assert "several are called so" in refusal("evaluatesites", **study, **moving((row("a", "move", THERE), "Main")))


def test_a_searchs_list_leaves_a_moved_station_its_shifts():
    study = town(HOURS="8-12", DEMAND_GOAL="backup", CANDIDATES=points([THERE]), FIXED_FIELD="fixed")
    study["EXISTING"] = points([WEST, (20000, 0)], title=["West", "East"], fixed=[1, 0])
    sites = run("sitefacilities", **study, COUNT=0, MOVABLE=1)["OUTPUT"]
    assert rows(sites)[0]["vehicles"] == "engine(5), ladder(3), engine(2)"
    calls = town(CALLS_PER_HOUR=4, SERVICE_MINUTES=30, DAYS=20, RUNS=2, OUTPUT_STATIONS=TEMPORARY)
    moved = run("simulateresponse", **calls, PROPOSED=sites, MOVED_FROM_FIELD="moved_from")
    assert moved["SHARE"] == run("simulateresponse", **calls | moved_already())["SHARE"]
    stations = [(one["status"], one["moved_to"]) for one in rows(moved["OUTPUT_STATIONS"])]
    assert stations == [("existing", None), ("vacated", "new 1"), ("moved", None)]
    at_night = run("evaluatesites", **town(HOURS="22-6"), PROPOSED=sites, MOVED_FROM_FIELD="moved_from")
    assert rows(at_night["OUTPUT"])[0]["vehicles"] == "engine(5), ladder(3)"
    assert "moves with its own vehicles and shifts" in at_night.warnings


def test_a_list_that_is_chosen_is_on_duty_at_all_hours():
    study, own = town(CALLS_PER_HOUR=4, SERVICE_MINUTES=30, DAYS=20, RUNS=2), "engine(5), ladder(3), engine(2)"
    plans = (
        moving((row("a", "move", THERE, types=own), "East")),
        proposed(row("a", "close", EAST), row("a", "add", THERE, types=own)),
    )
    assert len({run("simulateresponse", **study | keys)["SHARE"] for keys in plans}) == 1
