"""The map of a plan's change in minutes, and the names on maps. Vehicles take a minute a km, in straight lines."""

import re

import numpy as np
import pytest
from qgis.PyQt.QtGui import QColor

from ant_siting_plugin.algorithms.present import palette
from ant_siting_plugin.algorithms.present.maps.marks import short_names
from helpers.layers import boxes, lines, points, table
from helpers.maps import painted
from helpers.pdf import texts_in
from helpers.running import TEMPORARY

STATIONS = np.array([(2000.0, 3000), (2700, 3000), (2300, 3600), (9000, 3000)])
CALLS = np.random.default_rng(3).uniform((100, 100), (11_900, 5900), (400, 2))
HOSTILE = "<b>[% 6*7 %]' || @x"


def town(**changes):
    usual = {
        "AREA": boxes([(0, 0, 12_000, 6000)]),
        "EXISTING": points(STATIONS, number=["1", "2", "3", "4"]),
        "EXISTING_ID_FIELD": "number",
        "DEMAND": points(CALLS),
        "DEMAND_MINUTES": 4,
        "MINUTES_PER_KM": 1,
    }
    return usual | changes


def does(*rows):
    """Each row is a place, an action, the station that moves, and vehicles."""
    places, action, origin, types = zip(*((*row, None, None)[:4] for row in rows))
    proposed = points(places, action=action, origin=[one or "" for one in origin], types=[one or "" for one in types])
    return {
        "PROPOSED": proposed,
        "ACTION_FIELD": "action",
        "MOVED_FROM_FIELD": "origin",
        "PROPOSED_TYPES_FIELD": "types",
    }


def change_map(folder, name="evaluatesites", **given):
    return next(one for one in painted(folder, name, **given)[1] if one.map.slot == "map_after")


def check_classes(shown, before, after, rank=1):
    """Against the distances to the stations, at places that are not on a class's edge. Returns the labels met."""
    places = np.random.default_rng(0).uniform((100, 100), (11_900, 5900), (1500, 2))
    was, now = (np.sort(np.linalg.norm(places[:, None] - one, axis=2))[:, rank - 1] * 0.06 for one in (before, after))
    spans = {}
    for label in shown.layers:
        if times := [60 * int(m) + int(s) for m, s in re.findall(r"(\d+):(\d\d)", label)]:
            spans[label] = sorted(np.array([*times, np.inf][:2]) * (1 if "later" in label else -1))
    edges = np.ravel(list(spans.values()))
    met = set()
    for place, seconds in zip(places, now - was):
        if not seconds or np.abs(edges - seconds).min() > 3:
            expected = "".join(label for label, (low, high) in spans.items() if low < seconds < high)
            if seconds or not shown.class_at(*place):
                assert shown.class_at(*place) == expected, (place, seconds)
                met.add(expected)
    assert "" in met
    return met - {""}


def test_closing_a_station_with_close_neighbours_is_plain(tmp_path):
    between = np.array([*STATIONS, (3300, 3100), (2700, 2400), (2900, 3650)])
    existing = points(between, number=list("1234567"))
    shown = change_map(tmp_path, **town(EXISTING=existing, CLOSED=points(between[1:2])))
    assert shown.class_at(2700, 3000).startswith("Over") and shown.class_at(2700, 3000).endswith("later")
    assert len([label for label in shown.layers if "later" in label]) == 3
    assert not any("sooner" in label for label in shown.layers)
    assert shown.layers["Closed"].names == ["Station 2"]
    assert shown.map.extent.height() < 3000 and shown.map.whole is not None


def test_a_move_shows_who_gains_and_who_loses(tmp_path):
    shown = change_map(tmp_path, **town(**does(((7000, 4500), "move", "4"))))
    met = check_classes(shown, STATIONS, np.array([*STATIONS[:3], (7000, 4500)]))
    assert {label.split()[-1] for label in met} == {"sooner", "later"} and len(met) >= 5
    assert (shown.places("Moved away"), shown.places("New site")) == ([(9000, 3000)], [(7000, 4500)])
    assert shown.layers["Move"].geometries[0].asWkt() == "LineString (9000 3000, 7000 4500)"
    assert all(bool(one.symbol.hatching) == ("later" in label) for label, one in shown.layers.items())


def test_in_grey_each_class_is_darker_than_the_one_before():
    for colours in (palette.SOONER, palette.LATER):
        greys = [np.dot(QColor(one).getRgb()[:3], (0.299, 0.587, 0.114)) for one in (palette.LAND, *colours)]
        assert max(np.diff(greys)) < -18


def test_a_ladder_maps_the_ladders_time_and_not_the_first_row(tmp_path):
    fleet = table(station=["1", "2", "3", "4", "1"], type=["engine"] * 4 + ["ladder"])
    rows = table(name="standards", type=["engine", "ladder"], minutes=[4, 6], share=[0.9, 0.9])
    given = town(FLEET=fleet, STANDARDS_TABLE=rows, DEMAND_MINUTES=None)
    shown = change_map(tmp_path, **given, **does(((9000, 3000), "staff", None, "engine, ladder")))
    assert shown.title == "Change in the time for the first ladder"
    assert len(check_classes(shown, STATIONS[:1], STATIONS[[0, 3]])) == 3
    assert shown.places("Gains a vehicle") == [(9000, 3000)]


