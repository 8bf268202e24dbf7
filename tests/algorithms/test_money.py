"""COST_TABLE in each tool, against hand calculation."""

import pytest
from test_plan_actions import EAST, MIDDLE, WEST, proposed, row, street

from helpers.layers import points, rows, table
from helpers.running import TEMPORARY, refusal, run

COSTS = {"item": ["station", "move", "engine", "vehicle"], "capital": [1000, 700, 90, 30], "yearly": [50, 0, 168, 84]}
CALLS = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 10, "DAYS": 7, "RUNS": 2}
IDEAS = (
    row("build", "add", MIDDLE),
    row("close", "close", EAST),
    row("day", "staff", WEST, types="add truck(3, 7-19)"),
    row("empty", "staff", WEST, units=0),
)
PRICES = {"build": (1090, 109 + 218), "close": (0, -302), "day": (30, 3 + 42), "empty": (0, -168)}


def town(**more):
    fleet = table(station=["West", "East", "East"], type=["engine", "engine", "TRUCK"])
    money = {"COST_TABLE": table(**COSTS), "YEARS": 10, "DISCOUNT_RATE": 0}
    return street(UNITS_FIELD=None, FLEET=fleet, VEHICLE_TYPE="engine", **money) | more


def prices(output):
    return {one.get("plan"): (one["capital"], one["cost_year"]) for one in rows(output)}


def test_given_plans_have_one_price_whether_modelled_or_simulated(tmp_path):
    study = tmp_path / "study.json"
    found = run("evaluatesites", **town(), **proposed(*IDEAS), OUTPUT_PLANS=TEMPORARY, OUTPUT_STUDY=study)
    assert prices(found["OUTPUT_PLANS"]) == PRICES
    assert [one["cost_gain"] for one in rows(found["OUTPUT_PLANS"])] == [pytest.approx(327 / 4), None, None, None]
    assert "build: It needs 1,090 of capital" in found.log
    simulated = run("simulateresponse", STUDY=study, **CALLS)
    assert prices(simulated["SUMMARY"]) == PRICES
    build = rows(simulated["SUMMARY"])[0]
    assert build["cost_gain"] == pytest.approx(327 / (build["gain"] * build["calls"] / 7 * 365.25))


def test_a_searched_site_keeps_its_own_price():
    parcels = {"CANDIDATES": points([MIDDLE, (9000, 0)], land=["£200", "£5"]), "SITE_COST_FIELD": "land"}
    found = run("sitefacilities", **town(), **parcels, COUNT=1)
    assert prices(found["SUMMARY"]) == {None: (1290, 347)}
    for plan in ({"PROPOSED": points([MIDDLE]), **parcels}, {"PROPOSED": found["OUTPUT"], "SITE_COST_FIELD": "land"}):
        assert prices(run("evaluatesites", **town(), **plan)["SUMMARY"]) == {None: (1290, 347)}
    curve = run("stationcount", **town(), **parcels, TARGET_SHARE=1, CURVE_COUNT=1, OUTPUT_CURVE=TEMPORARY)
    assert [one["capital"] for one in rows(curve["OUTPUT_CURVE"])] == [0, 1290]
    phases = run("planphases", **town(), **parcels, PHASE_COUNTS="1", OUTPUT_PHASES=TEMPORARY)
    assert prices(phases["OUTPUT_PHASES"]) == {None: (1290, 347)}


def test_a_searched_move_is_priced_as_a_move():
    study = town(CANDIDATES=points([(5100, 0)]))
    assert prices(run("sitefacilities", **study, COUNT=0, MOVABLE=1)["SUMMARY"]) == {None: (700, 70)}


def test_the_gain_is_by_the_year_of_the_days_recorded():
    """Two calls on each of 20 days, with a gap of months. One of the two is by day."""
    days = [f"2024-{month}-{day:02}" for month in ("01", "06") for day in range(1, 11)]
    stamps = [f"{day} {hour}:10:07" for day in days for hour in ("12", "23")]
    export = {"DEMAND": points([MIDDLE] * 40, at=stamps), "DEMAND_FIELD": None, "RECEIVED_FIELD": "at"}
    for hours, calls in (("", 2), ("7-19", 1)):
        found = run("evaluatesites", **town(**export), PROPOSED=points([MIDDLE]), HOURS=hours)
        assert found.summary["demand"]["cost_gain"] == pytest.approx(327 / (calls * 365.25))


def test_an_item_that_the_table_lacks_is_named_and_leaves_no_price():
    costs = table(item=["station", "engine"], capital=[1000, 90], yearly=[50, 168])
    found = run("evaluatesites", **town(COST_TABLE=costs), **proposed(*IDEAS))
    assert prices(found["SUMMARY"]) == PRICES | {"close": (None, None), "day": (None, None)}
    assert "no cost for 'truck', so 'close', 'day' cannot be priced" in found.warnings


@pytest.mark.parametrize(
    "text",
    [
        'Item,Capital (£),Annual cost\nNew station,"£1,000",£50\nRelocation,£0.7k,\nEngines,£90,£168\nLadder ,£30,£84\n'
        ',,\nTotal,"£1,820",£302\n',
        "Costs 2027\n\nitem;capital;yearly\nstation;1.000 €;50,00 €\nmove;700 €;- €\n"
        "engine;90 €;168 €\ntruck;30 €;84 €\n",
        "item,capital ($000),yearly\nstation,1,50\nengine,0.09,168\nvehicle,0.03,84\n",
        "item,capital,yearly\n,£000,£\nstation,1,50\nengine,0.09,168\nvehicle,0.03,84\n",
    ],
    ids=["british", "german", "thousands", "row of units"],
)
def test_a_table_as_it_is_saved_gives_the_clean_prices(text, tmp_path):
    (tmp_path / "costs.csv").write_text(text, encoding="utf-8")
    found = run("evaluatesites", **town(COST_TABLE=tmp_path / "costs.csv"), **proposed(*IDEAS))
    assert prices(found["SUMMARY"]) == PRICES
    assert f"a year ({next(sign for sign in '£€$' if sign in text)})" in found.log


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"item": ["station"], "price": [1]}, "needs the columns item, capital and yearly"),
        ({"item": ["station", "Station"], "capital": [1, 2], "yearly": [1, 1]}, "two costs for 'station'"),
        ({"item": ["station"], "capital": ["£1"], "yearly": ["1 €"]}, "mixes the currencies"),
        ({"item": ["station"], "capital": ["TBD"], "yearly": ["1"]}, "holds 'TBD'"),
    ],
)
def test_a_faulty_table_is_refused_by_its_cause(columns, words):
    assert words in refusal("evaluatesites", **town(COST_TABLE=table(**columns)))
