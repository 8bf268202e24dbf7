"""CALIBRATION, SCATTER and each station's turnout, in every algorithm and output."""

from statistics import NormalDist

import numpy as np
import pytest
from osgeo import gdal

from helpers import ROOT, service
from helpers.layers import boxes, coordinates, lines, points, raster, rows, table
from helpers.running import TEMPORARY, refusal, run

HOMES = np.random.default_rng(8).uniform(100, 9900, (400, 2))
PLOTS = np.array([(500.0, 8000), (9000, 8500), (5000, 4500), (2100, 2100)])
FILE = ROOT / "tests" / "install" / "formats" / "calibration-1.json"


def streets():
    return lines([[(a, b)[::turn] for a in range(0, 10_001, 500)] for b in range(0, 10_001, 500) for turn in (1, -1)])


def calibrated(path, minutes=None, **travel):
    places, true = service.calls(1, 5000)
    calls = points(places, t=true if minutes is None else minutes)
    run(
        "calibrateresponse",
        EXISTING=points(service.STATIONS),
        INCIDENTS=calls,
        TIME_FIELD="t",
        OUTPUT_CALIBRATION=path,
        **travel,
    )
    return path


def today(**more):
    return {"EXISTING": points(service.STATIONS), "DEMAND": points(HOMES), "DEMAND_MINUTES": 5} | more


@pytest.mark.parametrize("kind", ["straight", "roads", "friction"])
def test_a_calibration_predicts_on_its_own_travel_model_and_is_refused_on_another(kind, tmp_path):
    surfaces = [raster(tmp_path / f"{pace}.tif", np.full((100, 100), pace), 0, 10_000, 100) for pace in (1.5, 2.5)]
    models = {"straight": {}, "roads": {"NETWORK": streets()}, "friction": {"FRICTION": surfaces[0]}}
    path, own = calibrated(tmp_path / "c.json", **models[kind]), models.pop(kind)
    found = run("evaluatesites", **today(CALIBRATION=path, **own), REPORT_MINUTES="4, 6;8", OUTPUT_STANDARDS=TEMPORARY)
    assert found.summary["demand"]["after"] / 400 == pytest.approx(service.share(HOMES, 5), abs=0.02)
    shares = {row["minutes"]: row["share"] for row in rows(found["OUTPUT_STANDARDS"])}
    assert shares == pytest.approx({limit: service.share(HOMES, limit) for limit in (4, 6, 8)}, abs=0.02)
    assert "flatter" not in found.log and not found.warnings
    slower = {"roads": [own | {"DEFAULT_SPEED": 30}], "friction": [{"FRICTION": surfaces[1]}]}.get(kind, [])
    for other in (*models.values(), *slower):
        assert "CALIBRATION was fitted on" in refusal("evaluatesites", **today(CALIBRATION=path, **other))


def test_a_file_of_version_1_still_predicts():
    found = run("evaluatesites", **today(CALIBRATION=FILE, DEMAND_GOAL="mean"))
    truth = service.typical(HOMES).mean() * np.exp(service.DEVIATION**2 / 2)
    assert found.summary["demand"]["after"] == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("sitefacilities", {"COUNT": 1}),
        ("sitecustom", {"COUNT": 1, "OBJECTIVES": ["1", "coverage", "5", "", "", "name=demand"]}),
        ("stationcount", {"TARGET_SHARE": float(service.share(HOMES, 5)) + 0.03, "CURVE_COUNT": 2}),
        ("comparemethods", {"COUNT": 1, "RUNS": 1, "ITERATIONS": 3}),
        ("tradeoffs", {"COUNT": 1, "AREA": "box", "AREA_MINUTES": 5, "PLANS": 1, "DEMAND_CELL": 250}),
    ],
)
def test_every_algorithm_sites_by_chances(name, more, tmp_path):
    given = today(CALIBRATION=FILE, CANDIDATES=points(PLOTS), REPORT=tmp_path / "r.html", **more)
    if name == "sitecustom":
        given["LAYERS"], _ = [given.pop("DEMAND")], given.pop("DEMAND_MINUTES")
    if "AREA" in given:
        given["AREA"] = boxes([(0, 0, 10_000, 10_000)])
    found = run(name, **given)
    truths = [
        service.share(HOMES, 5, np.vstack([service.STATIONS, site])) for site in (coordinates(found["OUTPUT"]), *PLOTS)
    ]
    row = found.summary["demand"]
    assert row["after"] / 400 == pytest.approx(truths[0], abs=0.02) and truths[0] > max(truths) - 0.015
    assert row["gain_low"] < row["after"] - row["before"] < row["gain_high"]
    assert "95% interval" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_plans_that_cannot_be_told_apart_are_named():
    plans = points([PLOTS[0], PLOTS[0] + 5, PLOTS[3]], option=["A", "B", "C"])
    log = run("evaluatesites", **today(CALIBRATION=FILE, PROPOSED=plans, PLAN_FIELD="option")).log
    [line] = [line for line in log.splitlines() if line.startswith("On these records")]
    assert "'A'" in line and "'B'" in line and "'C'" not in line


