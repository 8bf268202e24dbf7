"""Every table tells the same story, and λ means the same from run to run."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ant_siting.objectives.registry import GOALS, goals_for
from helpers import SAMPLE
from helpers.layers import boxes, coordinates, points, rows
from helpers.pages import Page
from helpers.running import TEMPORARY, run
from helpers.tables import TABLES, check_tables_add_up

TOWN = f"{SAMPLE / 'town.gpkg'}|layername="


def random_town(seed):
    """On whole 500 m, so that homes lie on the districts' borders."""
    rng = np.random.default_rng(seed)
    stations = rng.permutation([(x, y) for x in range(700, 8000, 2200) for y in range(700, 8000, 2200)])[:4]
    return {
        "EXISTING": points(stations, engines=[1, *rng.integers(0, 3, 3)]),
        "UNITS_FIELD": "engines",
        "CANDIDATES": points(rng.uniform(0, 8000, (9, 2))),
        "DEMAND": points(rng.integers(0, 17, (50, 2)) * 500, people=rng.integers(0, 30, 50)),
        "DEMAND_FIELD": "people",
        "DEMAND_MINUTES": 4.5,
        "DISTRICTS": boxes([(x, y, x + 4000, y + 4000) for x in (0, 4000) for y in (0, 4000)]),
    }


@pytest.mark.parametrize("goal", goals_for("demand"))
@pytest.mark.parametrize("change", [{"COUNT": 2}, {"COUNT": 1, "MOVABLE": 2}, {"COUNT": 1, "CLOSE": 2}])
@pytest.mark.parametrize("scatter", [0, 0.4])
@settings(max_examples=2)
@given(seed=st.integers(0, 10**6))
def test_the_tables_add_up_and_evaluatesites_repeats_the_search(goal, change, scatter, seed):
    town = random_town(seed) | {"DEMAND_GOAL": goal, "SCATTER": scatter, "HANDLING_MINUTES": 1} | TABLES
    searched = run("sitefacilities", **town, **change, ITERATIONS=2, BOUND_EFFORT=0)
    gone = [row["status"] in ("closed", "vacated") for row in rows(searched["OUTPUT_STATIONS"])]
    closed = {"CLOSED": points(coordinates(searched["OUTPUT_STATIONS"])[gone])} if any(gone) else {}
    evaluated = run("evaluatesites", **town, **closed, PROPOSED=searched["OUTPUT"])
    for results in (searched, evaluated):
        check_tables_add_up(results, GOALS[goal], "people", scatter > 0)
    assert evaluated["LAMBDA"] == pytest.approx(searched["LAMBDA"])
    assert evaluated.summary["demand"] == pytest.approx(searched.summary["demand"])
    for ours, theirs in zip(*(rows(results["OUTPUT_DISTRICTS"]) for results in (evaluated, searched))):
        assert ours == pytest.approx(theirs)


def town(**changes):
    layers = {"AREA": "boundary", "EXISTING": "stations", "DEMAND": "incidents"}
    return {key: TOWN + name for key, name in layers.items()} | changes


@pytest.mark.parametrize("goal", ["mean", "worst"])
@pytest.mark.parametrize("scale", ["gap", "alone"])
def test_a_plan_gets_one_lambda_or_a_warning(goal, scale):
    problem = town(DEMAND_GOAL=goal, SCALE=scale, SITE_CELL=1000)
    searched = run("sitefacilities", **problem, CANDIDATES=TOWN + "parcels", COUNT=2)
    same = run("evaluatesites", **problem, CANDIDATES=TOWN + "parcels", PROPOSED=searched["OUTPUT"])
    assert same["LAMBDA"] == pytest.approx(searched["LAMBDA"]) and "CANDIDATES" not in same.warnings
    assert "give that search's CANDIDATES" in run("evaluatesites", **problem, PROPOSED=searched["OUTPUT"]).warnings


