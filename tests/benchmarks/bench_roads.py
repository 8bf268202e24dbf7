"""Roads through qgis_process: real cities and extracts, and a generated city of a million demand points."""

import csv
import json

import numpy as np
from harness import DATA, Figure, case
from osgeo import ogr
from osm_twin import CLASSES, Extract, as_xml

from helpers.files import columns, write_layer, write_points

_CORNER = np.array([480_000.0, 4_400_000.0])  # in UTM zone 31
_BLOCK, _SIDE = 100.0, 409  # of whose streets nine in ten are built


@case("san-francisco-roads", quick=True)
def san_francisco(bench):
    layers = {"AREA": "boundary", "EXISTING": "fire_stations", "NETWORK": "roads", "DEMAND": "population_blocks"}
    sources = {key: f"{DATA / 'san_francisco.gpkg'}|layername={name}" for key, name in layers.items()}
    settings = {"DEMAND_FIELD": "population", "DEMAND_MINUTES": 3, "DEFAULT_SPEED": 30, "COUNT": 5}
    run = bench.qgis("sitefacilities", **sources, **settings, OUTPUT=bench.folder / "sites.gpkg")
    yield Figure("λ", run.outputs["LAMBDA"])
    yield Figure("search", run.outputs["SEARCH_SECONDS"], "s")
    yield Figure("whole process", run.seconds, "s", at_most=15)
    yield Figure("its processor time", run.cpu_seconds, "s")


@case("san-francisco-freeways")
def freeways(bench):
    layers = {"AREA": "boundary", "EXISTING": "fire_stations", "NETWORK": "roads", "DEMAND": "population_blocks"}
    given = {key: f"{DATA / 'san_francisco.gpkg'}|layername={name}" for key, name in layers.items()}
    speeds = "freeway,90,ramp,50,major,45,arterial,40,collector,35,residential,25,other,15"
    given |= {"DEMAND_FIELD": "population", "DEMAND_MINUTES": 3, "CLASS_FIELD": "road_class", "CLASS_SPEEDS": speeds}
    given |= {
        key: bench.folder / f"{key}.gpkg" for key in ("OUTPUT", "OUTPUT_STATIONS", "OUTPUT_DEMAND", "OUTPUT_TIES")
    }
    classes = columns(DATA / "san_francisco.gpkg", "roads")["road_class"]
    for label, limited in (("not named", {}), ("named", {"LIMITED_CLASSES": "freeway,ramp"})):
        bench.qgis("sitefacilities", **given, **limited, COUNT=10)
        ties, stations = (
            columns(given["OUTPUT_TIES"], where="kind != 'demand'"),
            columns(given["OUTPUT_STATIONS"], where="status = 'existing'"),
        )
        on_freeway = np.isin(classes[ties["road"] - 1], ("freeway", "ramp"))
        yield Figure(f"{label}: stations and sites tied to one", int(on_freeway.sum()), at_most=0)
        blocks = columns(given["OUTPUT_DEMAND"], where="old_first IS NOT NULL")
        nearest = np.linalg.norm(stations["xy"][:, None] - blocks["xy"], axis=2).argmin(axis=0)
        own = np.bincount(nearest, blocks["old_first"] == stations["station"][nearest]) / np.bincount(nearest)
        yield Figure(f"{label}: least share of own blocks reached first", own.min(), at_least=0.5)


def _kilometres(bench, roads, origins, places, **settings):
    """Each origin is a plan of its own."""
    sites = write_points(
        bench.folder / "sites.gpkg", np.array(origins), 4326, plan_name=[f"{at:03}" for at in range(len(origins))]
    )
    demand = write_points(bench.folder / "places.gpkg", np.array(places), 4326)
    settings |= {
        "TIME_BASIS": "travel",
        "ROAD_PRESET": "osm",
        "PLAN_FIELD": "plan_name",
        "OUTPUT_DEMAND": bench.folder / "out.gpkg",
    }
    bench.qgis("evaluatesites", NETWORK=roads, PROPOSED=sites, DEMAND=demand, **settings)
    found = columns(bench.folder / "out.gpkg")
    sites.unlink(), demand.unlink()
    return np.nan_to_num(found["minutes"][np.argsort(found["plan"], kind="stable")].astype(float), nan=np.inf).reshape(
        len(origins), -1
    )


