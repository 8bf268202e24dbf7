"""Centreline files as their publishers save them. The short way takes 3 minutes at 60 km/h, and the way round 6."""

import pytest
from test_roads import BYPASS, STREET, evaluate, given, there_and_back

from helpers.layers import lines, points
from helpers.running import refusal

MILE = 1.609344
SPURS = [[(0, 0), (-100 * at, -500)] for at in range(1, 4)]
UNTOLD = {"DEFAULT_SPEED": None}


def roads(**columns):
    """The short way, the way round, and a dead end for each further value."""
    return lines([STREET, BYPASS, *SPURS][: len(next(iter(columns.values())))], **columns)


def stop(layer, **parameters):
    return refusal("evaluatesites", **given(layer, **parameters))


@pytest.mark.parametrize(
    "columns",
    [
        *({"FEATURE_DESC": [value, "Local"]} for value in ("River", "Major Railway", "Creek/Tributary", "Hydro Line")),
        *({"TYPE": [value, "Road"]} for value in ("Trail", "Multi-use path", "RAILROAD", "Off-road bike trail")),
        *({"MTFCC": [value, "S1400"]} for value in ("H3010", "R1011", "S1710", "S1820", "P0001", "L4165")),
        *({"nature": [value, "Route à 1 chaussée"]} for value in ("Sentier", "Escalier", "Piste cyclable")),
        *({"Objektart": [value, "Straße"]} for value in ("Fließgewässer", "Eisenbahn", "Rad- und Fußweg")),
        *({"TYPE": [value, "Road"]} for value in ("Walking Track", "Ski lift", "NON-STREET FEATURE", "Unopened")),
        {"typ": ["Gewässerachse", "Gemeindestraße"]},
        *({"TYPE": [value, "Road"]} for value in ("Trail (no vehicles)", "Railroad, not in use", "Hiking route")),
        *({"class": [value, "local"]} for value in ("standard_gauge", "Pedestrian Street")),
        {"FUNCTION": ["Trail", "Access"]},
        {"DRIVABLE": ["N", "Y"]},
        {"is_road": [False, True]},
        {"routable": [0, 1]},
        {"luokka": ["rautatie", "katu"]},
        {"tipo": ["Ferrocarril", "Calle"]},
        {"CFCC": ["B11", "A41"]},
        {"fclass": ["rail", "residential"]},
        {"fclass": ["footway", "residential"]},
        {"xyz": ["Walkway", "Collector"]},
        {"RoadClass": ["Local", "Local"], "STATUS": ["Proposed", "Built"]},
        {"highway": [None, "residential"], "railway": ["rail", None]},
        {"TYPE": ["Trail", "Road"], "NAME": ["Ridge Trail", "Main Street"]},
    ],
    ids=str,
)
def test_a_line_that_is_no_road_is_not_driven(columns):
    assert evaluate(roads(**columns))[0] == pytest.approx([6])


@pytest.mark.parametrize(
    "columns",
    [
        {"NAME": ["River Road", "Oregon Trail"], "CLASS": ["Local", "Local"]},
        {"FULL": ["Oregon Trail", "River Road"]},
        {"ST_NAME": ["River", "Railway"], "ST_TYPE": ["Trail", "Road"]},
        {"TYPE": ["Trail", "Avenue", "Street"]},
        {"NAME": ["Oregon", "River"], "TYPE": ["Trail", "Road"]},
        {"St_PosTyp": ["Path", "Road"]},
        {"CLASS": ["Road with cycle path", "Local"]},
        {"BIKE_TYPE": ["Bike path", "Local"]},
        {"CROSSES": ["River", "Road"]},
        {"FCLASS": ["Collector", "Local"], "HIGHWAY": ["US 101", None]},
        {"DESCRIPTION": ["Oregon Trail", "Interstate 5"]},
        {"HIGHWAY": ["Tamiami Trail", "Gardiner Expressway"]},
        {"layer": ["planned_roads", "roads"]},
        {"DIR": ["N", "S"]},
        {"direction": [90, 180]},
        *({"dir": pair} for pair in (["EW", "NS"], ["x", "y"], ["H", "V"], ["horizontal", "vertical"])),
        {"direction": ["inbound", "outbound"]},
        {"status": ["Resurfacing planned", "Open"]},
        {"CLASS": ["Local, no sidewalk", "Collector with bike path"]},
        {"DRIVABLE": [None, "Y"]},
        {"CLASS": ["Truck Trail", "Local"]},
        {"oneway_bike": ["yes", None], "units": ["FT", "FT"]},
    ],
    ids=str,
)
def test_a_street_that_only_looks_like_something_else_is_driven(columns):
    assert there_and_back(roads(**columns)) == pytest.approx([3, 3])