def test_scatter_gives_the_lognormal_figures_in_every_output(tmp_path):
    homes, cdf = np.array([(1050.0, 50), (4050, 50)]), np.vectorize(NormalDist(0, 0.4).cdf)
    typical = 1 + np.array([1.0, 4])
    outputs = dict.fromkeys(("OUTPUT_DEMAND", "OUTPUT_DISTRICTS", "OUTPUT_STANDARDS"), TEMPORARY)
    found = run(
        "evaluatesites",
        AREA=boxes([(0, 0, 5000, 100)]),
        EXISTING=points([(50, 50)]),
        DEMAND=points(homes, people=[3, 1]),
        DEMAND_FIELD="people",
        DEMAND_MINUTES=4,
        MINUTES_PER_KM=1,
        SCATTER=0.4,
        DEMAND_CELL=100,
        DISTRICTS=boxes([(0, 0, 5000, 100)]),
        OUTPUT_CHANCE=tmp_path / "chance.tif",
        **outputs,
    )
    chances, [district] = cdf(np.log(4 / typical)), rows(found["OUTPUT_DISTRICTS"])
    assert [row["share"] for row in rows(found["OUTPUT_DEMAND"])] == pytest.approx(chances, abs=1e-5)
    assert [row["minutes"] for row in rows(found["OUTPUT_DEMAND"])] == pytest.approx(typical * np.exp(0.08))
    assert cdf(np.log(district["p90"] / typical)) @ [0.75, 0.25] == pytest.approx(0.9)
    assert gdal.Open(found["OUTPUT_CHANCE"]).ReadAsArray()[0, [10, 40]] == pytest.approx(chances, abs=1e-5)
    standards = [tuple(row.values()) for row in rows(found["OUTPUT_STANDARDS"])]
    assert [row[:2] for row in standards] == [(name, limit) for name in (None, "1") for limit in (4, 6, 8, 10)]
    assert standards[1][2:] == pytest.approx([cdf(np.log(6 / typical)) @ [0.75, 0.25]] * 2, abs=1e-5)
    assert "gain_low" not in found.summary["demand"]


def test_a_travel_table_takes_scatter_and_refuses_a_calibration():
    times = {
        "MATRIX": table(a=["s", "s"], b=[1, 2], t=[4.0, 8]),
        "SITE_FIELD": "a",
        "DEMAND_ID_FIELD": "b",
        "COST_FIELD": "t",
    }
    found = run("sitefrommatrix", **times, CUTOFF=4, COUNT=1, SCATTER=0.5)
    assert found.summary["demand"]["after"] == pytest.approx(0.5 + NormalDist(0, 0.5).cdf(np.log(0.5)), abs=1e-5)
    for name in ("sitefrommatrix", "stationcount"):
        assert "another travel model" in refusal(name, **times, CUTOFF=4, CALIBRATION=FILE)