@case("osm-extracts")
def extracts(bench):
    for name in ("north-bayreuth", "reisterstown"):
        xml, rng = bench.folder / f"{name}.osm", np.random.default_rng(1)
        bench.python(as_xml, str(DATA / "osm" / f"{name}.osm.pbf"), str(xml), packages=("osmium>=4",))
        extract = Extract(xml)
        roads = extract.write_roads(bench.folder / f"{name}-roads.osm")
        nodes = sorted(max((extract.metres_from(node, False) for node in rng.choice(sorted(extract.arcs), 5)), key=len))
        before_bans = {node for ban in extract.bans for node in extract.ways[ban[0]][0][1::50]} & set(nodes)
        origins, places = [*sorted(before_bans), *rng.choice(nodes, 20)], rng.choice(nodes, 500, replace=False)
        twin = []
        for label, bans in (("free", {}), ("restricted", {"TURN_BANS": xml})):
            metres = (extract.metres_from(origin, bool(bans)) for origin in origins)
            twin.append(np.array([[row.get(place, np.inf) for place in places] for row in metres]))
            found = 1000 * _kilometres(
                bench, roads, *([extract.places[node] for node in each] for each in (origins, places)), **bans
            )
            wrong = ~np.isclose(found, twin[-1], rtol=1e-3, atol=0.5)
            yield Figure(f"{name}, {label}: of {wrong.size:,} pairs, off by over 0.1%", int(wrong.sum()), at_most=0)
        yield Figure(f"{name}: pairs that restrictions lengthen", int((twin[1] > twin[0] + 1).sum()), at_least=1)
    with open(DATA / "osm" / "north-bayreuth-pairs.csv", newline="", encoding="utf-8") as file:
        pairs = list(csv.DictReader(file))
    ends = [[(float(row[f"{end}_lon"]), float(row[f"{end}_lat"])) for row in pairs] for end in ("from", "to")]
    kept, xml = f"{bench.folder / 'north-bayreuth-roads.osm'}|layername=lines", bench.folder / "north-bayreuth.osm"
    raw = {"TURN_BANS": xml, "CLASS_SPEEDS": ",".join(f"{name},60" for name in CLASSES)}
    for column, roads, settings in (
        ("free_m", kept, {}),
        ("restricted_m", kept, {"TURN_BANS": xml}),
        ("restricted_barriers_closed_m", f"{DATA / 'osm' / 'north-bayreuth.osm.pbf'}|layername=lines", raw),
    ):
        error = 1000 * _kilometres(bench, roads, *ends, **settings).diagonal() - [float(row[column]) for row in pairs]
        yield Figure(f"known pairs, {column}: largest error", np.abs(error).max(), "m", at_most=1)


