"""Ranking the options: San Francisco from its raw export to the paper, and how the time grows."""

import csv
import time

import numpy as np
from harness import DATA, Figure, case

_SF = DATA / "san_francisco.gpkg"
_STAMPS = {"RECEIVED": "Received", "DISPATCHED": "Dispatch", "ENROUTE": "Response", "ARRIVED": "On Scene"}
_STANDARDS = """name,class,type,people,clock,minutes,share
First engine,3,engine,,travel,4,90%
First ladder,3,truck,,travel,6,90%
Full alarm,3,,17,travel,8,90%
"""
_COSTS = """item,capital,yearly
station,15000000,300000
move,12000000,0
engine,1000000,3200000
truck,1800000,4000000
vehicle,300000,1000000
"""


@case("san-francisco-options")
def raw_export(bench):
    """By road and calibrated, with three standards, the simulation, a budget and the printed paper."""
    folder = bench.folder
    calls = f"delimitedtext://{(DATA / 'sf_runs.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    keys = {f"{key}_FIELD": f"{name} DtTm" for key, name in {**_STAMPS, "CLEARED": "Available"}.items()}
    keys |= {"INCIDENT_ID_FIELD": "Call Number", "CALL_SIGN_FIELD": "Unit ID", "CALL_TYPE_FIELD": "Unit Type"}
    keys |= {"CALL_CLASS_FIELD": "Final Priority", "TIME_BASIS": "travel", "NETWORK": f"{_SF}|layername=roads"}
    keys |= {"EXISTING": f"{_SF}|layername=fire_stations", "EXISTING_ID_FIELD": "station"}
    bench.qgis("calibrateresponse", **keys, INCIDENTS=calls, OUTPUT_CALIBRATION=folder / "times.json")
    for key, text in (("STANDARDS_TABLE", _STANDARDS), ("COST_TABLE", _COSTS)):
        keys[key] = folder / f"{key.lower()}.csv"
        keys[key].write_text(text, encoding="utf-8")
    keys |= {"DEMAND": calls, "CALIBRATION": folder / "times.json", "AREA": f"{_SF}|layername=boundary"}
    keys |= {"DISTRICTS": f"{_SF}|layername=neighborhoods", "DISTRICT_FIELD": "name", "NEW_TYPES": "engine"}
    outputs = {"OUTPUT": folder / "options.gpkg", "OUTPUT_PLANS": folder / "plans.csv", "OUTPUT_PDF": folder / "a.pdf"}
    run = bench.qgis("rankoptions", **keys, YEARLY_BUDGET=5e6, **outputs)
    with outputs["OUTPUT_PLANS"].open(encoding="utf-8-sig") as file:
        kinds = {row["kind"] for row in csv.DictReader(file)}
    yield Figure("kinds of option, with the package", len(kinds), at_least=8)
    yield Figure("whole process", run.seconds, "s", at_most=60)
    yield Figure("processor time", run.cpu_seconds, "s")


def ranking_seconds(stations, calls):
    """In processor time. The town grows with its stations, and has 100 candidates for each."""
    from ant_siting import Cost, Costs, Coverage, Demand, Fleet, Force, Problem, Stations, Vehicle, rank_options

    rng = np.random.default_rng(1)
    side = 2500 * stations**0.5
    demand = Demand(rng.uniform(0, side, (calls, 2)), np.ones(calls), sampled=True)
    ladders = np.arange(0, stations, 3)
    fleet = Fleet.of(np.r_[np.arange(stations), ladders], ["engine"] * stations + ["ladder"] * len(ladders))
    problem = Problem(
        rng.uniform(0, side, (100 * stations, 2)),
        [Coverage(demand, 4, vehicle="engine"), Coverage(demand, 6, vehicle="ladder", name="ladder"), Force(demand, 7)],
        existing=Stations(rng.uniform(0, side, (stations, 2)), fleet=fleet),
        new_vehicles=(Vehicle("engine"),),
    )
    costs = Costs({"station": Cost(9e6, 2e5), "move": Cost(8e6, 0), "vehicle": Cost(1e6, 2e6)})
    started = time.process_time()
    rank_options(problem, costs, 5e6)
    return time.process_time() - started


@case("tenfold-options", needs_data=False)
def tenfold(bench):
    sizes = (40, 5000), (400, 5000), (40, 50_000), (400, 50_000)
    small, *large = (bench.python(ranking_seconds, *size).outputs for size in sizes)
    yield Figure("40 stations and 5,000 calls", small, "s")
    for name, seconds in zip(("stations", "calls", "stations and calls"), large):
        yield Figure(f"ten times the {name}", seconds / small, "times", at_most=12)