def test_a_vehicle_that_joins_another_maps_the_second_arrival(tmp_path):
    shown = change_map(tmp_path, **town(**does(((9000, 3000), "staff", None, "engine, engine"))))
    assert shown.title == "Change in the time for the second vehicle"
    assert check_classes(shown, STATIONS, STATIONS[[0, 1, 2, 3, 3]], rank=2)


def test_a_simulated_plan_is_mapped_by_district(tmp_path):
    wards = boxes([(0, 0, 4000, 6000), (4000, 0, 12_000, 6000)], ward=["West", "East"])
    given = town(DISTRICTS=wards, DISTRICT_FIELD="ward", CALLS_PER_HOUR=0.05, SERVICE_MINUTES=1)
    shown = change_map(tmp_path, "simulateresponse", **given, PROPOSED=points([(7000, 1000)]))
    assert shown.class_at(11_000, 5000).endswith("sooner") and not shown.class_at(1000, 1000)


def test_a_neighbours_stations_are_marked_apart(tmp_path):
    shown = change_map(tmp_path, **town(AID=points([(11_000, 5000)]), PROPOSED=points([(10_500, 4000)])))
    assert shown.places("Aid station") == [(11_000, 5000)] and (11_000, 5000) not in shown.places("Station")


def test_names_stay_text_on_every_map(tmp_path):
    streets = [[(0, 3000), (6000, 3000), (12_000, 3000)], [(6000, 0), (6000, 3000), (6000, 6000)]]
    given = town(
        EXISTING=points(STATIONS[[0, 3]], number=["A" + HOSTILE, "4"]),
        NETWORK=lines(streets, street=["S" + HOSTILE, "MILL RD"]),
        MAX_OFFROAD=5000,
        DISTRICTS=boxes([(0, 0, 5000, 6000), (5000, 0, 12_000, 6000)], ward=["Dq@x[%1%]<b>", "EAST END"]),
        DISTRICT_FIELD="ward",
        PROPOSED=points([(6030, 3040)]),
        OUTPUT_PDF=tmp_path / "paper.pdf",
    )
    _, maps = painted(tmp_path, **given)
    close_up = next(one for one in maps if one.title.startswith("Site 1"))
    assert close_up.title == f"Site 1: S{HOSTILE} at Mill Rd, East End"
    assert sorted(close_up.names("street")) == ["Mill Rd", "S" + HOSTILE]
    assert tuple(close_up.map.extent.center()) == pytest.approx((6030, 3040))
    first = texts_in(given["OUTPUT_PDF"].read_bytes())[0].replace(" ", "")
    assert all(name.replace(" ", "") in first for name in ("A" + HOSTILE, "S" + HOSTILE, "Dq@x[%1%]<b>", "EastEnd"))


def test_a_close_up_holds_the_area_in_which_its_site_could_stand(tmp_path):
    found, maps = painted(
        tmp_path, "sitefacilities", **town(COUNT=1, SITE_CELL=250, DEMAND_MINUTES=3), OUTPUT_LEEWAY=TEMPORARY
    )
    close_up = next(one for one in maps if one.title.startswith("Site 1"))
    (drawn,) = close_up.layers["Where it could stand"].geometries
    assert drawn.area() == pytest.approx(next(found["OUTPUT_LEEWAY"].getFeatures()).geometry().area(), rel=0.01)
    assert close_up.map.extent.contains(drawn.boundingBox())


def test_many_stations_are_named_only_where_there_is_room(tmp_path):
    places = [(x, y) for x in range(500, 12_000, 1000) for y in range(500, 6000, 1000)]
    existing = points(places, number=[f"Place{x}x{y}" for x, y in places])
    _, maps = painted(tmp_path, **town(EXISTING=existing, PROPOSED=points([(3000, 3000)])))
    for shown in maps:
        assert len(shown.names("station")) < 25
    assert {"Place2500x2500", "Place3500x3500"} <= set(maps[0].names("station"))


def test_a_long_title_does_not_push_its_map_down(tmp_path):
    phases = ["The long first phase " * 6, 1, "", "", "", "", "Next", 1, "", "", "", ""]
    _, maps = painted(tmp_path, "planphases", **town(PHASES=phases, SITE_CELL=1000))
    titles = [one.title for one in maps if one.title.startswith("Phase")]
    assert len(titles) == 2 and titles[0].endswith("…") and len(titles[0]) <= 45


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (["Fire Station #1", "Fire Station #12", "Fire Station #3"], ["1", "12", "3"]),
        (["Soho Fire Station", "Old Kent Road Fire Station", "Bow Fire Station"], ["Soho", "Old Kent Road", "Bow"]),
        (["North Hill", "North Quay"], ["North Hill", "North Quay"]),
    ],
)
def test_words_that_all_stations_share_are_left_off(names, short):
    assert short_names(names) == short