@case("turns-and-barriers")
def turns_and_barriers(bench):
    source, rng = DATA / "large_roads.gpkg", np.random.default_rng(1)
    layers = {"EXISTING": "stations", "NETWORK": "roads", "DEMAND": "demand", "CANDIDATES": "candidates"}
    given = {key: f"{source}|layername={name}" for key, name in layers.items()}
    given |= {"DEMAND_FIELD": "weight", "DEFAULT_SPEED": 35, "COUNT": 20, "OUTPUT": bench.folder / "sites.gpkg"}
    centres = rng.choice(columns(source, "candidates")["xy"], 1000, replace=False) + rng.normal(0, 200, (1000, 2))
    rings = rng.uniform(40, 150, (1000, 1)) * rng.uniform(0.7, 1.3, (1000, 12)) * np.exp(np.arange(12) * np.pi / 6 * 1j)
    outlines = centres[:, None] + np.stack([rings.real, rings.imag], axis=-1)[:, [*range(12), 0]]
    floods = bench.folder / "floods.geojson"
    features = [
        {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}} for ring in outlines.tolist()
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32637"}}
    floods.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    ways = ({}, {"TURN_SECONDS": 8}, {"BARRIERS": floods})
    plain, turns, barriers = np.min(
        [[bench.qgis("sitefacilities", **given, **way).seconds for way in ways] for _ in range(3)], axis=0
    )
    yield Figure("plain: whole process, quickest of 3", plain, "s")
    yield Figure("with turns, over plain", turns / plain, at_most=3)
    yield Figure("with 1,000 barrier polygons, over plain", barriers / plain, at_most=1.3)


@case("large-city-roads", needs_data=False)
def large_city(bench):
    run = bench.qgis("sitefacilities", **write_city(bench.folder / "city.gpkg"), OUTPUT=bench.folder / "sites.gpkg")
    yield Figure("λ", run.outputs["LAMBDA"])
    yield Figure("search", run.outputs["SEARCH_SECONDS"], "s")
    yield Figure("whole process", run.seconds, "s", at_most=120)
    yield Figure("its processor time", run.cpu_seconds, "s")
    yield Figure("peak memory", run.megabytes, "MB", at_most=3000)


def write_city(path):
    """41 km square: 300,000 segments, 20,000 candidates, 1,000,000 points, 15 stations. Returns the parameters."""
    rng = np.random.default_rng(1)
    column, row = np.indices((_SIDE, _SIDE))
    corners = np.stack([column, row], axis=-1) * _BLOCK + rng.uniform(-25, 25, (_SIDE, _SIDE, 2))
    starts = np.vstack([corners[:-1].reshape(-1, 2), corners[:, :-1].reshape(-1, 2)])
    ends = np.vstack([corners[1:].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)])
    street = np.r_[row[:-1].ravel(), column[:, :-1].ravel()]
    arterial = street % 10 == 0
    built = np.sort(np.argsort(rng.random(len(street)) - arterial)[:300_000])
    columns = {"speed": np.where(arterial, 60, 30), "way": np.select([street % 10 == 3, street % 10 == 6], [1, -1], 0)}
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    _write(
        dataset, "roads", np.stack([starts, ends], axis=1)[built], {key: each[built] for key, each in columns.items()}
    )
    _write(dataset, "demand", _people(rng, 1_000_000), {"people": rng.integers(1, 6, 1_000_000)})
    _write(dataset, "candidates", rng.uniform(0, _BLOCK * (_SIDE - 1), (20_000, 2)), {})
    _write(dataset, "stations", _people(rng, 15), {})
    layers = {"NETWORK": "roads", "DEMAND": "demand", "CANDIDATES": "candidates", "EXISTING": "stations"}
    fields = {"DEMAND_FIELD": "people", "SPEED_FIELD": "speed", "DIRECTION_FIELD": "way"}
    settings = {"VALUE_FORWARD": 1, "VALUE_BACKWARD": -1, "VALUE_BOTH": 0, "COUNT": 20}
    return {key: f"{path}|layername={name}" for key, name in layers.items()} | fields | settings


def _people(rng, count):
    """Half in twelve centres, half spread evenly."""
    size = _BLOCK * (_SIDE - 1)
    centres = np.random.default_rng(2).uniform(0.1 * size, 0.9 * size, (12, 2))
    clustered = centres[rng.integers(0, 12, count)] + rng.normal(0, 2000, (count, 2))
    return np.where(rng.random((count, 1)) < 0.5, clustered % size, rng.uniform(0, size, (count, 2)))


def _write(dataset, name, shapes, columns):
    write_layer(dataset, name, shapes + _CORNER, 32631, columns)
