"""Each parameter of sitefacilities has its effect, judged by enumeration."""

from dataclasses import fields
from itertools import combinations

import numpy as np
import pytest
from qgis.core import QgsApplication

from ant_siting import Settings
from ant_siting.model.settings import METHODS
from ant_siting.objectives.registry import goals_for
from helpers import village
from helpers.layers import boxes, coordinates, opened, points, rows
from helpers.running import Log, refusal, run
from helpers.scene import scene
from helpers.village import COSTS, ENGINES, LIMITS, chosen, cost_level, level, plans, value

COST = {"SITE_VALUE_FIELD": "cost", "SITE_VALUE_GOAL": "cost"}


def site(**parameters):
    return run(
        "sitefacilities", **village.layers() | {"DEMAND_FIELD": "people", "DEMAND_MINUTES": 5, "COUNT": 3} | parameters
    )


def test_the_area_alone_is_enough():
    results = run("sitefacilities", AREA=boxes([(0, 0, 20_000, 12_000)]))
    assert len(rows(results["OUTPUT"])) == 6
    assert results.summary["area"]["total"] == pytest.approx(240)
    assert results.summary["area"]["after"] > 215  # six discs of 45 km², set 3 by 2, cover 220 km²
    assert "6 min = 1 readiness + 5 travel" in results.log.splitlines()[2]


@pytest.mark.parametrize("goal", goals_for("demand"))
def test_each_goal_finds_the_optimum(goal):
    results = site(DEMAND_GOAL=goal, UNITS_FIELD="engines", BUSY_SHARE=0.4, BACKUP_COUNT=3)
    how = {"units": ENGINES, "busy": 0.4, "k": 3}
    assert results["LAMBDA"] == pytest.approx(max(level(goal, plan, **how) for plan in plans(3)))
    assert results.summary["demand"]["before"] == pytest.approx(value(goal, **how))
    assert results.summary["demand"]["after"] == pytest.approx(value(goal, chosen(results), **how))


@pytest.mark.parametrize("method", METHODS)
def test_each_method_reports_its_plan_truly(method):
    results = site(METHOD=method, ITERATIONS=20, DIVERSION=5, POPULATION=10)
    assert results["LAMBDA"] == pytest.approx(level("coverage", chosen(results)))


def test_every_setting_is_a_parameter_with_its_default():
    algorithm = QgsApplication.processingRegistry().algorithmById("antsiting:sitefacilities")
    for setting in fields(Settings):
        assert algorithm.parameterDefinition(setting.name.upper()).defaultValue() == setting.default


def test_targets_from_a_field():
    assert site(DEMAND_MINUTES_FIELD="limit")["LAMBDA"] == pytest.approx(
        max(level("coverage", plan, target=LIMITS) for plan in plans(3))
    )


def test_a_travel_target_leaves_out_readiness():
    assert site(TIME_BASIS="travel", DEMAND_MINUTES=4)["LAMBDA"] == pytest.approx(site()["LAMBDA"])


@pytest.mark.parametrize(
    ("parameters", "combined"),
    [
        ({}, min),
        ({"SITE_VALUE_IMPORTANCE": 0.25}, lambda cover, cost: 1 - max(1 - cover, 0.25 * (1 - cost))),
        ({"SITE_VALUE_IMPORTANCE": 0, "SITE_VALUE_FLOOR": 0.9}, lambda cover, cost: cover * (cost >= 0.9)),
        ({"COMBINE": "sum", "DEMAND_IMPORTANCE": 3}, lambda cover, cost: (3 * cover + cost) / 4),
        ({"COMBINE": "floors", "SITE_VALUE_FLOOR": 0.8}, lambda cover, cost: cover * (cost >= 0.8)),
    ],
)
def test_ways_of_combining(parameters, combined):
    best = max(combined(level("coverage", plan), cost_level(plan)) for plan in plans(3))
    assert site(**COST, **parameters)["LAMBDA"] == pytest.approx(best)


def test_levels_on_the_scale_of_each_objective_alone():
    alone = max(level("coverage", plan) for plan in plans(3))
    best = max(min(level("coverage", plan) / alone, cost_level(plan)) for plan in plans(3))
    assert site(**COST, SCALE="alone")["LAMBDA"] == pytest.approx(best)


