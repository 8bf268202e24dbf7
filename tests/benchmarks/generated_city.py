"""A city of any size from any seed, with a sample of every input. Each file is written when it is first asked for."""

import csv
import json
from functools import cached_property
from typing import NamedTuple

import numpy as np
import regions
from regions import CORNER, EPSG

from helpers import ROOT
from helpers.files import write_points

_TOWN_SIDE, _BLOCK, _CELL = 12_000, 200, 100  # metres
STAMPS = {f"{name.upper()}_FIELD": name for name in ("received", "dispatched", "enroute", "arrived", "cleared")}
EXPORT = {**STAMPS, "INCIDENT_ID_FIELD": "incident", "STATION_FIELD": "station", "CALL_CLASS_FIELD": "class"}


class Size(NamedTuple):
    """The defaults are the town's. `land` is in towns, and brings its roads and parcels."""

    land: int = 1
    demand: int = 3000
    calls: int = 3000
    stations: int = 5
    districts: int = 8
    plans: int = 4
    phases: int = 3
    built: int = 3  # sites in all phases together

    def tenfold(self, names):
        return self._replace(**{name: 10 * getattr(self, name) for name in names.split()})


def sample(make):
    """Marks the keys that bring one input into a run. The method is named after the input's own key."""
    SAMPLES.add(make.__name__)
    return cached_property(make)


SAMPLES = set()