def test_a_speed_for_its_class_opens_a_trail_and_settles_a_doubt():
    assert evaluate(roads(TYPE=["Trail", "Local"]), CLASS_SPEEDS="trail,45")[0] == pytest.approx([4])
    assert evaluate(roads(TYPE=["Trail", "Local"]), CLASS_SPEEDS="local,30")[0] == pytest.approx([12])
    doubtful = roads(TYPE=["Trail", "Street"], NAME=["Oregon Trail", "Main Street"])
    assert "CLASS_SPEEDS" in stop(doubtful)
    assert evaluate(doubtful, CLASS_SPEEDS="Trail,60")[0] == pytest.approx([3])
    assert evaluate(doubtful, CLASS_SPEEDS="Trail,0")[0] == pytest.approx([6])
    assert "has no roads by TYPE" in stop(roads(TYPE=["River", "Stream"]))


def test_a_river_takes_no_speed_from_a_class_that_it_shares_with_roads():
    layer = roads(rank=[1, 1], FEATURE=["River", "Street"], kmh=[90, None])
    assert evaluate(layer, CLASS_FIELD="rank", CLASS_SPEEDS="1,30", SPEED_FIELD="kmh")[0] == pytest.approx([12])


def test_a_ferry_in_a_centreline_file_needs_ferries():
    layer = roads(CLASS=["Ferry Route", "Local"], t=[4, None])
    assert evaluate(layer, FORWARD_MINUTES_FIELD="t")[0] == pytest.approx([6])
    assert evaluate(layer, FORWARD_MINUTES_FIELD="t", FERRIES=True)[0] == pytest.approx([4])


@pytest.mark.parametrize(
    ("name", "forward", "backward", "both"),
    [
        ("sens_de_circulation", "Sens direct", "Sens inverse", "Double sens"),
        ("SENS", "Sens direct", "Sens inverse", "Sans objet"),
        ("sens_cir", 1, -1, 0),
        ("oneway", "yes", "-1", None),
        ("ONE_WAY", "FT", "TF", "B"),
        ("DIR_TRAVEL", "F", "T", "B"),
        ("rijrichtng", "H", "T", "B"),
        ("Fahrtrichtung", "in Digitalisierungsrichtung", "gegen Digitalisierungsrichtung", "beide Richtungen"),
        ("directionality", "inDirection", "inOppositeDirection", "bothDirections"),
        ("sentido", "Directo", "Inverso", "Doble"),
        ("RD_ONEWAY", "One way (Digitizing direction)", "One way (Against digitizing direction)", "Two way"),
        ("TrafDir", "W", "A", "T"),
        ("oneway", "Eastbound", "WB", None),
        ("xyz", "FT", "TF", "Two-way"),
    ],
)
def test_a_plain_direction_field_is_obeyed(name, forward, backward, both):
    assert there_and_back(roads(**{name: [forward, both, backward]})) == pytest.approx([3, 6])
    against = roads(**{name: [backward, both, forward]})
    assert evaluate(against)[0] == evaluate(against, DIRECTION_FIELD=name)[0] == pytest.approx([6])
    assert evaluate(against, DEFAULT_DIRECTION="ignore")[0] == pytest.approx([3])


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"oneway": [True, False]}, [3, 6]),
        ({"oneway": ["Y", "N"]}, [3, 6]),
        ({"highway": ["primary"] * 2, "oneway": ["TF", None]}, [6, 3]),
        ({"fclass": ["primary"] * 2, "sens": ["Sens inverse", None]}, [6, 3]),
        ({"oneway": ["T", "F"]}, [3, 6]),
        ({"TrafDir": ["W", "T"]}, [3, 6]),
        ({"two_way": ["no", "yes"]}, [3, 6]),
        ({"oneway": ["N", None, "FT", "B"]}, [6, 6]),
        ({"oneway": ["N", "N", "FT"]}, [3, 3]),
        ({"is_oneway": ["yes", "no"], "flow": ["TF", None]}, [6, 3]),
    ],
    ids=str,
)
def test_codes_go_by_their_company(columns, expected):
    assert there_and_back(roads(**columns)) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["ajosuunta", "oneway", "sentido"])
