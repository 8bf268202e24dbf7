"""Overture's segments. At their limit of 60 km/h the short way takes 3 minutes, and the way round 6."""

import json

import pytest
from osgeo import gdal
from test_published_roads import stop
from test_roads import BYPASS, STREET, evaluate, there_and_back

from helpers.layers import lines, rows
from helpers.running import TEMPORARY

OVERTURE = {"ROAD_PRESET": "overture", "DEFAULT_SPEED": None}


def limit(value, unit="km/h", between=None, **when):
    return {"max_speed": {"value": value, "unit": unit}, "between": between, "when": when or None}


def access(kind, between=None, **when):
    return {"access_type": kind, "between": between, "when": when or None}


def connectors(**shares):
    return {"connectors": [{"connector_id": name, "at": at} for name, at in shares.items()]}


def saved(folder, segments, form="geojson"):
    plain = {"subtype": "road", "class": "primary", "speed_limits": [limit(60)]}
    features = [
        {"type": "Feature", "properties": plain | own, "geometry": {"type": "LineString", "coordinates": path}}
        for path, own in segments
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:3414"}}
    path = folder / "segments.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    if form != "geojson":
        gdal.VectorTranslate(str(path.with_suffix(f".{form}")), str(path))
    return str(path.with_suffix(f".{form}"))


def rules(*each):
    return {"access_restrictions": list(each)}


LOW = {"dimension": "height", "comparison": "greater_than", "value": 10, "unit": "ft"}
WEAK = {"dimension": "weight", "comparison": "greater_than", "value": 30_000, "unit": "kg"}


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ({}, [3, 3]),
        ({"subtype": "rail", "class": "unknown"}, [6, 6]),
        ({"subtype": "water", "class": None}, [6, 6]),
        ({"class": "footway"}, [6, 6]),
        ({"class": "unknown"}, [3, 3]),
        ({"class": "motorway"}, [3, 3]),
        ({"class": "tertiary", "speed_limits": None}, [4.5, 4.5]),
        ({"speed_limits": [limit(25, "mph")]}, [180 / 40.2336] * 2),
        ({"speed_limits": [limit(60), limit(30, between=[0.25, 0.75])]}, [4.5, 4.5]),
        ({"speed_limits": [limit(60), limit(40, heading="backward")]}, [3, 4.5]),
        ({"speed_limits": [limit(60), limit(30, during="Mo-Fr 07:00-09:00"), limit(40, mode=["hgv"])]}, [3, 3]),
        ({"road_surface": [{"value": "gravel", "between": [0, 0.5]}]}, [3.75, 3.75]),
        ({"road_flags": [{"values": ["is_under_construction"], "between": [0.4, 0.5]}]}, [6, 6]),
        (rules(access("denied", heading="backward")), [3, 6]),
        (rules(access("denied", [0.3, 0.4], heading="forward")), [6, 3]),
        (rules(access("denied", heading="backward", mode=["bicycle"])), [3, 3]),
        (rules(access("denied", heading="backward"), access("allowed", using=["at_destination"])), [3, 6]),
        (rules(access("denied", heading="backward"), access("designated", mode=["bus"])), [3, 6]),
        (rules(access("denied", heading="backward"), access("allowed", heading="backward", mode=["bus"])), [3, 3]),
        (rules(access("denied", heading="backward"), access("allowed", mode=["emergency"])), [3, 3]),
        (rules(access("denied")), [6, 6]),
        (rules(access("denied", mode=["motor_vehicle"]), access("allowed", mode=["foot"])), [6, 6]),
        (rules(access("denied"), access("allowed", mode=["bus"])), [3, 3]),
        (rules(access("denied"), access("allowed", recognized=["as_private"])), [3, 3]),
        (rules(access("denied", mode=["emergency"]), access("allowed")), [6, 6]),
        (rules(access("denied", during="22:00-06:00"), access("denied", mode=["hgv"])), [3, 3]),
        (rules(access("denied", vehicle=[LOW])), [6, 6]),
        (rules(access("denied", vehicle=[WEAK])), [3, 3]),
    ],
    ids=str,
)
def test_rules(tmp_path, own, expected):
    roads = saved(tmp_path, [(STREET, own), (BYPASS, {})])
    assert there_and_back(roads, VEHICLE_HEIGHT=3.4, VEHICLE_WEIGHT=18, **OVERTURE) == pytest.approx(expected)


@pytest.mark.parametrize("preset", ["overture", "none"])
@pytest.mark.parametrize("form", ["geojson", "gpkg", "fgb", "shp"])
def test_every_format_with_or_without_the_preset(tmp_path, form, preset):
    segments = [(STREET, rules(access("denied", heading="forward"))), (BYPASS, {"speed_limits": [limit(40)]})]
    assert there_and_back(saved(tmp_path, segments, form), ROAD_PRESET=preset) == pytest.approx([9, 3])