def test_without_chances_the_log_and_the_report_say_that_sharp_thresholds_flatter(tmp_path):
    found = run("evaluatesites", **today(REPORT=tmp_path / "r.html"))
    assert "sharp thresholds flatter" in found.log and "sharp thresholds flatter" in (tmp_path / "r.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(("given", "share"), [(None, 1 / (1 + np.exp(0.679 + 0.262 * 3))), ("0:0.8, 2:0.6, 6:0", 0.45)])
def test_survival_follows_its_curve(given, share):
    problem = {"CANDIDATES": points([(0, 0)]), "COUNT": 1, "MINUTES_PER_KM": 1, "HANDLING_MINUTES": 0}
    found = run("sitefacilities", **problem, DEMAND=points([(2000, 0)]), DEMAND_GOAL="survival", SURVIVAL_POINTS=given)
    assert f"the expected survival in the places is {share:.1%}" in found.log
    row = ["1", "survival", "", "", "", f"curve={given.replace(',', '')}" if given else ""]
    custom = run("sitecustom", **problem, LAYERS=[points([(2000, 0)], name="demand")], OBJECTIVES=row)
    assert [each.summary["demand"]["after"] for each in (found, custom)] == pytest.approx([share] * 2, abs=1e-5)


@pytest.mark.parametrize("roads", [False, True])
def test_each_station_turns_out_in_its_own_time(roads):
    given = {
        "EXISTING": points([(0, 0), (9000, 0)], turnout=[None, 6.0]),
        "STATION_READY_FIELD": "turnout",
        "DEMAND": points([(2000, 0), (6000, 0), (8500, 0)]),
        "READY_MINUTES": 2,
        "MINUTES_PER_KM": 1,
        "OUTPUT_DEMAND": TEMPORARY,
    } | ({"NETWORK": lines([[(0, 0), (9000, 0)]]), "DEFAULT_SPEED": 60} if roads else {})
    found = rows(run("evaluatesites", **given, PROPOSED=points([(3000, 0)]))["OUTPUT_DEMAND"])
    assert [row["old_min"] for row in found] == pytest.approx([4, 8, 6.5])
    assert [row["minutes"] for row in found] == pytest.approx([3, 5, 6.5])
    assert "STATION_READY_FIELD has no effect" in run("evaluatesites", **given, TIME_BASIS="travel").warnings


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"TIME_BASIS": "travel"}, "held only response times"),
        ({"SCATTER": 0.3}, "SCATTER does not apply together with CALIBRATION"),
        ({"CALIBRATION": None, "HOURS": "7-19"}, "HOURS needs CALIBRATION"),
        ({"CALIBRATION": FILE.with_name("missing.json")}, "cannot be read"),
        ({"REPORT_MINUTES": "4,0"}, "times above 0"),
        ({"REPORT": FILE}, "would overwrite"),
        ({"DEMAND_GOAL": "survival", "SURVIVAL_POINTS": "0:0.2 5:0.4"}, "fall and never rise"),
        ({"EXISTING": "seconds", "STATION_READY_FIELD": "t"}, "turnout in minutes"),
    ],
)
def test_refusals(more, message):
    more = more | ({"EXISTING": points([(0, 0)], t=[90])} if "EXISTING" in more else {})
    assert message in refusal("evaluatesites", **today(CALIBRATION=FILE) | more)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"MINUTES_PER_KM": 2}, "Beside CALIBRATION these have no effect"),
        ({"HOURS": "7-19"}, "HOURS has no effect"),
        ({"SURVIVAL_POINTS": "0:1 9:0"}, "no effect: SURVIVAL_POINTS"),
        ({"EXISTING": "far"}, "farther from a station than the calibration's records go"),
    ],
)
def test_warnings(more, message):
    more = more | ({"EXISTING": points([(0, 0)])} if "EXISTING" in more else {})
    assert message in run("evaluatesites", **today(CALIBRATION=FILE) | more).warnings