def test_codes_that_are_not_plain_stop_until_they_are_explained_or_ignored(name):
    layer = roads(**{name: [3, 2, 4]})
    assert "DIRECTION_FIELD" in stop(layer) and "DEFAULT_DIRECTION to ignore" in stop(layer)
    assert "not plain: 2, 3" in stop(layer, DIRECTION_FIELD=name, VALUE_FORWARD="4")
    values = {"DIRECTION_FIELD": name, "VALUE_FORWARD": "4", "VALUE_BACKWARD": "3"}
    assert there_and_back(layer, **values) == pytest.approx([6, 3])
    assert there_and_back(layer, DIRECTION_FIELD=name, VALUE_FORWARD="3,4") == pytest.approx([3, 6])
    assert there_and_back(layer, DEFAULT_DIRECTION="ignore") == pytest.approx([3, 3])


def test_a_plain_value_that_was_not_listed_still_counts():
    layer = roads(way=["-1", "no", "yes"])
    assert there_and_back(layer, DIRECTION_FIELD="way", VALUE_FORWARD="yes") == pytest.approx([6, 3])


def test_an_unlisted_code_is_two_way_only_if_it_cannot_be_the_other_direction():
    chosen = {"DIRECTION_FIELD": "way", "VALUE_FORWARD": "1"}
    assert there_and_back(roads(way=[1, 2]), **chosen) == pytest.approx([3, 6])
    assert "not plain: 2" in stop(roads(way=[1, None, 2]), **chosen)


def test_one_ways_can_be_ignored_under_a_preset_but_closed_roads_stay_closed():
    ignoring = {"ROAD_PRESET": "osm", "DEFAULT_DIRECTION": "ignore"}
    tags = {"highway": ["primary"] * 2, "maxspeed": [60, 60]}
    assert evaluate(roads(**tags, oneway=["-1", None]), **ignoring)[0] == pytest.approx([3])
    assert evaluate(roads(**tags, access=["no", None]), **ignoring)[0] == pytest.approx([6])


@pytest.mark.parametrize(
    ("columns", "minutes"),
    [
        ({"SPEED_KMH": [90, 30]}, 2),
        ({"SPEED_MPH": [30, 30]}, 6 / MILE),
        ({"vitesse_moyenne_vl": [45, 25]}, 4),
        ({"speed": [13.9, 8.3]}, 3.6),
        ({"speed": [999, 30]}, 3.6),
        ({"speed": ["fast", "slow"]}, 3.6),
        ({"FT_SPEED": [90, 30], "TF_SPEED": [20, 30]}, 2),
        ({"FT_Minutes": [2.5, 9.0], "TF_Minutes": [5.0, 9.0]}, 2.5),
        ({"minutes": [36.0, 72.0]}, 3.6),
    ],
    ids=str,
)
def test_plain_speeds_are_taken_unless_the_user_gives_a_speed(columns, minutes):
    assert evaluate(roads(**columns), **UNTOLD)[0] == pytest.approx([minutes])
    assert evaluate(roads(**columns), DEFAULT_SPEED=60)[0] == pytest.approx([3])


