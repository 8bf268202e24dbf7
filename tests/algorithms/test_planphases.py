"""`planphases` through processing.run."""

from itertools import permutations

import numpy as np
import pytest

from helpers import village
from helpers.layers import boxes, lines, points, rows, table
from helpers.running import TEMPORARY, refusal, run

LATER = village.PEOPLE * np.where(village.HOMES[:, 0] > 7000, 4, 0.5)


def given(**changes):
    homes = points(village.HOMES, people=village.PEOPLE, later=LATER)
    own = {"DEMAND": homes, "DEMAND_FIELD": "people", "DEMAND_MINUTES": 4, "OUTPUT_PHASES": TEMPORARY}
    return village.layers() | own | changes


def reached(new, weight):
    return weight @ (village.minutes(np.vstack([village.SITES[list(new)], village.STATIONS])).min(axis=0) <= 4)


def level(first, second, weights, years):
    gained = [reached(new, weight) - reached((), weight) for new, weight in zip((first, first + second), weights)]
    return np.dot(years, gained) / np.dot(years, [weight.sum() - reached((), weight) for weight in weights])


def built(results):
    sites = rows(results["OUTPUT"])
    assert [row["site"] for row in sites] == [row["rank"] for row in sites] == list(range(1, len(sites) + 1))
    assert [row["phase"] for row in sites] == sorted(row["phase"] for row in sites)
    return [tuple(int(row["plot"]) for row in sites if row["phase"] == phase) for phase in (1, 2)]


def test_the_simple_case_equals_enumeration():
    results, weights = run("planphases", **given(PHASE_COUNTS="1, 2")), [village.PEOPLE] * 2
    best = max(level(order[:1], order[1:], weights, (1, 1)) for order in permutations(range(11), 3))
    assert results["LAMBDA"] == pytest.approx(best) == level(*built(results), weights, (1, 1))
    assert results["LAMBDA"] >= results["LAMBDA_STEPWISE"]
    assert best - 1e-9 <= results["UPPER_BOUND"] < best + 0.05
    assert f"Over all phases, λ is {best:.4f}." in results.log


def test_budgets_and_forecasts_equal_enumeration(tmp_path):
    phases = ["<i>soon</i> {0}", "", 90, "", "", 2, "2040", 2, 110, "later", 1.2, 5]
    results = run(
        "planphases", **given(PHASES=phases, SITE_COST_FIELD="cost", TITLE="Ten years", REPORT=tmp_path / "r.html")
    )
    weights, some = [village.PEOPLE, 1.2 * LATER], [new for count in range(6) for new in village.plans(count)]
    firsts = [new for new in some if village.COSTS[list(new)].sum() <= 90]
    seconds = [new for new in some if village.COSTS[list(new)].sum() <= 110 and len(new) <= 2]
    best = max(level(one, two, weights, (2, 5)) for one in firsts for two in seconds if not set(one) & set(two))
    first, second = built(results)
    assert results["LAMBDA"] == pytest.approx(best) == level(first, second, weights, (2, 5))
    for row, summary, own, standing, weight in zip(
        rows(results["OUTPUT_PHASES"]), rows(results["SUMMARY"]), (first, second), (first, first + second), weights
    ):
        assert (row["built"], row["standing"], row["phase"]) == (len(own), len(standing), summary["phase"])
        assert row["spent"] == village.COSTS[list(own)].sum() <= row["budget"]
        assert row["val_dem"] == summary["after"] == pytest.approx(reached(standing, weight))
        assert (summary["total"], summary["before"]) == pytest.approx((weight.sum(), reached((), weight)))
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;soon&lt;/i&gt; {0}" in report and "<i>soon" not in report
    assert ">Ten years</h1>" in report
    assert best - 1e-9 <= results["UPPER_BOUND"] and f"Over all phases, λ is {best:.4f}." in report


