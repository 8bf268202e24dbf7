"""Predictions beside records that the fit did not see, and what calibrating and siting by chances cost."""

import csv
import json
import re

import numpy as np
from harness import DATA, Figure, case

from helpers.files import columns, write_points

_LONDON, _SF = DATA / "london.gpkg", DATA / "san_francisco.gpkg"
_TODAY = f"{_LONDON}|layername=stations|subset=open_2017=1"
_EARLIER, _LATER = "month <= 2 AND first_s > 0", "month >= 3 AND first_s > 0"


def _calls(where):
    return f"{_LONDON}|layername=incidents_2017|subset={where}"


def _calibrate(bench, name, **inputs):
    bench.qgis("calibrateresponse", **inputs, TIME_UNIT="seconds", OUTPUT_CALIBRATION=bench.folder / f"{name}.json")
    return bench.folder / f"{name}.json"


def _on_london(bench, where):
    inputs = {"EXISTING": _TODAY, "INCIDENTS": _calls(where), "TIME_FIELD": "first_s", "RECEIVED_FIELD": "received"}
    return _calibrate(bench, "earlier" if where == _EARLIER else "later", **inputs)


def _errors(bench, label, seconds, minutes, **inputs):
    table = bench.folder / "standards.csv"
    bench.qgis("evaluatesites", **inputs, REPORT_MINUTES=",".join(map(str, minutes)), OUTPUT_STANDARDS=table)
    with open(table, newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            limit = float(row["minutes"])
            recorded = 100 * np.mean(seconds <= 60 * limit)
            name = f"{label}{limit:g} min: points off the recorded {recorded:.1f}%"
            yield Figure(name, 100 * float(row["share"]) - recorded, at_most=3, at_least=-3)


@case("london-held-out", quick=True)
def london(bench):
    inputs = {"EXISTING": _TODAY, "DEMAND": _calls(_LATER), "CALIBRATION": _on_london(bench, _EARLIER)}
    seconds = columns(_LONDON, "incidents_2017", _LATER)["first_s"]
    yield from _errors(bench, "", seconds, (4, 5, 6, 8, 10), **inputs, OUTPUT_DEMAND=bench.folder / "calls.gpkg")
    calls = columns(bench.folder / "calls.gpkg")
    ground = np.unique(calls["ground"].astype(str), return_inverse=True)[1]
    count = np.bincount(ground)
    error = np.abs(np.bincount(ground, calls["share"] - (calls["first_s"] <= 360)) / count)
    yield Figure("6 min, by station ground: mean error in points", 100 * error[count >= 30].mean(), at_most=3.9)
    km = _km(calls["xy"], columns(_LONDON, "stations", "open_2017 = 1")["xy"]).min(axis=1)
    far = (calls["share"] - (calls["first_s"] <= 360))[km > np.quantile(km, 0.95)].mean()
    yield Figure("6 min, the farthest 5% of calls: error in points", 100 * far, at_most=4, at_least=-4)


@case("london-closures")
def closures(bench):
    stations, calls = columns(_LONDON, "stations"), columns(_LONDON, "incidents_2017", "first_s > 0")
    then = np.column_stack([stations["x_2009"], stations["y_2009"]]).astype(float)
    then = np.where(np.isnan(then), stations["xy"], then)[stations["open_2009"] == 1]
    fires = {"INCIDENTS": f"{_LONDON}|layername=dwelling_fires_2009", "TIME_FIELD": "first_s"}
    fitted = _calibrate(bench, "2009", EXISTING=write_points(bench.folder / "2009.gpkg", then, 27700), **fires)
    near = stations["open_2017"][_km(calls["xy"], stations["xy"]).argmin(axis=1)] == 0
    demand = write_points(bench.folder / "near.gpkg", calls["xy"][near], 27700)
    yield from _errors(bench, "", calls["first_s"][near], (6,), EXISTING=_TODAY, DEMAND=demand, CALIBRATION=fitted)
    fires = columns(_LONDON, "dwelling_fires_2009")
    was_near = stations["open_2017"][_km(fires["xy"], stations["xy"]).argmin(axis=1)] == 0
    for minutes in (4, 5, 6):
        now, before = calls["first_s"] <= 60 * minutes, fires["first_s"] <= 60 * minutes
        recorded = 100 * (now[near].mean() - before[was_near].mean() - now[~near].mean() + before[~was_near].mean())
        keys = {"DEMAND": demand, "DEMAND_MINUTES": minutes, "CALIBRATION": fitted}
        shares = [_shares(bench, EXISTING=one, **keys)[1] for one in (_TODAY, bench.folder / "2009.gpkg")]
        name = f"{minutes} min, the closures' effect: points off the recorded {recorded:.1f}"
        yield Figure(name, shares[0] - shares[1] - recorded, at_most=2.5, at_least=-2.5)


def _shares(bench, **inputs):
    """Today's and the plan's, in percent."""
    bench.qgis("evaluatesites", **inputs, SUMMARY=bench.folder / "summary.gpkg")
    row = columns(bench.folder / "summary.gpkg")
    return [float(100 * row[side][0] / row["total"][0]) for side in ("before", "after")]


@case("london-missing-stations")
def missing_stations(bench):
    def unlisted(path):
        return len(json.loads(path.read_text(encoding="utf-8"))["unlisted"])

    yield Figure("none left out: stations reported", unlisted(_on_london(bench, _EARLIER)), at_most=0)
    today = columns(_LONDON, "stations", "open_2017 = 1")["xy"]
    later = columns(_LONDON, "incidents_2017", _LATER)["xy"]
    area = _km(later, today).argmin(axis=1)
    for draw, out in enumerate(np.random.default_rng(1).permutation(len(today))[:20].reshape(4, 5)):
        layers = {
            "EXISTING": np.delete(today, out, axis=0),
            "PROPOSED": today[out],
            "DEMAND": later[np.isin(area, out)],
        }
        layers = {key: write_points(bench.folder / f"{key}{draw}.gpkg", xy, 27700) for key, xy in layers.items()}
        records = {"INCIDENTS": _calls(_EARLIER), "TIME_FIELD": "first_s"}
        try:
            fitted = _calibrate(bench, "few", EXISTING=layers["EXISTING"], **records)
        except RuntimeError as stop:
            places = np.array(re.findall(r"Unlisted \d+ near (\d+), (\d+)", str(stop)), float).reshape(-1, 2)
            placed = np.count_nonzero((_km(today[out], places) < 1).any(axis=1))
            yield Figure("five left out, the run stops: those that it places within 1 km", placed, at_least=3)
            continue
        before, after = _shares(bench, **layers, DEMAND_MINUTES=6, CALIBRATION=fitted)
        yield Figure(
            f"five left out, {unlisted(fitted)} reported: points credited in their areas", after - before, at_most=6
        )


@case("san-francisco-held-out")
def san_francisco(bench):
    halves = [f"priority = 3 AND travel_s > 0 AND fid % 2 = {odd}" for odd in (0, 1)]
    even, odd = (f"{_SF}|layername=engine_runs|subset={half}" for half in halves)
    seconds = columns(_SF, "engine_runs", halves[1])["travel_s"]
    for label, roads in (("straight, ", {}), ("by road, ", {"NETWORK": f"{_SF}|layername=roads"})):
        shared = {"EXISTING": f"{_SF}|layername=fire_stations", "TIME_BASIS": "travel", **roads}
        fitted = _calibrate(bench, "even", **shared, INCIDENTS=even, TIME_FIELD="travel_s")
        yield from _errors(bench, label, seconds, (2, 3, 4, 5, 6), **shared, DEMAND=odd, CALIBRATION=fitted)


@case("san-francisco-raw")
def raw_export(bench):
    """The export as it is published. Its own first engines at urgent calls have 86.7% within 4 minutes of travel."""
    calls = f"delimitedtext://{(DATA / 'sf_runs.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    keys = {"EXISTING": f"{_SF}|layername=fire_stations", "NETWORK": f"{_SF}|layername=roads", "TIME_BASIS": "travel"}
    keys |= {"INCIDENT_ID_FIELD": "Call Number", "CALL_SIGN_FIELD": "Unit ID", "CALL_TYPE_FIELD": "Unit Type"}
    stamps = {"RECEIVED": "Received", "DISPATCHED": "Dispatch", "ENROUTE": "Response", "ARRIVED": "On Scene"}
    keys |= {"CALL_CLASS_FIELD": "Final Priority", **{f"{key}_FIELD": f"{name} DtTm" for key, name in stamps.items()}}
    fitted, paper, summary = (bench.folder / name for name in ("all.json", "paper.html", "summary.gpkg"))
    bench.qgis("calibrateresponse", **keys, INCIDENTS=calls, OUTPUT_CALIBRATION=fitted)
    keys |= {"CALL_CLASSES": "3", "VEHICLE_TYPE": "ENGINE", "DEMAND": calls, "DEMAND_MINUTES": 4}
    bench.qgis("evaluatesites", **keys, CALIBRATION=fitted, REPORT=paper, SUMMARY=summary)
    row = columns(summary)
    error = float(100 * row["after"][0] / row["total"][0] - 86.7)
    yield Figure("urgent calls' first engines: points off the recorded 86.7%", error, at_most=2, at_least=-2)
    text = paper.read_text(encoding="utf-8")
    yield Figure(
        "missing stations that the paper names", sum(one in text for one in ("35 (104)", "51 (30)")), at_least=2
    )


def _km(places, stations):
    return np.linalg.norm(places[:, None] - stations, axis=2) / 1000


def _recorded_gain(stations, calls, sites):
    """A scorer that shares no code with the product. A call that comes nearer to a station trades its recorded
    outcome for the share in time of the calls that are that near today.
    """
    km, new = (_km(calls["xy"], each).min(axis=1) for each in (stations, sites))
    in_time, groups = calls["first_s"] <= 360, np.array_split(np.argsort(km), 15)
    chance = np.interp(new, *([each[rows].mean() for rows in groups] for each in (km, in_time)))
    return 100 * np.mean((chance - in_time) * (new < km))


@case("london-six-sites")
def six_sites(bench):
    cells = np.unique(columns(_LONDON, "incidents_2017", _EARLIER)["xy"] // 400, axis=0) * 400 + 200
    problem = {
        "EXISTING": _TODAY,
        "DEMAND": _calls(_EARLIER),
        "CANDIDATES": write_points(bench.folder / "c.gpkg", cells, 27700),
    }
    fit = bench.qgis(
        "calibrateresponse", EXISTING=_TODAY, INCIDENTS=_calls(_EARLIER), TIME_FIELD="first_s", TIME_UNIT="seconds"
    )
    sharp = {key: fit.outputs[key] for key in ("READY_MINUTES", "START_MINUTES", "MINUTES_PER_KM")}
    chances, later = {"CALIBRATION": _on_london(bench, _EARLIER)}, _on_london(bench, _LATER)
    today, calls = columns(_LONDON, "stations", "open_2017 = 1")["xy"], columns(_LONDON, "incidents_2017", _LATER)

    def gain(algorithm, **inputs):
        run = bench.qgis(algorithm, **inputs, SUMMARY=bench.folder / "summary.gpkg")
        row = columns(bench.folder / "summary.gpkg")
        return float(100 * (row["after"] - row["before"])[0] / row["total"][0]), run

    found = {}
    for name, travel in (("sharp", sharp), ("chances", chances)):
        sites = bench.folder / f"{name}.gpkg"
        claimed, run = gain("sitefacilities", **problem, **travel, OUTPUT=sites)
        scored = gain("evaluatesites", EXISTING=_TODAY, DEMAND=_calls(_LATER), PROPOSED=sites, CALIBRATION=later)[0]
        plain = _recorded_gain(today, calls, columns(sites)["xy"])
        found[name] = claimed, scored, plain, run.seconds
        yield Figure(f"{name}: gain claimed, in points", claimed)
    (_, *rival, seconds), (claimed, *own, taken) = found.values()
    for scorer, theirs, ours in zip(("later calibration", "later records"), rival, own):
        yield Figure(f"sharp: gain by the {scorer}", theirs)
        yield Figure(f"chances: gain by the {scorer}", ours, at_least=theirs)
        yield Figure("chances: claimed over that", claimed / ours, at_least=0.75, at_most=1.25)
    yield Figure("whole process, chances over sharp", taken / seconds, at_most=3)


@case("siting-by-chances")
def siting(bench):
    layers = {"AREA": "boundary", "EXISTING": "fire_stations", "DEMAND": "population_blocks"}
    problem = {key: f"{_SF}|layername={name}" for key, name in layers.items()}
    problem |= {"DEMAND_FIELD": "population", "DEMAND_MINUTES": 3, "COUNT": 5, "OUTPUT": bench.folder / "sites.gpkg"}
    for label, roads in (("straight", {}), ("by road", {"NETWORK": f"{_SF}|layername=roads", "DEFAULT_SPEED": 30})):
        shared = {"TIME_BASIS": "travel", **roads}
        runs = f"{_SF}|layername=engine_runs|subset=priority = 3"
        fitted = _calibrate(bench, "all", **shared, EXISTING=problem["EXISTING"], INCIDENTS=runs, TIME_FIELD="travel_s")
        for goal in ("coverage", "backup", "mean"):
            sharp, chances = (
                bench.qgis("sitefacilities", **problem, **shared, DEMAND_GOAL=goal, **travel).seconds
                for travel in ({"START_MINUTES": 1.5}, {"CALIBRATION": fitted})
            )
            yield Figure(f"{label}, {goal}: calibrated over sharp", chances / sharp, at_most=3)
