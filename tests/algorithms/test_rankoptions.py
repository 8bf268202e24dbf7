"""rankoptions against evaluatesites and simulateresponse on the layer that it saves."""

import re

import numpy as np
import pytest

from ant_siting_plugin.ant_siting.studies.options import busy
from helpers.layers import boxes, lines, points, rows, table
from helpers.running import TEMPORARY, refusal, run

_RNG = np.random.default_rng(3)
CALLS = np.r_[_RNG.uniform(0, 9000, (200, 2)), _RNG.normal(2500, 600, (150, 2))]
SITES = _RNG.uniform(0, 9000, (12, 2))
STATIONS = np.array([(2500, 2500), (7000, 3000), (5000, 7500)])
NAMES = ["Mill", "Quay", "Hill"]
BUSY = {"CALLS_PER_HOUR": 0.6, "SERVICE_MINUTES": 40, "CALL_PROFILE": " ".join("1" * 9 + "4" * 12 + "1" * 3)}
BUSY |= {"DAYS": 70, "RUNS": 3}
TABLES = dict.fromkeys(("OUTPUT_PLANS", "OUTPUT_SCORECARD"), TEMPORARY)


def costs():
    items = ["station", "move", "engine", "ladder"]
    return table(item=items, capital=[4e6, 3e6, 6e5, 9e5], yearly=[1e5, 0.0, 9e5, 8e5])


def town():
    standards = table(
        Name=["Engine", "Ladder"], type=["engine", "ladder"], clock=["alarm"] * 2, minutes=[4, 7], share=[0.9, 0.9]
    )
    return {
        "EXISTING": points(STATIONS, title=NAMES),
        "EXISTING_ID_FIELD": "title",
        "FLEET": table(station=[*NAMES, "Quay"], type=["engine"] * 3 + ["ladder"]),
        "DEMAND": points(CALLS),
        "STANDARDS_TABLE": standards,
        "NEW_TYPES": "engine",
        "COST_TABLE": costs(),
    }


def offered():
    return {"CANDIDATES": points(SITES, land=np.arange(12) * 1e5), "SITE_COST_FIELD": "land"}


def by(layer, *keys):
    return {tuple(row[key] for key in keys): row for row in rows(layer)}


def assert_alike(ours, theirs, fields):
    assert ours
    for key, row in ours.items():
        assert [row[one] for one in fields] == pytest.approx([theirs[key][one] for one in fields], abs=1e-6), key


def test_each_option_has_the_figures_that_evaluating_its_rows_gives():
    ranked = run("rankoptions", **town(), **offered(), YEARLY_BUDGET=1.5e6, **TABLES)
    again = run("evaluatesites", **town(), PROPOSED=ranked["OUTPUT"], **TABLES)
    plans = by(ranked["OUTPUT_PLANS"], "plan")
    kinds = {"build", "move", "close", "merge", "add_vehicle", "move_vehicle", "package"}
    assert {row["kind"] for row in plans.values()} == kinds
    assert plans.keys() == by(again["OUTPUT_PLANS"], "plan").keys()
    fields = ["share", "mean", "gained", "lost", "gain", "gain_low", "capital", "cost_year", "cost_gain", "units"]
    assert_alike(plans, by(again["OUTPUT_PLANS"], "plan"), fields)
    cards = (by(one["OUTPUT_SCORECARD"], "plan", "standard") for one in (ranked, again))
    assert_alike(*cards, ["total", "share", "old_share", "mean", "p90", "met"])
    summary = rows(again["SUMMARY"])
    for (name,), row in plans.items():
        assert row["net_gain"] == pytest.approx(sum(one["gain"] for one in summary if one["plan"] == name))
    assert any(one["gain"] < one["after"] - one["before"] - 0.1 for one in summary)
    assert plans["package",]["cost_year"] <= 1.5e6
    assert (ranked["RECOMMENDED"], plans["package",]["best"]) == ("package", 1)
    assert "counts twice" in ranked.log


def test_a_ladders_luck_is_not_taken_off_the_engines_later():
    even = points(np.random.default_rng(1).uniform(0, 9000, (60, 2)))
    stations = points([(4500, 500), (2000, 6000), (7000, 6000)], title=["Quay", "Mill", "Hill"])
    given = town() | {"DEMAND": even, "EXISTING": stations}
    ranked = run("rankoptions", **given)
    again = by(run("evaluatesites", **given, PROPOSED=ranked["OUTPUT"])["SUMMARY"], "plan", "objective")
    ladder = again["Add ladder 1", "Ladder"]
    assert ladder["gain"] < ladder["after"] - ladder["before"]
    assert again["Add ladder 1", "Engine"]["gain"] == 0