@pytest.mark.parametrize("model", ["line", "roads", "table"])
def test_planning_ahead_beats_one_phase_at_a_time(model, tmp_path):
    """The middle site reaches 6 people, and with either end 8. The ends reach 5 each, and together all 10."""
    study = {
        "CANDIDATES": points([(1000, 0), (3000, 0), (5000, 0)]),
        "DEMAND": points([(0, 0), (2000, 0), (4000, 0), (6000, 0)], people=[2, 3, 3, 2]),
        "DEMAND_FIELD": "people",
        "DEMAND_MINUTES": 3.3,
    }
    if model == "roads":
        study["NETWORK"] = lines([[(0, 0), (6000, 0)]])
    if model == "table":
        costs = table(s=list("aabbcc"), d=list("wxxyyz"), c=[1] * 6, people=[2, 3, 3, 3, 3, 2])
        study = {"SITE_FIELD": "s", "DEMAND_ID_FIELD": "d", "COST_FIELD": "c", "WEIGHT_FIELD": "people"}
        study |= {"MATRIX": costs, "CUTOFF": 2}
    results = run("planphases", **study, PHASE_COUNTS="1,1", OUTPUT_PHASES=TEMPORARY, REPORT=tmp_path / "r.html")
    assert [(row["val_dem"], row["step_dem"]) for row in rows(results["OUTPUT_PHASES"])] == [(5, 6), (10, 8)]
    assert (results["LAMBDA"], results["LAMBDA_STEPWISE"]) == pytest.approx((0.75, 0.7))
    assert "75.0% instead of 70.0% (+5 points)" in results.log and "less well in: Phase 1." in results.log


@pytest.mark.parametrize(("far_site", "is_stuck"), [((20_000, 0), False), ((2000, 0), True)])
def test_fairness_blames_the_candidates_only_if_they_cannot_reach(far_site, is_stuck):
    study = {"DEMAND": points([(0, 0), (20_000, 0), (40_000, 0)]), "EXISTING": points([(40_000, 0)])}
    study |= {"DISTRICTS": boxes([(-99, -99, 21_000, 99), (39_000, -99, 41_000, 99)]), "FAIR_DISTRICTS": True}
    found = run("planphases", **study, CANDIDATES=points([(0, 0), far_site]), PHASE_COUNTS="1,0")
    assert ("Fairness cannot pass 50.0%" in found.warnings) == is_stuck


def test_a_forecast_on_polygons_with_fairness_and_scatter():
    """Each phase's figures are those of an evaluation on that phase's field."""
    wards = boxes([(0, 0, 5000, 12_000), (5000, 0, 12_000, 12_000)])
    blocks = boxes([(0, 0, 12_000, 4000), (0, 4000, 12_000, 12_000)], people=[900, 0], later=[100, 700])
    study = given(DEMAND=blocks, DISTRICTS=wards, FAIR_DISTRICTS=True, SCATTER=0.3, DEMAND_CELL=200, SITE_CELL=200)
    del study["OUTPUT_PHASES"]
    results = run("planphases", **study, PHASES=["", 1, "", "", "", "", "", 1, "", "later", "", ""])
    first, second = built(results)
    for phase, (new, field) in enumerate(((first, "people"), (first + second, "later")), 1):
        alone = run("evaluatesites", **study | {"DEMAND_FIELD": field}, PROPOSED=points(village.SITES[list(new)]))
        own = [row for row in rows(results["SUMMARY"]) if row.pop("phase") == phase]
        assert own == [pytest.approx(row) for row in alone.summary.values()]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "There are no phases"),
        ({"PHASE_COUNTS": "1,x"}, "PHASE_COUNTS"),
        ({"PHASE_COUNTS": "1+moves"}, "PHASE_COUNTS"),
        ({"PHASE_COUNTS": "1+close,1"}, "1 closure(s)"),
        ({"PHASE_COUNTS": "6,6"}, "only 11 candidates"),
        ({"PHASE_COUNTS": "1", "PHASES": ["", 1, "", "", "", ""]}, "does not apply together with PHASES"),
        ({"PHASES": ["a", "", "", "", "", ""]}, "row 1: A phase needs a count"),
        ({"PHASES": ["a", "", 50, "", "", ""]}, "SITE_COST_FIELD"),
        ({"PHASES": ["a", 1, "", "nobody", "", ""]}, "nobody"),
        ({"PHASES": ["a", 1, "", "", -0.1, ""]}, "write 1.1"),
        ({"PHASE_COUNTS": "1", "SITE_COST_FIELD": "price"}, "price"),
        *(
            ({"PHASE_COUNTS": "1,1", key: value}, key)
            for key, value in {"COUNT": 2, "PROOF_SECONDS": 1, "SCALE": "alone"}.items()
        ),
    ],
)
def test_bad_input_is_refused(changes, cause):
    assert cause in refusal("planphases", **given(**changes))