def test_a_budget_is_kept_or_reported():
    budget = float(np.sort(COSTS)[:3].sum() + 30)
    best = max(level("coverage", plan) for plan in plans(3) if COSTS[list(plan)].sum() <= budget)
    assert best < site()["LAMBDA"]
    assert site(**COST, BUDGET=budget, SITE_VALUE_IMPORTANCE=0)["LAMBDA"] == pytest.approx(best)
    assert "budget" in site(**COST, BUDGET=1).warnings.lower()


def test_closing_and_moving_spare_the_pinned_station():
    closing = site(COUNT=0, CLOSE=1, FIXED_FIELD="stays")
    assert closing.summary["demand"]["after"] == pytest.approx(max(value("coverage", closed=[at]) for at in (1, 2)))
    moving = site(COUNT=1, MOVABLE=2, FIXED_FIELD="stays")
    options = [(plan, gone) for moves in range(3) for gone in combinations((1, 2), moves) for plan in plans(1 + moves)]
    best = max(value("coverage", plan, closed=gone) for plan, gone in options)
    assert moving.summary["demand"]["after"] == pytest.approx(best)


def test_attributes_come_through_even_where_their_names_are_ours(tmp_path):
    plots = points(village.SITES, fid=[7] * 11, rank=["x"] * 11, Straße=[f"0{at}" for at in range(11)])
    for name in ("sites.gpkg", "sites.shp"):
        results = site(CANDIDATES=plots, OUTPUT=tmp_path / name)
        found = rows(results["OUTPUT"])
        assert sorted(row["rank"] for row in found) == [1, 2, 3]
        assert all({7, "x"} <= set(row.values()) for row in found)
        assert sorted(int(row["Straße"]) for row in found) == list(chosen(results))


def test_the_output_is_in_the_crs_of_the_area():
    parameters = scene((25, 60), ("EPSG:4326", "EPSG:3857", "EPSG:3067", "EPSG:3857"))
    output = run("sitefacilities", **parameters, COUNT=2)["OUTPUT"]
    assert opened(output).crs().authid() == "EPSG:4326"
    assert all(parameters["AREA"].extent().contains(*xy) for xy in coordinates(output))


def test_a_seed_gives_the_same_sites_on_any_threads():
    one, two = (run("sitefacilities", **scene(), COUNT=3, THREADS=threads)["OUTPUT"] for threads in (1, 2))
    assert np.array_equal(coordinates(one), coordinates(two))


def test_progress_rises_and_improvements_are_streamed():
    log, shown = Log(), []
    log.progressChanged.connect(shown.append)
    results = run("sitefacilities", log, **scene(), COUNT=3)
    assert shown == sorted(shown)
    assert shown[0] < 15
    assert shown[-1] >= 90
    assert any("λ = " in line and "routes" in line for line in results.log.splitlines() if "Iteration" in line)


@pytest.mark.parametrize("phase", ["Reading", "Objectives", "Preparing", "Searching", "Iteration", "Writing"])
def test_a_cancel_in_any_phase_leaves_no_output(tmp_path, phase):
    outputs = {"OUTPUT": tmp_path / "sites.gpkg", "SUMMARY": tmp_path / "summary.csv"}
    assert "Cancelled" in refusal("sitefacilities", feedback=Log(phase), **scene(), **outputs)
    assert not list(tmp_path.iterdir())


def test_problems_with_nothing_to_gain_say_so():
    assert "COUNT" in refusal("sitefacilities", AREA=boxes([(0, 0, 900, 900)]), COUNT=0)
    small = {"AREA": boxes([(0, 0, 900, 900)]), "EXISTING": points([(450, 450)]), "COUNT": 1}
    covered = run("sitefacilities", **small)
    assert covered["LAMBDA"] == 1
    assert "area" in covered.warnings
    crowded = run("sitefacilities", **small, SPACING=True)
    assert crowded["LAMBDA"] == 0
    assert "spacing" in crowded.warnings.lower()