@pytest.mark.parametrize(("rate", "buildings"), [(0.6, "model"), (2.0, "simulation")])
def test_options_that_busy_vehicles_decide_have_the_figures_of_a_simulation(rate, buildings):
    given = town() | BUSY | {"CALLS_PER_HOUR": rate, "VEHICLE_TYPE": "engine", "DEMAND_MINUTES": 4}
    del given["STANDARDS_TABLE"]
    ranked = run("rankoptions", **given, **offered(), YEARLY_BUDGET=1.6e6, **TABLES)
    plans = by(ranked["OUTPUT_PLANS"], "plan")
    judges = {row["kind"]: row["scored_by"] for row in plans.values()}
    assert (judges["build"], judges["add_vehicle"], judges["peak_vehicle"]) == (buildings, "simulation", "simulation")
    assert "daily from 9:00 to 21:00" in plans["Peak engine 1",]["title"]
    again = run("simulateresponse", **given, PROPOSED=ranked["OUTPUT"], OUTPUT_SCORECARD=TEMPORARY)
    simulated = {key: row for key, row in plans.items() if row["scored_by"] == "simulation"}
    assert_alike(simulated, by(again["SUMMARY"], "plan"), ["share", "old_share", "mean", "p90", "cost_year"])
    cards = by(ranked["OUTPUT_SCORECARD"], "plan")
    assert_alike({key: cards[key] for key in simulated}, by(again["OUTPUT_SCORECARD"], "plan"), ["total", "share"])
    for key, row in simulated.items():
        theirs = by(again["SUMMARY"], "plan")[key]
        assert row["net_gain"] == pytest.approx(theirs["gain"] * theirs["calls"] * 365.25 / 70, rel=1e-6)
    every = points(STATIONS, plan=NAMES, action=["staff"] * 3, kinds=["add engine"] * 3)
    tried = rows(run("simulateresponse", **given, PROPOSED=every, PROPOSED_TYPES_FIELD="kinds")["SUMMARY"])
    assert plans["Add engine 1",]["share"] == pytest.approx(max(row["share"] for row in tried))


def test_shortened_runs_are_repeated_from_the_saved_layer(monkeypatch):
    monkeypatch.setattr(busy, "_TOO_LONG", 0)
    monkeypatch.setattr(busy, "_SHORT", 1e5)
    given = town() | {"CALLS_PER_HOUR": 0.6, "SERVICE_MINUTES": 40, "RUNS": 2}
    ranked = run("rankoptions", **given, **TABLES)
    again = run("simulateresponse", **given, PROPOSED=ranked["OUTPUT"])
    simulated = {key: row for key, row in by(ranked["OUTPUT_PLANS"], "plan").items() if row["scored_by"] != "model"}
    engines = {(row["plan"],): row for row in rows(again["SUMMARY"]) if row["standard"] == "Engine"}
    assert_alike(simulated, engines, ["share", "mean", "cost_year", "cost_gain"])
    assert "as when these options were ranked" in again.log


def test_the_goal_mean_has_the_cost_for_each_gained_that_evaluating_gives():
    given = town() | {"STANDARDS_TABLE": None, "DEMAND_GOAL": "mean", "DEMAND_MINUTES": 4}
    ranked = run("rankoptions", **given, **offered(), **TABLES)
    again = run("evaluatesites", **given, PROPOSED=ranked["OUTPUT"], **TABLES)
    assert_alike(by(ranked["OUTPUT_PLANS"], "plan"), by(again["OUTPUT_PLANS"], "plan"), ["gain", "cost_gain"])


def test_areas_of_demand_have_the_cells_that_evaluating_gives_them():
    ends = np.arange(0, 9001, 1500)
    streets = [[(at, y) for y in ends] for at in ends] + [[(x, at) for x in ends] for at in ends]
    homes = boxes([(1300, 1200, 2100, 1900), (7000, 7200, 7900, 7800)], people=[900, 700])
    given = {"EXISTING": points([(1500, 0)]), "NETWORK": lines(streets), "DEMAND": homes, "DEMAND_FIELD": "people"}
    ranked = run("rankoptions", **given, **TABLES)
    again = run("evaluatesites", **given, PROPOSED=ranked["OUTPUT"], **TABLES)
    assert_alike(by(ranked["OUTPUT_PLANS"], "plan"), by(again["OUTPUT_PLANS"], "plan"), ["share", "mean"])


def test_a_station_that_the_layers_trap_is_not_given_up():
    given = town() | {"BARRIERS": boxes([(4900, 7400, 5100, 7600)])}
    ranked = run("rankoptions", **given, **offered(), YEARLY_BUDGET=0, **TABLES)
    titles = "; ".join(row["title"] for row in rows(ranked["OUTPUT_PLANS"]))
    assert "Close Station Mill" in titles
    assert not re.search("(Close|Move|Merge|from|and) Station Hill", titles)