def test_a_proposed_site_does_not_stretch_the_scale():
    """With its own site in the scale, the plan that gains 4 km of 8 would get 0.5, and the other 0.75."""
    problem = {"EXISTING": points([(0, 0)]), "DEMAND": points([(4000, 0), (0, 4000)]), "DEMAND_GOAL": "mean"}
    problem["CANDIDATES"] = points([(0, 4000)])
    better, worse = (run("evaluatesites", **problem, PROPOSED=points([xy])) for xy in ((4000, 0), (0, 3000)))
    assert (better["LAMBDA"], worse["LAMBDA"]) == pytest.approx((1, 0.75))


@pytest.mark.parametrize("goal", goals_for("demand"))
def test_a_station_with_no_vehicles_does_not_respond(goal):
    stations = points([(0, 0), (10_000, 0)], engines=[1, 0])
    found = run(
        "evaluatesites",
        EXISTING=stations,
        UNITS_FIELD="engines",
        DEMAND=points([(9500, 0)]),
        DEMAND_GOAL=goal,
        HANDLING_MINUTES=0,
        **TABLES,
    )
    [call] = rows(found["OUTPUT_DEMAND"])
    assert (call["first"], call["minutes"], call["covered"]) == ("1", pytest.approx(13.54), 0)
    assert found.summary["demand"]["after"] == pytest.approx(
        {"mean": 13.54, "worst": 13.54, "survival": 0.01439}.get(goal, 0), rel=1e-3
    )
    assert [row["load_dem"] for row in rows(found["OUTPUT_STATIONS"])] == [1, 0]
    assert "no vehicles, and do not respond: 2" in found.warnings


def test_under_expected_every_table_and_the_report_say_70_percent(tmp_path):
    found = run(
        "evaluatesites",
        EXISTING=points([(0, 0)]),
        DEMAND=points([(500, 0)]),
        DEMAND_GOAL="expected",
        DISTRICTS=boxes([(0, -900, 900, 900)]),
        REPORT=tmp_path / "r.html",
        **TABLES,
    )
    [district], [call], [station] = (rows(found[f"OUTPUT_{key}"]) for key in ("DISTRICTS", "DEMAND", "STATIONS"))
    assert [district["share"], call["share"], station["met_dem"], station["loss_dem"]] == pytest.approx([0.7] * 4)
    report = Page((tmp_path / "r.html").read_text(encoding="utf-8")).text
    assert "help comes by a free vehicle within 6 minutes to 70.0% of the places there" in report
    assert "100%" not in report.replace("100% is too scattered to show", "")  # which is said of the map


def test_closing_a_station_never_raises_lambda():
    closed, sites = (
        TOWN + "stations|subset=name='Harbour'",
        run("sitefacilities", **town(COUNT=2, DEMAND_MINUTES=3.5))["OUTPUT"],
    )
    plans = [{"CLOSED": closed}, {}, {"CLOSED": closed, "PROPOSED": sites}, {"PROPOSED": sites}]
    runs = [run("evaluatesites", **town(DEMAND_MINUTES=3.5, OUTPUT=TEMPORARY, **plan)) for plan in plans]
    reached, levels = np.transpose([(each.summary["demand"]["after"], each["LAMBDA"]) for each in runs])
    assert (np.diff(reached) > 0).all() and (np.diff(levels) >= 0).all()
    assert "λ counts only gains" in runs[0].log


def test_the_log_leads_with_real_units_and_says_what_lambda_is_measured_from():
    problem = {"CANDIDATES": points([(0, 0), (3000, 0)]), "DEMAND": points([(0, 0), (0, 0), (3000, 0)])}
    log = run("sitefacilities", **problem, DEMAND_GOAL="mean", MINUTES_PER_KM=1, COUNT=1).log
    assert "s: demand 2 min; λ = " in log
    assert "The level of 'demand' is not measured from today: it runs from 2 min to 1 min." in log
    assert "not measured from today" not in run("sitefacilities", **problem, EXISTING=points([(9000, 0)]), COUNT=1).log
