"""Capacity: the published capacitated p-median instances of up to 402 points, and San Francisco by road.

The search was tuned on every other instance, from the first. The rest are held out, and reported apart.
"""

import csv
import sqlite3
from contextlib import closing

import numpy as np
from harness import DATA, Figure, case

_MOST_POINTS = 402
_PROVEN_TO = 0.03  # the published values are rounded


def instances(half, folder=DATA / "cpmp"):
    """Half 0 is for tuning. Each is its row of optima.csv, the distances, and each point's load."""
    with open(folder / "optima.csv", encoding="utf-8") as file:
        listed = [row for row in csv.DictReader(file) if int(row["n"]) <= _MOST_POINTS]
    for row in listed[half::2]:
        points = np.loadtxt(folder / f"{row['instance']}.txt", skiprows=1)
        distance = np.linalg.norm(points[:, None, :2] - points[:, :2], axis=2)
        yield row, np.floor(distance) if row["distance"] == "floor" else distance, points[:, 3]


def _rows(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _half(bench, half):
    gaps, best, seconds, processor = [], [], [], []
    for row, distance, load in instances(half):
        path, out = bench.folder / "table.csv", {key: bench.folder / f"{key}.csv" for key in ("OUTPUT", "SUMMARY")}
        lines = (f"s{site},d{to},{cost},{load[to]}" for (site, to), cost in np.ndenumerate(distance))
        path.write_text("\n".join(["site,demand,cost,load", *lines]), encoding="utf-8")
        fields = {"SITE_FIELD": "site", "DEMAND_ID_FIELD": "demand", "COST_FIELD": "cost", "LOAD_FIELD": "load"}
        settings = {"DEMAND_GOAL": "mean", "COUNT": row["p"], "CAPACITY": row["capacity"]}
        run = bench.qgis("sitefrommatrix", MATRIX=path, **fields, **settings, **out)
        total, known = float(_rows(out["SUMMARY"])[0]["after"]) * len(load), float(row["best_known"])
        gaps.append(100 * (total / known - 1))
        best += [total <= known + _PROVEN_TO] * (len(load) <= 100)
        seconds.append(run.seconds)
        processor.append(run.cpu_seconds)
    yield Figure(f"at the best known, of {len(best)} up to 100 points", sum(best), at_least=len(best))
    yield Figure(f"gap, mean of {len(gaps)} up to 402 points", np.mean(gaps), "%", at_most=1)
    yield Figure("gap, largest", max(gaps), "%")
    yield Figure("whole process, longest", max(seconds), "s", at_most=10)
    yield Figure("processor time, longest", max(processor), "s")


@case("cpmp-tuned")
def tuned(bench):
    yield from _half(bench, 0)


@case("cpmp-held-out")
def held_out(bench):
    yield from _half(bench, 1)


@case("capacity-san-francisco")
def san_francisco(bench):
    layers = {"AREA": "boundary", "EXISTING": "fire_stations", "NETWORK": "roads", "DEMAND": "population_blocks"}
    given = {key: f"{DATA / 'san_francisco.gpkg'}|layername={name}" for key, name in layers.items()}
    given |= {"CANDIDATES": given["DEMAND"], "DEMAND_FIELD": "population", "DEMAND_MINUTES": 3, "DEFAULT_SPEED": 30}
    given |= {"OUTPUT": bench.folder / "sites.gpkg", "REPORT": bench.folder / "report.html"}
    given |= {"OUTPUT_STATIONS": bench.folder / "stations.gpkg", "COUNT": 5, "CAPACITY": 20_000}
    for goal in ("coverage", "mean"):
        run = bench.qgis("sitefacilities", **given, DEMAND_GOAL=goal)
        with closing(sqlite3.connect(given["OUTPUT_STATIONS"])) as stations:
            fullest = stations.execute("SELECT max(used) FROM stations").fetchone()[0]
        yield Figure(f"{goal}: the fullest station", fullest, at_most=given["CAPACITY"])
        yield Figure(f"{goal}: λ", run.outputs["LAMBDA"])
        yield Figure(f"{goal}: its upper bound", run.outputs["UPPER_BOUND"])
        yield Figure(f"{goal}: search", run.outputs["SEARCH_SECONDS"], "s")
        yield Figure(f"{goal}: whole process", run.seconds, "s", at_most=60)
        yield Figure(f"{goal}: its processor time", run.cpu_seconds, "s")