@pytest.mark.parametrize("goal", ["coverage", "mean", "survival"])
@pytest.mark.parametrize("late", [0, 40])
def test_a_model_that_flatters_today_gives_nothing_up(goal, late):
    """Two stations side by side reach 200 calls, and none the other 60. The records may show more of them late."""
    near, far = np.random.default_rng(2).normal(0, 200, (2, 200, 2))
    seconds = np.repeat([120, 600], [200 - late, 60 + late])
    sent = np.datetime64("2024-03-01T00:00:00") + np.arange(260) * np.timedelta64(3, "h")
    stamps = {"sent": sent, "there": sent + seconds.astype("timedelta64[s]")}
    calls = points(np.r_[near, far[:60] + 9000], **{name: one.astype(str).tolist() for name, one in stamps.items()})
    given = {"EXISTING": points([(0, 0), (100, 0)]), "CANDIDATES": points([(9000, 9000)])}
    given |= {"DEMAND": calls, "DISPATCHED_FIELD": "sent", "ARRIVED_FIELD": "there", "DEMAND_MINUTES": 4}
    given["COST_TABLE"] = table(item=["station", "move", "vehicle"], capital=[0.0] * 3, yearly=[1e5, 0.0, 9e5])
    ranked = run("rankoptions", **given, DEMAND_GOAL=goal, YEARLY_BUDGET=0)
    assert ranked["RECOMMENDED"] == ("" if late else "package")
    assert ("where the records show 61.5%. So it hides losses" in ranked.warnings) == bool(late)
    plans = by(run("rankoptions", **given, DEMAND_GOAL=goal, **TABLES)["OUTPUT_PLANS"], "best")
    assert (plans[1,]["kind"] == "build") == bool(late)


def test_a_travel_table_is_ranked_within_each_kind():
    ids = [f"s{at}" for at in range(6)]
    cost = np.linalg.norm(SITES[:6, None] - CALLS[:25], axis=2) / 1000
    matrix = table(site=np.repeat(ids, 25).tolist(), home=list(range(25)) * 6, km=cost.ravel())
    given = {"MATRIX": matrix, "SITE_FIELD": "site", "DEMAND_ID_FIELD": "home", "COST_FIELD": "km", "CUTOFF": 3}
    given |= {"EXISTING_IDS": "s0,s1"}
    ranked = run("rankoptions", **given, **TABLES)
    plans = by(ranked["OUTPUT_PLANS"], "plan")
    reached = cost <= 3
    best = max((reached[at] & ~reached[:2].any(axis=0)).sum() for at in range(2, 6))
    assert (plans["Build 1",]["rank"], plans["Build 1",]["net_gain"], plans["Close 1",]["rank"]) == (1, best, 1)
    again = run("evaluatesites", **given, PROPOSED=ranked["OUTPUT"], **TABLES)
    assert_alike(plans, by(again["OUTPUT_PLANS"], "plan"), ["share", "mean"])


def test_options_without_a_cost_are_named_and_left_out():
    given = town() | {"COST_TABLE": table(item=["station", "engine"], capital=[4e6, 6e5], yearly=[1e5, 9e5])}
    ranked = run("rankoptions", **given, CANDIDATES=points(SITES), **TABLES)
    assert "no cost for move, ladder" in ranked.warnings
    assert all(row["cost_year"] is not None and row["kind"] != "move" for row in rows(ranked["OUTPUT_PLANS"]))


def test_with_nothing_to_change_things_stay_as_they_are(tmp_path):
    stations = points(STATIONS, stays=[1, 1, 1])
    given = {"EXISTING": stations, "FIXED_FIELD": "stays", "DEMAND": points(CALLS), "REPORT": tmp_path / "paper.html"}
    ranked = run("rankoptions", **given, **TABLES)
    assert (ranked["RECOMMENDED"], rows(ranked["OUTPUT"])) == ("", [])
    assert "Keep things as they are" in (tmp_path / "paper.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"YEARLY_BUDGET": 1e6}, "YEARLY_BUDGET needs COST_TABLE"),
        ({"DEMAND_GOAL": "worst"}, "One place sets the longest time"),
        ({"CAPACITY": 100}, "CAPACITY does not apply here"),
        ({"CALLS_PER_HOUR": 2}, "Give SERVICE_MINUTES"),
        ({"DEMAND_GOAL": "mean", **BUSY}, "A simulation counts calls in time"),
        ({"EXISTING": None, "CANDIDATES": SITES}, "changes to today's stations"),
    ],
)
def test_refusals_name_the_remedy(keys, said):
    given = {"EXISTING": STATIONS, "DEMAND": CALLS} | keys
    given = {key: points(one) if isinstance(one, np.ndarray) else one for key, one in given.items()}
    assert said in refusal("rankoptions", **given)
