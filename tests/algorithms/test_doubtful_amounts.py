"""A growth or a capacity that can be read in two ways."""

import pytest

from helpers.layers import points
from helpers.running import refusal, run


@pytest.mark.parametrize(("cell", "factor"), [("10", None), ("0.1", None), ("x10", 10), ("1.1", 1.1)])
def test_an_unusual_growth_must_be_marked_as_a_factor(cell, factor):
    given = {"CANDIDATES": points([(0, 0)]), "DEMAND": points([(100, 0)]), "PHASES": ["", 1, "", "", cell, ""]}
    if factor is None:
        assert f"write x{cell}" in refusal("planphases", **given)
    else:
        assert run("planphases", **given).summary["demand"]["after"] == pytest.approx(factor)


def test_one_record_of_a_station_holds_its_capacity():
    given = {"DEMAND": points([(100 * at, 0) for at in range(9)]), "CAPACITY_FIELD": "room"}
    twice, once = (points([(0, 0), (5, 0)], room=room) for room in ([3, 3], [6, None]))
    assert "CAPACITY_FIELD of one record" in refusal("evaluatesites", **given, EXISTING=twice)
    assert run("evaluatesites", **given, EXISTING=once).summary["demand"]["after"] == 6
