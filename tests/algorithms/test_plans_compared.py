"""OUTPUT_PLANS, and what the sites are called."""

import pytest
from strip_town import strip

from helpers.layers import boxes, lines, points, rows
from helpers.pages import Page
from helpers.running import TEMPORARY, refusal, run


def scenarios(**changes):
    """Today 10, 20, 40 and 80 people wait 1, 2.5, 5.5 and 9 minutes, and the target is 3."""
    proposed = points(
        [(8000, 1000), (1000, 1000), (5000, 1000), (1000, 1000)],
        option=["East", "Move", "Move", "Shut"],
        action=["add", "close", "add", "close"],
    )
    districts = boxes([(0, 0, 2000, 2000), (2000, 0, 6000, 2000), (6000, 0, 10_000, 2000)], ward=["W", "M", "E"])
    given = {"PROPOSED": proposed, "PLAN_FIELD": "option", "ACTION_FIELD": "action", "ROUTES": None, "AREA_MINUTES": 0}
    return strip(**given | {"DISTRICTS": districts, "DISTRICT_FIELD": "ward"} | changes)


def test_a_row_per_plan_says_who_gains_and_who_loses(tmp_path):
    found = run("evaluatesites", OUTPUT_PLANS=TEMPORARY, REPORT=tmp_path / "report.html", **scenarios())
    keys = ("plan", "best", "new_sites", "gained", "lost", "sooner", "later", "gains_most", "loses_most", "val_dem")
    assert [tuple(row[key] for key in keys) for row in rows(found["OUTPUT_PLANS"])] == [
        ("East", 1, 1, 80, 0, 120, 0, "E", None, 110),  # they wait 1, 2.5, 3.5 and 2
        ("Move", 0, 1, 40, 30, 120, 30, "M", "M", 40),  # 5, 3.5, 1.5 and 5
        ("Shut", 0, 0, 0, 30, 0, 150, None, "M", 0),
    ]
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "Shut: Close Station West 0% −30 150" in page.text
    assert ["Shut", "Nobody.", "Help comes later to 150 residents (100%), above all in E, M and W."] in page.rows
    assert "Help comes later to 30 residents (20.0%), above all in M and W." in page.text


def test_without_a_target_districts_go_by_who_is_reached_sooner():
    found = run("evaluatesites", OUTPUT_PLANS=TEMPORARY, **scenarios(DEMAND_GOAL="mean", DEMAND_MINUTES=0))
    move = rows(found["OUTPUT_PLANS"])[1]
    assert (move["gained"], move["share"], move["gains_most"], move["loses_most"]) == (None, None, "E", "M")
    assert move["mean"] == pytest.approx((50 + 70 + 60 + 400) / 150)


def test_a_plan_that_only_restaffs_shows_its_vehicles():
    proposed = points([(8000, 1000), (1000, 1000)], option=["Build", "Crew"], action=["add", "staff"], n=[1, 3])
    outputs = {"OUTPUT_PLANS": TEMPORARY, "OUTPUT_STATIONS": TEMPORARY}
    found = run("evaluatesites", **outputs, **scenarios(PROPOSED=proposed, PROPOSED_UNITS_FIELD="n"))
    assert [row["units"] for row in rows(found["OUTPUT_PLANS"])] == [2, 3]
    assert [row["units"] for row in rows(found["OUTPUT_STATIONS"])] == [1, 1, 3]


ROADS = [[(0, 1000), (7000, 1000), (10_000, 1000)], [(7000, 1000), (7000, 1300), (8000, 1300), (8000, 1090)]]
OSM = {"highway": ["residential"] * 2, "other_tags": [None, '"lit"=>"yes","name"=>"Mill \\"Old\\" Lane"']}


@pytest.mark.parametrize(
    ("site", "streets", "keys", "place"),
    [
        ({"id": [4], "Parcel_No": [17]}, {"NAME": ["High St", "Mill Lane"]}, {}, "parcel 17, Mill Lane"),
        ({"NAME": ["Depot"]}, {"NAME": ["High St", None]}, {}, "Depot, High St"),
        ({"a": [9], "parcel": ["x"]}, {}, {"PROPOSED_ID_FIELD": "a"}, "a 9"),
        ({}, {"NAME": ["x", "y"], "gate": ["a", "Kirkegata"]}, {"ROAD_NAME_FIELD": "gate"}, "Kirkegata"),
        ({}, {"NAME": ["x", "['Mill Lane', 'Weir Road']"]}, {}, "Mill Lane"),
        ({}, OSM, {"ROAD_PRESET": "osm"}, 'Mill "Old" Lane'),
        ({"cost": [3]}, {}, {}, "7.0 km east of West"),
    ],
)
def test_a_site_is_called_by_its_id_and_its_street(site, streets, keys, place):
    given = strip(PROPOSED=points([(8000, 1080)], **site), NETWORK=lines(ROADS, **streets), ROUTES=None, AREA_MINUTES=0)
    assert [row["place"] for row in rows(run("evaluatesites", **given, **keys)["OUTPUT"])] == [place]


@pytest.mark.parametrize(
    ("name", "given", "said"),
    [
        ("sitefacilities", {"COUNT": 1}, "parcel P2"),
        ("sitefacilities", {"COUNT": 1, "CANDIDATE_ID_FIELD": "place"}, "Docks"),
        ("stationcount", {"TARGET_SHARE": 0.7, "CURVE_COUNT": 1, "CANDIDATE_ID_FIELD": "place"}, "Docks"),
    ],
)
def test_a_search_names_the_parcel_and_leaves_the_users_fields_alone(tmp_path, name, given, said):
    parcels = points([(2000, 1000), (8000, 1000)], parcel=["P1", "P2"], place=["Mill", "Docks"])
    given = given | strip(PROPOSED=None, CANDIDATES=parcels, ROUTES=None, AREA_MINUTES=0)
    (site,) = rows(run(name, REPORT=tmp_path / "report.html", **given)["OUTPUT"])
    assert (site["place"], site["place_2"]) == ("Docks", said)
    assert f"{said}; 8000, 1000" in Page((tmp_path / "report.html").read_text(encoding="utf-8")).text


def test_a_field_that_is_not_there_is_refused_and_one_without_its_layer_is_warned_of():
    assert "has no field 'plot'" in refusal("evaluatesites", PROPOSED_ID_FIELD="plot", **strip())
    warnings = run("evaluatesites", ROAD_NAME_FIELD="name", **strip()).warnings
    assert "Without NETWORK these have no effect: ROAD_NAME_FIELD" in warnings


def test_a_plan_of_vehicles_or_barriers_alone_says_so_and_tells_of_its_harm():
    keys = {"PROPOSED_UNITS_FIELD": "n", "BARRIER_RADIUS_FIELD": "radius"}
    proposed = points(
        [(1000, 1000), (2500, 1000)],
        option=["Crew", "Flood"],
        action=["staff", "barrier"],
        n=[2, None],
        radius=[None, 100],
    )
    log = run("evaluatesites", **scenarios(PROPOSED=proposed), **keys).log
    assert "Crew: With 1 vehicle added, " in log
    assert "Flood: With the plan's barriers, " in log
    assert "no longer in time for 20 residents (13.3%)" in log


def test_every_report_takes_a_title_and_the_services_name(provider):
    for algorithm in provider.algorithms():
        keys = {one.name() for one in algorithm.parameterDefinitions()}
        assert "REPORT" not in keys or {"TITLE", "SERVICE_NAME"} <= keys, algorithm.name()
