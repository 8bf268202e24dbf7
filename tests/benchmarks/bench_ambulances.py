"""The event kernel on ambulance services: against JEMSS, and at size."""

import time
from dataclasses import replace
from datetime import datetime

import numpy as np
from harness import DATA, Figure, case

_JEMSS = {"urgent": (8.0, 52.8, 8.76), "routine": (10.5, 58.4, 11.07)}  # the target, the share in time and the mean
_RULES = {"priority_order": "urgent, routine", "routine_classes": "routine", "routine_factor": 4 / 3}


def manhattan(path):
    """JEMSS's model as a service that replays its calls, and its fleet."""
    from osgeo import ogr

    from ant_siting import Network, Roads
    from ant_siting.records.care import Care
    from ant_siting.travel.roads.segments import LIMITED, STREET
    from helpers.ambulances import ambulances, classes, recorded
    from helpers.queues import fleet

    dataset = ogr.Open(str(path))

    def read(layer, *fields):
        rows = [(one.geometry().GetPoints(), *map(one.GetField, fields)) for one in dataset.GetLayerByName(layer)]
        return [np.array(column) for column in zip(*rows)]

    lines, minutes, kind = read("roads", "minutes", "kind")
    speed = 0.06 * np.hypot(*(lines[:, 1] - lines[:, 0]).T) / minutes
    roads = Roads(lines[:, 0], lines[:, 1], speed, 0 * speed, kind=np.where(kind == "limited", LIMITED, STREET))
    stations, units = read("stations", "units")
    places, received, priority, *care = read("calls", "received", "priority", "scene_min", "transport", "hand_min")
    stamps = (datetime.fromisoformat(text.replace("/", "-")) - datetime(2024, 4, 1) for text in received)
    calls = recorded([since.total_seconds() / 60 for since in stamps], classes(priority), Care(*np.array(care, float)))
    travel = Network(roads, 0.0, 4.091, stations=stations[:, 0])
    targets = {name: target for name, (target, *_) in _JEMSS.items()}
    rules = {"arrivals": "replay", "dispatch_from": "anywhere", **_RULES}
    return ambulances(travel, stations, places, calls, targets, *read("hospitals"), 2.5, **rules), fleet(units)


@case("manhattan")
def against_jemss(bench):
    from helpers.files import columns

    layers = {"EXISTING": "stations", "NETWORK": "roads", "DEMAND": "calls", "HOSPITALS": "hospitals"}
    given = {key: f"{DATA / 'manhattan_ambulances.gpkg'}|layername={name}" for key, name in layers.items()}
    fields = {"UNITS": "units", "FORWARD_MINUTES": "minutes", "BACKWARD_MINUTES": "back", "CLASS": "kind"}
    fields |= {"RECEIVED": "received", "CALL_CLASS": "priority"}
    fields |= {"SCENE": "scene_min", "TRANSPORT": "transport", "HANDOVER": "hand_min"}
    given |= {f"{key}_FIELD": name for key, name in fields.items()} | {key.upper(): one for key, one in _RULES.items()}
    given |= {"LIMITED_CLASSES": "limited", "MINUTES_PER_KM": 4.091, "HANDLING_MINUTES": 2.5, "READY_MINUTES": 0}
    given |= {"ARRIVALS": "replay", "DISPATCH_FROM": "anywhere", "STANDARDS_TABLE": bench.folder / "standards.csv"}
    lines = (f"{name},{name},call,{target},0.9" for name, (target, *_) in _JEMSS.items())
    given["STANDARDS_TABLE"].write_text("\n".join(["name,class,clock,minutes,share", *lines]), encoding="utf-8")
    run = bench.qgis("simulateresponse", **given, OUTPUT_SCORECARD=bench.folder / "home.gpkg")
    bench.qgis("simulateresponse", **given, MOVE_UP="cover", OUTPUT_SCORECARD=bench.folder / "moved.gpkg")
    home, moved = (columns(bench.folder / f"{name}.gpkg") for name in ("home", "moved"))
    gain = np.average(moved["share"] - home["share"], weights=home["total"])
    for (name, (_, theirs, minutes)), share, mean in zip(_JEMSS.items(), home["share"], home["mean"]):
        yield Figure(f"{name}: in time (JEMSS {theirs})", 100 * share, "%", theirs + 2, theirs - 2)
        yield Figure(f"{name}: mean (JEMSS {minutes})", mean, "min", minutes + 0.25, minutes - 0.25)
    yield Figure("responses from a station (JEMSS 52)", 100 * run.outputs["FROM_STATION"], "%", 55, 49)
    yield Figure("gain from move-up (JEMSS 2.3)", 100 * gain, "points", at_least=2)
    yield Figure("whole process", run.seconds, "s")


