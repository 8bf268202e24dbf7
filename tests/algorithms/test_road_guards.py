"""Road settings and drawings that could be meant in two ways. A km takes a minute."""

import json

import pytest
from qgis.core import QgsApplication
from test_published_roads import roads, stop
from test_roads import BYPASS, STREET, evaluate, there_and_back

from helpers.layers import boxes, lines, points


def test_lines_that_touch_after_rounding_are_joined():
    layer = lines([[(0, 0), (1000, 0)], [(1000.2, 0), (2000, 0)], [(2000, 0.3), (3000, 0)]])
    assert evaluate(layer)[0] == pytest.approx([3], abs=1e-3)


@pytest.mark.parametrize(
    ("other", "end", "joining"),
    [
        ([(1000, -2000), (1000, 2000)], (1000, 2000), {"JUNCTIONS": "crossings"}),
        ([(1000, 2), (1000, 2000)], (1000, 2000), {"TOLERANCE": 2.5}),
    ],
)
def test_lines_that_may_be_meant_to_join_stop_until_that_is_said(other, end, joining):
    layer = lines([STREET, other])
    assert all(word in stop(layer, demand=[end]) for word in (*joining, "only_vertices"))
    assert evaluate(layer, demand=[end], **joining)[0] == pytest.approx([3], abs=0.003)
    assert evaluate(layer, demand=[end], JUNCTIONS="only_vertices")[0] == [None]


def test_an_overpass_in_a_network_that_hangs_together_is_no_junction():
    layer = lines([STREET, [(3000, 0), (3000, -500), (1000, -500), (1000, 500)]])
    assert evaluate(layer, demand=[(1000, 500)])[0] == pytest.approx([6.5])


def test_a_dialog_s_default_unit_gives_way_but_a_typed_one_does_not_and_is_saved(tmp_path):
    layer, study = roads(speed_mph=[30, 30]), tmp_path / "study.json"
    definitions = QgsApplication.processingRegistry().algorithmById("antsiting:evaluatesites").parameterDefinitions()
    dialog = {one.name(): one.defaultValue() for one in definitions if one.defaultValue() is not None}
    assert evaluate(layer, **dialog | {"TIME_BASIS": "travel"})[0] == pytest.approx([6 / 1.609344])
    assert evaluate(layer, SPEED_FIELD="speed_mph", SPEED_UNIT="kmh", OUTPUT_STUDY=study)[0] == pytest.approx([6])
    assert json.loads(study.read_text("utf-8"))["values"]["SPEED_UNIT"] == "always_kmh"


def test_minutes_for_one_direction_hold_both_ways():
    assert there_and_back(roads(t=[4, 9]), FORWARD_MINUTES_FIELD="t") == pytest.approx([4, 4])
    paired = roads(FT_Minutes=[4, 9], TF_Minutes=[5, 9])
    assert there_and_back(paired, FORWARD_MINUTES_FIELD="FT_Minutes") == pytest.approx([4, 5])


@pytest.mark.parametrize(
    ("columns", "parameters", "message"),
    [
        ({"t": [180, 360]}, {"FORWARD_MINUTES_FIELD": "t"}, "seconds or hours"),
        ({"limit": [25, 35]}, {"SPEED_FIELD": "limit"}, "SPEED_UNIT"),
        ({"speed": [30, 50], "avg_speed": [20, 40]}, {"DEFAULT_SPEED": None}, "Choose one as SPEED_FIELD"),
        ({"c": ["arterial", "local"]}, {"CLASS_FIELD": "c", "CLASS_SPEEDS": "artrial,70,local,30"}, "'artrial'"),
        ({"h": [13.5, None]}, {"MAX_HEIGHT_FIELD": "h", "VEHICLE_HEIGHT": 4.2}, "not in metres"),
        ({"a": [1, 2]}, {"GATES": points([(700, 12)])}, "would cut none"),
        ({"a": [1, 2]}, {"SLOW_ZONES": boxes([(0, -9, 900, 9)], f=[0.5]), "SLOW_FIELD": "f"}, "give 2 and not 0.5"),
    ],
)
def test_a_setting_that_is_likely_a_slip_stops(columns, parameters, message):
    assert message in stop(roads(**columns), **parameters)


def test_a_quicker_zone_that_is_meant():
    zones = boxes([(0, -9, 1000, 9)], time_factor=[0.5])
    assert evaluate(lines([STREET]), SLOW_ZONES=zones, SLOW_FIELD="time_factor")[0] == pytest.approx([2.5])


def test_a_gate_on_the_carriageway_cuts_the_road_and_one_on_a_path_does_not():
    layer = lines([STREET, BYPASS, [(700, 0), (700, 200)]], CLASS=["Local", "Local", "Footpath"])
    assert evaluate(layer, GATES=points([(900, 3)]))[0] == pytest.approx([6])
    assert evaluate(layer, GATES=points([(700, 3)]))[0] == pytest.approx([3])


def test_a_ban_on_the_roads_that_traces_no_turn_stops():
    layer = lines([[(-500, 0), (0, 0)], STREET, BYPASS])
    bans = lines([[(-40, 2), (40, 2)], [(-60, 25), (25, 60)]])
    assert "trace no turn: 2" in stop(layer, BANNED_TURNS=bans)


@pytest.mark.parametrize(("listed", "other"), [("class C", "class B"), ("Type III", "Type II")])
def test_a_lettered_class_is_no_misspelling_of_its_neighbour(listed, other):
    layer = roads(rank=[other, "lane"])
    assert evaluate(layer, CLASS_FIELD="rank", CLASS_SPEEDS=[listed, 20, "lane", 30])[0] == pytest.approx([3])