class City:
    """`run` runs an algorithm, for the calibration."""

    def __init__(self, folder, seed, size, run):
        folder.mkdir(parents=True)
        self.folder, self.seed, self.size, self._run = folder, seed, size, run
        self.side = _TOWN_SIDE * size.land**0.5
        self.homes = self._people(1, size.demand)
        self.residents = self._rng(2).integers(1, 60, size.demand)
        self.stations = self._people(3, size.stations)
        self.parcels = self._anywhere(4, 300 * size.land)
        self.names = [f"S{number}" for number in range(1, size.stations + 1)]

    def _rng(self, stream):
        return np.random.default_rng([self.seed, stream])

    def _people(self, stream, count):
        return regions.people(self._rng(stream), count, self.side, 3 * self.size.land, self.seed)

    def _anywhere(self, stream, count):
        return self._rng(stream).uniform(0, self.side, (count, 2))

    def _points(self, name, shapes, /, **fields):
        return str(write_points(self.folder / f"{name}.gpkg", shapes + CORNER, EPSG, **fields))

    def _boxes(self, name, corners, widths, /, **fields):
        rings = CORNER + corners[:, None] + np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * widths
        features = [
            {
                "type": "Feature",
                "geometry": {"type": "Polygon", "coordinates": [ring]},
                "properties": dict(zip(fields, own)),
            }
            for ring, *own in zip(rings.tolist(), *fields.values())
        ]
        crs = {"type": "name", "properties": {"name": f"EPSG:{EPSG}"}}
        path = self.folder / f"{name}.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
        return str(path)

    def _patches(self, name, **fields):
        count = 3 * self.size.land
        return self._boxes(name, self._anywhere(5, count), 500, **{key: [one] * count for key, one in fields.items()})

    def _table(self, name, *rows):
        with open(path := self.folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return str(path)

    def _raster(self, name, draw):
        cells = int(self.side / _CELL)
        return str(regions.write_raster(self.folder / f"{name}.tif", draw(self._rng(6), (cells, cells)), _CELL))

    @cached_property
    def _corners(self):
        """Of the street blocks, by column and row."""
        blocks = int(self.side / _BLOCK) + 1
        return _BLOCK * (
            np.stack(np.indices((blocks, blocks)), -1) + self._rng(7).uniform(-0.25, 0.25, (blocks, blocks, 2))
        )

    @cached_property
    def streets(self):
        """The two ends of each, and whether it is a main road."""
        corners = self._corners
        column, row = np.indices(corners.shape[:2])
        starts = np.vstack([corners[:-1].reshape(-1, 2), corners[:, :-1].reshape(-1, 2)])
        ends = np.vstack([corners[1:].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)])
        main = np.r_[row[:-1].ravel(), column[:, :-1].ravel()] % 10 == 0
        built = main | (self._rng(8).random(len(main)) < 0.89)
        return np.stack([starts, ends], axis=1)[built], main[built]

    @cached_property
    def _export(self):
        """A year's calls. The nearest station misses one in eight."""
        rng, count = self._rng(9), self.size.calls
        places = self._people(10, count)
        km = np.linalg.norm(places[:, None] - self.stations, axis=2) / 1000
        sent = km.argsort(axis=1)[np.arange(count), (rng.random(count) < 0.125).astype(int)]
        usual = [np.full(count, 45), np.full(count, 60), 30 + 80 * km[np.arange(count), sent], np.full(count, 1800)]
        steps = [np.sort(rng.uniform(0, 365 * 86_400, count)), *(usual * rng.lognormal(0, 0.25, (4, count)))]
        moments = np.datetime64("2024-01-01T00:00:00") + np.cumsum(steps, axis=0).astype("timedelta64[s]")
        fields = dict(zip(STAMPS.values(), moments.astype(str))) | {"class": rng.choice(["1", "2", "3", "4"], count)}
        return self._points("calls", places, incident=np.arange(count), station=np.array(self.names)[sent], **fields)

    @sample
    def AREA(self):
        return {"AREA": self._boxes("area", np.zeros((1, 2)), self.side)}

    @sample
    def EXISTING(self):
        return {"EXISTING": self._points("stations", self.stations, name=self.names), "EXISTING_ID_FIELD": "name"}

    @sample
    def DEMAND(self):
        return {"DEMAND": self._points("homes", self.homes, people=self.residents), "DEMAND_FIELD": "people"}

    @sample
    def INCIDENTS(self):
        return {"INCIDENTS": self._export, **EXPORT}

    @sample
    def RECEIVED_FIELD(self):
        """The export as the demand: a sample of calls."""
        return {"DEMAND": self._export, "DEMAND_FIELD": None, "CALLS_PER_HOUR": None, "SERVICE_MINUTES": None, **EXPORT}

    @sample
    def CANDIDATES(self):
        return {
            "CANDIDATES": self._points(
                "parcels", self.parcels, cost=self._rng(11).integers(100, 900, len(self.parcels))
            )
        }

    @sample
    def NETWORK(self):
        ends, main = self.streets
        return {"NETWORK": self._points("roads", ends, speed=np.where(main, 60, 35)), "SPEED_FIELD": "speed"}

    @sample
    def ROUTES(self):
        ends, main = self.streets
        return {"ROUTES": self._points("routes", ends[main])}

    @sample
    def GATES(self):
        return {"GATES": self._points("gates", self.streets[0][::200].mean(axis=1))}

    @sample
    def FRICTION(self):
        return {"FRICTION": self._raster("pace", lambda rng, shape: rng.uniform(0.9, 1.8, shape))}

    @sample
    def MATRIX(self):
        table = regions.write_table(self.folder / "table.csv", self.size.land / 10, self.seed)
        return table | {"MATRIX": str(table["MATRIX"]), "CUTOFF": 4, "COST_UNIT": "min", "EXISTING_IDS": "S0,S1,S2"}

    @sample
    def CALIBRATION(self):
        path = str(self.folder / "calibration.json")
        self._run("calibrateresponse", self.EXISTING | self.INCIDENTS | {"OUTPUT_CALIBRATION": path})
        return {"CALIBRATION": path, "DEMAND_MINUTES": 5}

    @sample
    def BARRIERS(self):
        return {"BARRIERS": self._patches("barriers")}

    @sample
    def SLOW_ZONES(self):
        return {"SLOW_ZONES": self._patches("slow", factor=2), "SLOW_FIELD": "factor"}

    @sample
    def EXCLUDE(self):
        return {"EXCLUDE": self._patches("excluded")}

    @sample
    def AREA_REMOVE(self):
        return {"AREA_REMOVE": self._patches("water")}

    @sample
    def EXCLUDE_RASTER(self):
        return {"EXCLUDE_RASTER": self._raster("barred", lambda rng, shape: rng.random(shape) < 0.1)}

    @sample
    def DEMAND_RASTER(self):
        return {"DEMAND_RASTER": self._raster("people", lambda rng, shape: rng.poisson(3, shape))}

    @sample
    def SITE_VALUE_RASTER(self):
        return {"SITE_VALUE_RASTER": self._raster("value", lambda rng, shape: rng.random(shape))}

    @sample
    def DISTRICTS(self):
        count = self.size.districts
        rows = max(one for one in range(1, int(count**0.5) + 1) if count % one == 0)
        widths = self.side / np.array([count // rows, rows])
        corners = np.indices((count // rows, rows)).reshape(2, -1).T * widths
        names = [f"Ward {number}" for number in range(count)]
        return {"DISTRICTS": self._boxes("wards", corners, widths, name=names), "DISTRICT_FIELD": "name"}

    @sample
    def ZONES(self):
        return {"ZONES": self.DISTRICTS["DISTRICTS"], "ZONE_FIELD": "name"}

    @sample
    def AID(self):
        return {"AID": self._points("aid", self._anywhere(12, 2) * [1, 0] - [0, 500], name=["North", "South"])}

    @sample
    def HOSPITALS(self):
        places = self._people(14, 2 * self.size.land)
        scene = {"SCENE_MINUTES": 15, "SERVICE_MINUTES": None}
        return {"HOSPITALS": self._points("hospitals", places), "HANDOVER_MINUTES": 20} | scene

    @sample
    def PRIORITY_ORDER(self):
        return self.RECEIVED_FIELD | {"PRIORITY_ORDER": "1,2,3,4"}

    @sample
    def FLEET(self):
        engines = [(name, "engine", 4) for name in self.names]
        ladders = [(name, "ladder", 3) for name in self.names[::3]]
        return {"FLEET": self._table("fleet", ("station", "type", "crew"), *engines, *ladders)}

    @sample
    def STANDARDS_TABLE(self):
        rows = ("First", 1, "travel", 3, 0.9), ("Second", 2, "alarm", 6, 0.9)
        return {"STANDARDS_TABLE": self._table("standards", ("name", "arrival", "clock", "minutes", "share"), *rows)}

    @sample
    def COST_TABLE(self):
        rows = ("station", 4e6, 1.5e5), ("move", 3.5e6, 0), ("vehicle", 7e5, 1.4e6)
        return {"COST_TABLE": self._table("costs", ("item", "capital", "yearly"), *rows)}

    @sample
    def PROPOSED(self):
        """Each plan moves a station."""
        count = self.size.plans
        plans, moved = [f"Plan {at}" for at in range(count)], np.resize(self.names, count)
        layer = self._points("plans", self._people(13, count), plan=plans, moved=moved)
        return {"PROPOSED": layer, "PLAN_FIELD": "plan", "MOVED_FROM_FIELD": "moved"}

    @cached_property
    def PROPOSED_ID_FIELD(self):
        """Sites of the travel table."""
        sites = self._table("proposed", ("site", "name"), ("S5", "East"), ("S6", "West"))
        return {"PROPOSED": sites, "PROPOSED_ID_FIELD": "site", "PLAN_FIELD": None, "MOVED_FROM_FIELD": None}

    @sample
    def LAYOUT_TEMPLATE(self):
        return {"LAYOUT_TEMPLATE": str(ROOT / "resources" / "layout" / "paper.qpt")}

    @sample
    def BASEMAP(self):
        return {"BASEMAP": [self.ROUTES["ROUTES"]]}

    @sample
    def CLOSED(self):
        return {"CLOSED": self._points("closed", self.stations[-1:]), "MOVED_FROM_FIELD": None}

    @sample
    def OBJECTIVES(self):
        rows = ["1", "coverage", "4", "people", "1", ""], ["1", "mean", "", "people", "1", ""]
        return {"LAYERS": [self.DEMAND["DEMAND"]], "OBJECTIVES": [cell for row in rows for cell in row]}

    @sample
    def PHASE_COUNTS(self):
        return {"PHASE_COUNTS": ",".join([str(max(1, self.size.built // self.size.phases))] * self.size.phases)}

    @sample
    def PHASES(self):
        """With a budget each, and growing demand."""
        rows = ([f"Phase {at}", "2", "900", "", f"{1 + at / 50}", "1"] for at in range(self.size.phases))
        return self.CANDIDATES | {"SITE_COST_FIELD": "cost", "PHASES": [cell for row in rows for cell in row]}

    @sample
    def CAPACITY(self):
        """A fifth to spare, with three more stations."""
        return {"CAPACITY": 1.2 * int(self.residents.sum()) / (self.size.stations + 3)}

    @sample
    def CALLS_PER_HOUR(self):
        return {"CALLS_PER_HOUR": self.size.calls / 8760, "SERVICE_MINUTES": 40}
