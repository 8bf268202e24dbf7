"""Siting by road through qgis_process: San Francisco, and a generated city of a million demand points."""

import numpy as np
from harness import DATA, Figure, case
from osgeo import ogr

from helpers.files import write_layer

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