@pytest.mark.parametrize(
    "columns", [{"F_ZLEV": [0, 0, 1, 1, 0], "T_ZLEV": [0, 1, 1, 0, 0]}, {"pos_sol": ["0", "0", "1", "1", "0"]}], ids=str
)
def test_plain_levels_keep_an_overpass_apart(columns):
    paths = [[(0, 0), (600, 0), (900, 0), (900, -300)], [(900, -300), (600, -300)], [(600, -300), (600, 0)]]
    paths += [[(600, 0), (600, 100)], [(600, 100), (600, 400)]]
    assert evaluate(lines(paths, **columns), demand=[(600, 400)])[0] == pytest.approx([2.2])
    heights = {"F_ELEV": [101.5] * 5, "T_ELEV": [99.25] * 5}
    assert evaluate(lines(paths, **heights), demand=[(600, 400)])[0] == pytest.approx([1])


def nena(short="Local", oneway="B", limit=30, **more):
    return roads(RoadClass=[short, "Local"], OneWay=[oneway, "B"], SpeedLimit=[limit, limit], **more)


@pytest.mark.parametrize("preset", ["nena", "none"])
@pytest.mark.parametrize(
    ("layer", "kilometres", "kmh"),
    [
        ({"Country_L": ["US"] * 2}, 3, 30 * MILE),
        ({"Country_L": ["CA"] * 2}, 3, 30),
        ({"State_L": ["CA"] * 2}, 3, 30 * MILE),
        ({"A1_L": ["ON"] * 2}, 3, 30),
        ({"limit": 25, "oneway": "TF"}, 6, 25 * MILE),
        ({"limit": 25, "oneway": "FT"}, 3, 25 * MILE),
        ({"limit": 100}, 3, 100),
        *(({"limit": 25, "short": name}, 6, 25 * MILE) for name in ("Walkway/Pedestrian Trail", "Stairway")),
        *(({"limit": 25, "short": name}, 6, 25 * MILE) for name in ("Bike Path or Trail", "Bridle Path")),
        *(({"limit": 25, "short": name}, 3, 25 * MILE) for name in ("Alley", "Private", "Service Drive", "Other")),
    ],
    ids=str,
)
def test_nena_with_and_without_its_preset(preset, layer, kilometres, kmh):
    assert evaluate(nena(**layer), ROAD_PRESET=preset)[0] == pytest.approx([60 * kilometres / kmh])


def test_nena_s_unit_can_be_said_and_its_primary_roads_have_no_frontage():
    assert "SPEED_UNIT" in stop(nena(limit=50), ROAD_PRESET="nena")
    for unit, kmh in (("kmh", 50), ("always_kmh", 50), ("mph", 50 * MILE)):
        assert evaluate(nena(limit=50), ROAD_PRESET="nena", SPEED_UNIT=unit)[0] == pytest.approx([180 / kmh])
    beside = {"demand": [(200, 30)], "ROAD_PRESET": "nena", "SPEED_UNIT": "kmh", "MINUTES_PER_KM": 5}
    assert evaluate(nena("Primary", limit=60), **beside)[0] == pytest.approx([0.03 + 1])
    assert "has no OneWay, SpeedLimit or RoadClass" in stop(roads(a=[1, 2]), ROAD_PRESET="nena")


@pytest.mark.parametrize(
    ("crs", "x", "y", "kmh"),
    [("EPSG:32614", 500_000, 4_300_000, 40 * MILE), ("EPSG:32614", 500_000, 5_520_000, 40)],
    ids=["Kansas", "Manitoba"],
)
def test_a_limit_s_unit_goes_by_the_country_that_the_roads_lie_in(crs, x, y, kmh):
    layer = lines([[(x, y), (x + 3000, y)]], crs, SPEED_LIMIT=[40])
    places = {"EXISTING": points([(x, y)], crs), "DEMAND": points([(x + 3000, y)], crs)}
    assert evaluate(layer, **places, **UNTOLD)[0] == pytest.approx([180 / kmh], rel=1e-3)
    assert evaluate(layer, **places, SPEED_FIELD="SPEED_LIMIT")[0] == pytest.approx([180 / kmh], rel=1e-3)
