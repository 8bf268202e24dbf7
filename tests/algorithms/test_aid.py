"""AID against hand calculation, and against runs with and without the neighbour among the stations."""

import pytest
from test_plan_actions import EAST, MIDDLE, WEST, proposed, row, street

from helpers import SAMPLE
from helpers.layers import boxes, coordinates, opened, points, rows, table
from helpers.running import TEMPORARY, refusal, run


def town(marked=False, **more):
    """East is the neighbour's. It is in EXISTING too if it is `marked`."""
    own = {} if marked else {"EXISTING": points([WEST], title=["West"], engines=[1])}
    return street(**own, AID=points([EAST], name="neighbours", station=["East"])) | more


@pytest.mark.parametrize("marked", [False, True])
def test_aid_responds_and_is_shown_apart(marked):
    districts = boxes([(0, -9, 4000, 9), (4000, -9, 8000, 9)])
    outputs = dict.fromkeys(("OUTPUT_PLANS", "OUTPUT_STATIONS", "OUTPUT_DISTRICTS"), TEMPORARY)
    found = run("evaluatesites", **town(marked), PROPOSED=points([MIDDLE]), DISTRICTS=districts, **outputs)
    assert (found.summary["demand"]["before"], found.summary["demand"]["after"]) == (27, 31)
    for one in (found.summary["demand"], *rows(found["OUTPUT_PLANS"])):
        assert (one["aid_share"], one["own_share"]) == pytest.approx((16 / 31, 15 / 31))
    assert [one["aid_share"] for one in rows(found["OUTPUT_DISTRICTS"])] == pytest.approx([0, 16 / 24])
    assert {one["station"]: one["aid"] for one in rows(found["OUTPUT_STATIONS"])} == {"West": 0, "East": 1, "new 1": 0}


def test_a_search_neither_closes_it_nor_builds_it_again():
    study = town(AID=points([(-9000, 0)]), CANDIDATES=points([(6500, 0), MIDDLE]))
    assert run("sitefacilities", **study, COUNT=0, CLOSE=1)["CLOSED_STATIONS"] == "West"
    study = town(CANDIDATES=study["CANDIDATES"])
    assert coordinates(run("sitefacilities", **study, COUNT=1)["OUTPUT"]).tolist() == [list(MIDDLE)]
    assert run("stationcount", **study, TARGET_SHARE=0.85)["COUNT"] == 0


@pytest.mark.parametrize("idea", [row("a", "close", EAST), row("a", "staff", EAST, units=2)])
def test_no_plan_may_change_it(idea):
    assert "'East', which is a neighbour's" in refusal("evaluatesites", **town(), **proposed(idea))


def test_nor_may_closed():
    assert "'East', which is a neighbour's" in refusal("evaluatesites", **town(), CLOSED=points([EAST]))


def test_a_simulation_equals_those_with_and_without_the_station():
    calls = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 15, "DAYS": 7, "RUNS": 2}
    (found,) = rows(run("simulateresponse", **town(), **calls)["SUMMARY"])
    both, alone = (run("simulateresponse", **study, **calls)["SHARE"] for study in (street(), town(AID=None)))
    assert (found["share"], found["own_share"], found["aid_share"]) == pytest.approx((both, alone, both - alone))


def test_it_has_an_engine_unless_the_fleet_lists_its_vehicles():
    def after(kind, **fleet):
        study = town(UNITS_FIELD=None, FLEET=table(**fleet), VEHICLE_TYPE=kind)
        return run("evaluatesites", **study).summary["demand"]["after"]

    own = {"station": ["West"] * 3, "type": ["ladder", "ladder", "engine"]}
    assert (after("engine", **own), after("ladder", **own)) == (27, 3)
    assert after("ladder", station=["West", "East"], type=["engine", "ladder"]) == 24


def test_a_neighbours_station_of_the_same_name_gets_none_of_our_vehicles():
    stations = {"EXISTING": points([WEST], title=["Station 1"]), "AID": points([EAST], title=["Station 1"])}
    study = town(**stations, UNITS_FIELD=None, FLEET=table(station=["1", "1"]), DEMAND_GOAL="backup")
    assert run("evaluatesites", **study).summary["demand"]["after"] == 3


def test_the_records_take_it_for_a_station_like_any_other():
    stations = f"{SAMPLE / 'town.gpkg'}|layername=stations"
    export = {
        "INCIDENTS": f"{SAMPLE / 'town.gpkg'}|layername=incidents",
        "TIME_FIELD": "travel_s",
        "TIME_UNIT": "seconds",
        "TIME_BASIS": "travel",
        "STATION_FIELD": "station",
        "OUTPUT_RECORDS": TEMPORARY,
    }
    own, other = (opened(f"{stations}|subset=name {sign} 'Westfield'") for sign in ("<>", "="))
    for tool in ("reviewperformance", "calibrateresponse"):
        whole, aided = run(tool, **export, EXISTING=stations), run(tool, **export, EXISTING=own, AID=other)
        assert rows(aided["OUTPUT_RECORDS"]) == rows(whole["OUTPUT_RECORDS"])
        assert aided.warnings == whole.warnings
