"""Whole runs where numpy's default integer has 32 bits."""

import pytest
from qgis.core import QgsVectorLayer

from helpers import SAMPLE
from helpers.layers import rows
from helpers.running import TEMPORARY, run
from helpers.windows import on_windows, signatures

TOWN = f"{SAMPLE / 'town.gpkg'}|layername="
LAYERS = {
    "AREA": "boundary",
    "EXISTING": "stations",
    "DEMAND": "districts",
    "ROUTES": "routes",
    "DISTRICTS": "districts",
}
OUTPUTS = ("STATIONS", "DEMAND", "DISTRICTS", "ALTERNATIVES", "ROUTE_GAPS", "AREA_GAPS", "FIRST_DUE")


@pytest.mark.parametrize(
    "changes",
    [
        {"DEMAND_RASTER": SAMPLE / "population.tif", "SPACING": True, "AREA_MINUTES": 4, "MOVABLE": 1},
        {"NETWORK": TOWN + "roads", "ROAD_PRESET": "osm", "TOLERANCE": 10, "DEMAND_GOAL": "mean"},
    ],
)
def test_every_output_is_the_same(changes, monkeypatch, tmp_path):
    parameters = {key: TOWN + name for key, name in LAYERS.items()} | {f"OUTPUT_{key}": TEMPORARY for key in OUTPUTS}
    parameters |= {"COUNT": 2, "ITERATIONS": 1, "SITE_CELL": 800, "DEMAND_CELL": 100, "REPORT": tmp_path / "r.html"}

    def tables():
        results = run("sitefacilities", **parameters, **changes)
        return {key: rows(value) for key, value in results.items() if isinstance(value, QgsVectorLayer)}

    expected, compiled = tables(), signatures()
    on_windows(monkeypatch)
    assert len(expected) == len(OUTPUTS) + 2
    assert (tables(), signatures()) == (expected, compiled)
