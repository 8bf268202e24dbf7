"""NETWORK and its attributes. Times are travel only, and a km at 60 km/h takes a minute."""

import pytest

from helpers.layers import boxes, coordinates, layer, lines, points, rows
from helpers.running import TEMPORARY, refusal, run

STREET = [(0, 0), (3000, 0)]
BYPASS = [(0, 0), (0, 1500), (3000, 1500), (3000, 0)]
OSM = {"ROAD_PRESET": "osm"}


def given(roads, station=(0, 0), demand=((3000, 0),), **parameters):
    layers = {"NETWORK": roads, "EXISTING": points([station], name_=["Alpha"]), "DEMAND": points(demand)}
    return layers | {"TIME_BASIS": "travel", "DEFAULT_SPEED": 60, "OUTPUT_DEMAND": TEMPORARY} | parameters


def evaluate(*arguments, **parameters):
    results = run("evaluatesites", **given(*arguments, **parameters))
    return [row["minutes"] for row in rows(results["OUTPUT_DEMAND"])], results


def there_and_back(roads, **parameters):
    return evaluate(roads, **parameters)[0] + evaluate(roads, (3000, 0), [(0, 0)], **parameters)[0]


def test_every_part_of_the_time_is_counted():
    parameters = {"TIME_BASIS": "response", "READY_MINUTES": 1.5, "START_MINUTES": 0.25, "MINUTES_PER_KM": 2}
    minutes, results = evaluate(lines([STREET]), (0, 50), [(3000, 200)], SPEED_FACTOR=0.5, **parameters)
    assert minutes == pytest.approx([1.5 + 0.25 + 0.1 + 6 + 0.4])
    assert "6 min = 1.5 readiness + 4.5 travel, of which 0.25 is the fixed start" in results.log


@pytest.mark.parametrize(
    ("value", "default", "expected"),
    [
        ("F", "both", [3, 6]),
        (-1, "both", [6, 3]),
        (None, "backward", [6, 3]),
        ("?", "forward", [3, 6]),
        ("B", "forward", [3, 3]),
    ],
)
def test_directions(value, default, expected):
    roads = lines([STREET, BYPASS], way=[value, "B"])
    values = {"VALUE_FORWARD": "F", "VALUE_BACKWARD": "-1", "VALUE_BOTH": "B"}
    assert there_and_back(roads, DIRECTION_FIELD="way", DEFAULT_DIRECTION=default, **values) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("speed", "kmh"),
    [
        (30, 30),
        ("37,5", 37.5),
        ("30 mph", 48.28032),
        ("40 km/h", 40),
        ("50;30", 30),
        *[(each, 60) for each in (None, 0, -5, "signals")],
    ],
)
def test_speeds(speed, kmh):
    minutes, results = evaluate(lines([STREET], speed=[speed]), SPEED_FIELD="speed")
    assert minutes == pytest.approx([180 / kmh])
    assert ("1 of 1 roads have no speed" in results.warnings) == (kmh == 60)


def test_class_speeds():
    roads = lines([STREET, BYPASS], type=[1, 2], speed=[90, None])
    assert evaluate(roads, CLASS_FIELD="type", CLASS_SPEEDS=[1, 45, 2, 30])[0] == pytest.approx([4])
    assert evaluate(roads, CLASS_FIELD="type", CLASS_SPEEDS="1,45,2,30", SPEED_FIELD="speed")[0] == pytest.approx([2])
    minutes, results = evaluate(roads, CLASS_FIELD="type", CLASS_SPEEDS=["1", "0"], SPEED_FIELD="speed")
    assert minutes == pytest.approx([6])
    assert "no row for these classes of road: 2" in results.warnings


