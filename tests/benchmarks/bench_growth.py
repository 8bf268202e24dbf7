"""Large areas: the case study's objectives on a generated country, and the mean time in Singapore."""

import json

import numpy as np
from bench_singapore import CASE_STUDY, CITY
from harness import Figure, case

SINGAPORE_KM2 = 785


def _layer(path, kind, shapes):
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": each}} for each in shapes
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32648"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def _country(folder, singapores):
    """An island with as many stations and km of route for its area as Singapore has."""
    rng, turn = np.random.default_rng(singapores), np.linspace(0, 2 * np.pi, 720, endpoint=False)
    wobble = 1 + 0.12 * np.sin(3 * turn) + 0.06 * np.cos(7 * turn)
    radius = 1000 * np.sqrt(1.02 * singapores * SINGAPORE_KM2 / np.pi / np.mean(wobble**2))
    centre = np.array([500_000, 200_000])
    coast = centre + radius * wobble[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])

    def inland(count):
        return centre + np.sqrt(rng.random((count, 1))) * (coast[rng.integers(720, size=count)] - centre)

    starts, ends = inland(26 * singapores), inland(26 * singapores)
    ends = starts + (ends - starts) * np.minimum(1, 25_000 / np.linalg.norm(ends - starts, axis=1, keepdims=True))
    return {
        "AREA": _layer(folder / "land.geojson", "Polygon", [[[*coast.tolist(), coast[0].tolist()]]]),
        "EXISTING": _layer(folder / "stations.geojson", "Point", inland(21 * singapores).tolist()),
        "ROUTES": _layer(folder / "routes.geojson", "LineString", np.stack([starts, ends], axis=1).tolist()),
    }


def _figures(bench, singapores, count, seconds=None, megabytes=None):
    layers = CASE_STUDY | _country(bench.folder, singapores)
    run = bench.qgis("sitefacilities", **layers, COUNT=count, OUTPUT=bench.folder / f"{singapores}-{count}.gpkg")
    name = f"{singapores} × Singapore, {count} sites"
    yield Figure(f"{name}: whole process", run.seconds, "s", at_most=seconds)
    yield Figure(f"{name}: peak memory", run.megabytes, "MB", at_most=megabytes)
    yield Figure(f"{name}: λ", run.outputs["LAMBDA"])
    yield Figure(f"{name}: upper bound", run.outputs["UPPER_BOUND"])


@case("large-area")
def large_area(bench):
    yield from _figures(bench, 10, 60, 90, 3000)


@case("singapore-mean")
def mean_time_over_the_population(bench):
    layers = {key: CASE_STUDY[key] for key in ("AREA", "EXISTING", "SITE_CELL", "DEMAND_CELL")}
    people = {"DEMAND": f"{CITY}|layername=subzones", "DEMAND_FIELD": "population", "DEMAND_GOAL": "mean"}
    run = bench.qgis("sitefacilities", **layers, **people, COUNT=6, OUTPUT=bench.folder / "sites.gpkg")
    yield Figure("whole process", run.seconds, "s", at_most=20)
    yield Figure("λ", run.outputs["LAMBDA"])
    yield Figure("upper bound", run.outputs["UPPER_BOUND"])