@pytest.mark.parametrize(
    "columns",
    [
        {"access_restrictions": ["[{'access_type': 'denied', 'when': {'heading': 'forward', 'mode': None}}]", "nan"]},
        {"access_restrictions": ["[{'access_type': denied, 'when': {'heading': forward, 'mode': [car]}}]", None]},
        {
            "access_restrictions": [
                "[{'access_type': 'denied', 'when': {'heading': 'forward', 'mode': array(['car'], dtype=object)}, "
                "'between': array([0. , 0.5])}]",
                None,
            ]
        },
        {
            "access_restrictions": [
                "[{'access_type': 'denied', 'when': {'mode': array(['foot', 'bicycle'],\n      dtype=object)}}\n"
                " {'access_type': 'denied', 'when': {'heading': 'forward', 'mode': None}}]",
                None,
            ]
        },
        {
            "access_restrictions.0.access_type": ["denied", None],
            "access_restrictions.0.when.heading": ["forward", None],
        },
        {"access_restrictions_access_type": ["denied", None], "access_restrictions_when_heading": ["forward", None]},
    ],
    ids=["Python", "DuckDB", "pandas", "several by pandas", "flattened", "flattened without numbers"],
)
def test_rules_as_other_tools_write_them(columns):
    roads = lines([STREET, BYPASS], **{"class": ["tertiary"] * 2}, **columns)
    assert there_and_back(roads, **OVERTURE) == pytest.approx([9, 4.5])


def test_rules_that_are_cut_short_or_missing_stop():
    cut = {"class": ["primary"], "access_res": ['[ { "access_type": "denied", "when": { "hea']}
    assert "cut short" in stop(lines([STREET], **cut), **OVERTURE)
    assert "has no class field" in stop(lines([STREET], a=[1]), **OVERTURE)


THROUGH = [(0, 0), (1000, 0), (3000, 0)]
OVER = [(3000, 0), (3000, -500), (1000, -500), (1000, 0), (1000, 500)]
BRIDGE = {"road_flags": [{"values": ["is_bridge"], "between": [0.8, 0.9]}]}


@pytest.mark.parametrize(
    ("segments", "minutes"),
    [
        ([(THROUGH, connectors(a=0, x=1 / 3, b=1)), (OVER, connectors(b=0, x=6 / 7, c=1))], 1.5),
        ([(STREET, connectors(a=0, x=0.33, b=1)), (OVER, connectors(b=0, x=0.86, c=1))], 1.5),
        ([(STREET, connectors(a=0, x=1 / 3, b=1)), (OVER[:3] + OVER[4:], connectors(b=0, x=6 / 7, c=1))], 1.5),
        ([(THROUGH, connectors(a=0, b=1)), (OVER[:2], connectors(b=0, d=1)), (OVER[1:], connectors(d=0, c=1))], 6.5),
        ([(THROUGH, connectors(a=0, b=1)), (OVER, connectors(b=0, c=1))], 6.5),
        ([(THROUGH, connectors(z=0, x=0.9, b=1)), (OVER, connectors(b=0, x=6 / 7, c=1))], 1.5),
        ([(THROUGH, {"connector_ids": ["a", "x", "b"]}), (OVER, {"connector_ids": ["b", "x", "c"]})], 1.5),
        ([(THROUGH, {}), (OVER, {})], 1.5),
        ([(THROUGH, {}), (OVER, BRIDGE)], 6.5),
    ],
    ids=["junction", "one vertex", "no vertex", "overpass", "loop", "clipped", "ids", "no connectors", "bridge"],
)
def test_segments_join_at_their_connectors(tmp_path, segments, minutes):
    assert evaluate(saved(tmp_path, segments), demand=[(1000, 500)], **OVERTURE)[0] == pytest.approx(
        [minutes], abs=1e-3
    )


def test_only_the_stretch_that_is_a_tunnel_has_no_frontage(tmp_path):
    own = {"road_flags": [{"values": ["is_tunnel"], "between": [0.5, 1]}], "names": {"primary": "Deep Road"}}
    segments = [(STREET, own), ([(0, 0), (0, 100), (3000, 100)], {})]
    outputs = {"OUTPUT_TIES": TEMPORARY, "MINUTES_PER_KM": 1}
    minutes, results = evaluate(saved(tmp_path, segments), demand=[(1000, 10), (2000, 10)], **outputs, **OVERTURE)
    assert minutes == pytest.approx([1.01, 2.19])
    assert [row["road"] for row in rows(results["OUTPUT_TIES"]) if row["kind"] == "demand"] == [0, 1]