@pytest.mark.parametrize("form", ["fields", "other_tags"])
@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, [3, 3]),
        ({"highway": "footway"}, [6, 6]),
        ({"highway": None, "waterway": "canal"}, [6, 6]),
        ({"oneway": "yes"}, [3, 6]),
        ({"oneway": "-1"}, [6, 3]),
        ({"junction": "roundabout"}, [3, 6]),
        ({"highway": "motorway"}, [3, 6]),
        ({"highway": "motorway", "oneway": "no"}, [3, 3]),
        ({"access": "no"}, [6, 6]),
        ({"access": "private", "emergency": "yes"}, [3, 3]),
        ({"access": "no", "motor_vehicle": "yes"}, [3, 3]),
        ({"highway": "pedestrian", "emergency": "yes"}, [3, 3]),
        ({"maxspeed": "25 mph"}, [180 / 40.2336] * 2),
        ({"maxspeed": "DE:urban", "highway": "tertiary"}, [3.6, 3.6]),
        ({"maxspeed": "signals", "highway": "tertiary"}, [4.5, 4.5]),
        ({"access": "private"}, [3, 3]),
        ({"access": "yes", "emergency": "no"}, [6, 6]),
        ({"oneway": "reversible"}, [6, 6]),
        ({"oneway": "alternating"}, [3, 3]),
        ({"maxspeed:backward": "40"}, [3, 4.5]),
        ({"access": "no", "psv": "yes"}, [3, 3]),
        ({"motor_vehicle": "no", "bus": "designated"}, [3, 3]),
        ({"access": "no", "psv": "yes", "emergency": "no"}, [6, 6]),
        ({"access": "no", "psv": "no", "bicycle": "yes"}, [6, 6]),
        ({"highway": "busway", "access": "no"}, [3, 3]),
        ({"highway": "pedestrian", "bus": "yes"}, [3, 3]),
        ({"highway": "platform", "bus": "yes"}, [6, 6]),
        ({"oneway": "yes", "oneway:bus": "no"}, [3, 3]),
        ({"oneway": "yes", "busway:left": "opposite_lane"}, [3, 3]),
        ({"oneway": "yes", "busway": "lane"}, [3, 6]),
        ({"motor_vehicle:backward": "no"}, [3, 6]),
        ({"vehicle:forward": "no"}, [6, 3]),
        ({"motor_vehicle:backward": "no", "psv:backward": "yes"}, [3, 3]),
        ({"oneway": "yes", "oneway:bicycle": "no", "bus": "yes"}, [3, 6]),
        ({"surface": "gravel"}, [4.5, 4.5]),
        ({"surface": "asphalt", "smoothness": "good"}, [3, 3]),
        ({"smoothness": "bad"}, [4.5, 4.5]),
        ({"highway": "track", "tracktype": "grade2"}, [4.5, 4.5]),
        ({"highway": "track"}, [4.5, 4.5]),
    ],
    ids=str,
)
def test_osm_tags(tags, expected, form):
    plain = {"highway": "primary", "maxspeed": "60"}
    ways = [plain | tags, plain]
    columns = {key: [way.get(key) for way in ways] for key in ways[0]}
    if form == "other_tags":
        bags = [",".join(f'"{key}"=>"{value}"' for key, value in way.items() if key != "highway") for way in ways]
        columns = {"highway": columns["highway"], "other_tags": bags}
    roads = lines([STREET, BYPASS], **{key.replace(":", "_"): column for key, column in columns.items()})
    assert there_and_back(roads, **OSM) == pytest.approx(expected)


def test_geofabrik_shapefile_columns():
    roads = lines([STREET, BYPASS], fclass=["secondary", "residential"], oneway=["T", "B"], maxspeed=[60, 0])
    assert there_and_back(roads, **OSM) == pytest.approx([12, 3])
    assert there_and_back(roads, CLASS_SPEEDS=["residential", 45], **OSM) == pytest.approx([8, 3])


@pytest.mark.parametrize("grade", ["grade1", "grade5"])
def test_a_track_is_the_same_from_tags_and_from_geofabrik(grade):
    forms = {"highway": ["track", "primary"], "tracktype": [grade, None]}, {"fclass": [f"track_{grade}", "primary"]}
    for columns in forms:
        roads = lines([STREET, BYPASS], maxspeed=[None, 10], **columns)
        assert evaluate(roads, **OSM)[0] == pytest.approx([12])
        assert evaluate(roads, CLASS_SPEEDS="track,0", **OSM)[0] == pytest.approx([36])
        assert evaluate(roads, CLASS_SPEEDS=f"track,0,track_{grade},30", **OSM)[0] == pytest.approx([6])


def test_a_raw_osm_file(tmp_path):
    """A kilometre along the equator: by a footway, a one-way at 30 mph, or a closed road."""
    east = 1000 / 111_319.49
    ways = [{"highway": "footway"}, {"highway": "service", "access": "no"}]
    ways.append({"highway": "residential", "oneway": "yes", "maxspeed": "30 mph", "note": "a=>b, c"})
    text = f'<osm version="0.6"><node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="{east:.7f}"/>'
    for number, tags in enumerate(ways, 1):
        pairs = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        text += f'<way id="{number}"><nd ref="1"/><nd ref="2"/>{pairs}</way>'
    (tmp_path / "map.osm").write_text(text + "</osm>")
    layers = {"EXISTING": points([(east / 2, 0)], "EPSG:4326"), "DEMAND": points([(east, 0), (0, 0)], "EPSG:4326")}
    minutes, _ = evaluate(f"{tmp_path / 'map.osm'}|layername=lines", **layers, **OSM)
    assert minutes == [pytest.approx(30 / 48.28032, abs=1e-4), None]


def test_osm_data_is_read_without_the_preset():
    roads = lines([STREET, BYPASS], highway=["primary"] * 2, maxspeed=[90, 30], access=["no", None])
    assert evaluate(roads, DEFAULT_SPEED=50)[0] == pytest.approx([12])
    assert evaluate(roads, DEFAULT_SPEED=60)[0] == pytest.approx([6])
    assert evaluate(roads, DEFAULT_SPEED=50, UNIFORM_SPEED=50)[0] == pytest.approx([7.2])