def region(blocks, stations, by_road, **rules):
    """A town of so many blocks a side. Its ambulances, three to two stations, are busy about half of the time."""
    from ant_siting import Network, StraightLine
    from ant_siting.simulation.calls import calls_at
    from helpers.ambulances import ambulances, classes, streets
    from helpers.queues import city, fleet

    side = 150.0 * (blocks - 1)
    (places, weight), sites, hospitals = (
        city(0, 20_000, side),
        city(1, stations, side)[0],
        city(2, 2 + stations // 5, side)[0],
    )
    travel = Network(streets(0, blocks), 0.0, stations=sites) if by_road else StraightLine(0.0, 1.8)
    vehicles = fleet(1 + np.arange(stations) % 2)
    priority = classes(np.where(np.arange(len(places)) % 5 < 2, "urgent", "routine"))
    calls = calls_at(weight, 0.6 * len(vehicles.site), call_class=priority)
    job = {"scene_minutes": 18, "transport_share": 0.7, "handover_minutes": 25, "runs": 1}
    targets = {"urgent": 8.0, "routine": 12.0}
    return ambulances(travel, sites, places, calls, targets, hospitals, 1.5, 1.0, **job, **_RULES, **rules), vehicles


def _seconds(model, rules):
    """Of one thread: to prepare the travel, and to simulate each of these numbers of calls."""
    from ant_siting import Job
    from ant_siting.simulation.prepared import prepare
    from ant_siting.simulation.simulate import simulate

    service, vehicles = region(*model, **rules) if isinstance(model, list) else manhattan(model)
    service = replace(service, rules=replace(service.rules.drawn(), runs=1, **rules))
    seconds, start = [], time.process_time()
    prepared = prepare(service, vehicles.site)
    seconds.append(time.process_time() - start)
    for calls in (1000, 100_000, 1_000_000):  # the first loads the compiled code
        given = replace(service, rules=replace(service.rules, days=calls / 24 / service.rate[0]))
        start = time.process_time()
        simulate(given, [vehicles], Job(1), prepared=prepared)
        seconds.append(time.process_time() - start)
    return seconds[0], *seconds[2:]


@case("million-ambulance-calls")
def million_calls(bench):
    anywhere = {"dispatch_from": "anywhere"}
    everything = {**anywhere, "divert": True, "move_up": "cover"}
    for label, model, rules, most in (
        ("straight lines, 150 vehicles", (400, 100, False), {}, 2),
        ("the same, sent from the road", (400, 100, False), anywhere, 2),
        ("Manhattan by road", str(DATA / "manhattan_ambulances.gpkg"), anywhere, 20),
        ("the same, diverting and moving up", str(DATA / "manhattan_ambulances.gpkg"), everything, None),
        ("by 300,000 streets, 150 vehicles", (400, 100, True), anywhere, 20),
    ):
        preparing, tenth, whole = bench.python(_seconds, model, rules).outputs
        yield Figure(f"{label}: a million calls", whole, "s", at_most=most)
        yield Figure(f"{label}: times as long as 100,000", whole / tenth, at_most=12)
        yield Figure(f"{label}: preparing travel", preparing, "s")