@pytest.mark.parametrize(
    ("highway", "bridge", "nearest"),
    [("primary", None, True), ("motorway", None, False), ("trunk_link", None, False), ("primary", "yes", False)],
)
def test_grid_sites_lie_beside_a_road_that_they_can_open_onto(highway, bridge, nearest):
    roads = lines(
        [[(0, 0), (1000, 0)], [(1000, 0), (3000, 0)]], highway=["residential", highway], bridge=[None, bridge]
    )
    layers = {"AREA": boxes([(0, -1000, 3000, 1000)]), "NETWORK": roads, "DEMAND": points([(2950, 750)])}
    results = run("sitefacilities", COUNT=1, SITE_CELL=100, DEMAND_GOAL="mean", MAX_OFFROAD=3000, **layers, **OSM)
    ((x, y),) = coordinates(results["OUTPUT"])
    assert (x, abs(y)) == (2950, 50) if nearest else (x <= 1050 and abs(y) == 50)


def test_the_log_reports_fragments_far_stations_and_unreachable_demand():
    roads = lines([STREET, [(0, 5000), (2500, 5000)]])
    minutes, results = evaluate(roads, (0, -500), [(3000, 0), (100, 5000), (0, 2500)], EXISTING_ID_FIELD="name_")
    assert minutes == pytest.approx([3.66, None, None])
    assert "fragmented into 2 pieces" in results.warnings
    assert "Alpha (500 m)" in results.warnings
    assert "(66.7%) is unreachable" in results.warnings


def test_an_island_station_works_and_is_named():
    roads = lines([STREET, [(0, 600), (700, 600)]])
    minutes, results = evaluate(roads, (0, 600), [(700, 600), (700, 0)], EXISTING_ID_FIELD="name_")
    assert minutes == pytest.approx([0.7, None])
    assert "only their own roads: Alpha (0.7 km)" in results.warnings


def test_untidy_geometry_in_another_crs():
    import processing

    wkts = [
        "MultiLineStringZ((0 0 5, 1000 0 5, 1000 0 5), (2000 0 0, 1000 0 9))",
        None,
        "MultiLineStringZ((2003 0 0, 3000 0 0))",
    ]
    parameters = {"INPUT": layer(wkts), "TARGET_CRS": "EPSG:4326", "OUTPUT": TEMPORARY}
    roads = processing.run("native:reprojectlayer", parameters)["OUTPUT"]
    assert evaluate(roads, TOLERANCE=4)[0] == pytest.approx([3], abs=1e-4)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (OSM, "no highway, fclass or other_tags"),
        ({"SPEED_FIELD": "type"}, "'lane', which is not a number"),
        ({"SPEED_FACTOR": 0}, "SPEED_FACTOR is 0"),
        ({"VALUE_FORWARD": "1"}, "without DIRECTION_FIELD"),
        ({"DIRECTION_FIELD": "type", "VALUE_FORWARD": "1", "VALUE_BOTH": "1"}, "repeat a value"),
        ({"CLASS_SPEEDS": ["lane", 30]}, "without CLASS_FIELD"),
        ({"CLASS_FIELD": "type"}, "without CLASS_SPEEDS"),
        ({"CLASS_FIELD": "type", "CLASS_SPEEDS": ["street", 30]}, "classes: lane"),
        ({"CLASS_FIELD": "type", "CLASS_SPEEDS": ["lane", 30, "Lane", 40]}, "row 2 gives 'Lane' a second speed"),
        ({"CLASS_FIELD": "type", "CLASS_SPEEDS": ["lane", ""]}, "row 1 has no speed"),
        ({"CLASS_FIELD": "type", "CLASS_SPEEDS": ["lane", 0]}, "no road to drive on"),
    ],
    ids=str,
)
def test_refusals(parameters, message):
    assert message in refusal("evaluatesites", **given(lines([STREET], type=["lane"]), **parameters))


def street_and_tunnel():
    paths = [STREET, [(3000, 0), (3000, 40), (0, 40)]]
    return lines(paths, highway=["residential", "motorway"], tunnel=[None, "yes"], maxspeed=["60", "60"])


def test_a_house_beside_a_tunnel_is_reached_by_its_street():
    minutes, results = evaluate(street_and_tunnel(), demand=[(1000, 70), (1000, 41)], MINUTES_PER_KM=2, **OSM)
    assert minutes == pytest.approx([1 + 0.14, 1 + 0.082])
    assert "no effect: DEFAULT_SPEED" in results.warnings


def test_a_route_is_timed_on_its_own_road_whatever_the_cells():
    route = {"ROUTES": lines([[(0, 40), (2000, 40)]]), "ROUTES_MINUTES": 5.04, "DEMAND_CELL": 200}
    _, results = evaluate(street_and_tunnel(), **route, **OSM)
    assert results.summary["routes"]["before"] == pytest.approx(1)


def test_chosen_cells_are_small_enough_to_find_the_roads():
    layers = {"AREA": boxes([(0, 0, 15000, 15000)]), "NETWORK": lines([[(0, 5000), (15000, 5000)]])}
    results = run("sitefacilities", DEMAND=points([(100, 5000)]), DEMAND_MINUTES=10, COUNT=1, **layers)
    assert results["LAMBDA"] == 1
    assert "Raise SITE_TO_ROAD" in refusal("sitefacilities", SITE_CELL=500, **layers)
